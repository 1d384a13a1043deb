"""Single statements, spelt for the target with the names that one place in the program can call."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import isclose, pi

from qasmproq.manifest import BitRange
from qasmproq.output.splice import indented
from qasmproq.passes.angles import format_angle, rounded
from qasmproq.passes.basis import Basis, euler_angles, rebase
from qasmproq.passes.circuit import Gate, GateName, Operation
from qasmproq.passes.gates import target_matrix
from qasmproq.passes.tolerances import ANGLE_ROUNDING
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.symbols import Scope
from qasmproq.targets.target import Target

# The first three make Z, and X is YZ up to a phase.
_X_WITHOUT_RX_PI: tuple[tuple[GateName, float], ...] = (
    ("rx", pi / 2),
    ("ry", pi),
    ("rx", -pi / 2),
    ("ry", pi),
)


@dataclass(frozen=True)
class Spelling:
    """`basis_names` are the names that --basis gave, if it was given."""

    target: Target
    scope: Scope
    basis_names: Mapping[str, str]

    def in_common_gates(self, operations: Sequence[Operation]) -> Sequence[Operation]:
        """In the gates that all the target's devices take, unless --basis names others."""
        common = self.target.common_gates
        if not common or self.basis_names or not all(map(self._library_name, common)):
            return operations
        if all(step.name in common for step in operations if isinstance(step, Gate)):
            return operations
        steps = rebase(operations, Basis(common))
        return [rounded(step) if isinstance(step, Gate) else step for step in steps]

    def named(self, gate: Gate) -> list[tuple[str, Gate]]:
        """The gates that make `gate` here, each with its name.

        Falls back on the built-in gates where a library's is absent or has been redefined.
        """
        if self._is_faulty(gate):
            steps = (Gate(axis, gate.qubits, (angle,)) for axis, angle in _X_WITHOUT_RX_PI)
            return [named for step in steps for named in self.named(step)]
        if name := self._library_name(gate.name):
            return [(name, gate)]
        if len(gate.qubits) == 1:
            return [("U", gate if gate.name == "u3" else _as_u3(gate))]
        has_cx = self.target.has_built_in_cx and not self.scope.declares("CX")
        if gate.name == "cx" and has_cx:
            return [("CX", gate)]
        if gate.name == "cz" and not has_cx:
            # Toolchains disagree on the global phase of U unless its first angle is 0.
            return [("ctrl @ U(0, 0, pi)", gate)]
        turn = self.named(Gate("h", gate.qubits[1:]))
        other = Gate("cz" if gate.name == "cx" else "cx", gate.qubits)
        return [*turn, *self.named(other), *turn]

    def gate(self, name: str, gate: Gate, wires: Sequence[str]) -> str:
        head = f"{name}({', '.join(map(format_angle, gate.angles))})" if gate.angles else name
        if self.scope.lookup("pi"):
            head = re.sub(r"\bpi\b", repr(pi), head)
        return call(head, (wires[qubit] for qubit in gate.qubits))

    def measure(self, bit: str, qubit: str) -> str:
        return f"measure {qubit} -> {bit};" if self.target.is_qasm2 else f"{bit} = measure {qubit};"

    def if_zero(self, guards: Iterable[BitRange]) -> tuple[list[str], list[str]]:
        """The lines before and after code that may only run while all `guards` are 0."""
        openings = [f"if ({self._is_zero(bits)}) {{" for bits in guards]
        return openings, ["}"] * len(openings)

    def guarded(self, guards: Sequence[BitRange], lines: list[str]) -> list[str]:
        """The tests nest, as Qiskit has no `&&`."""
        for bits in reversed(guards):
            lines = [f"if ({self._is_zero(bits)}) {{", *indented(lines), "}"]
        return lines

    def if_raised(self, flags: Iterable[BitRange], lines: list[str]) -> list[str]:
        """Written with `else`, as Qiskit has no `!=`."""
        tests = ([f"if ({self._is_zero(bits)}) {{", "} else {"] for bits in flags)
        return [line for test in tests for line in (*test, *indented(lines), "}")]

    def _is_zero(self, bits: BitRange) -> str:
        if not self.target.has_one_register:
            return f"{bits.register} == 0"
        if bits.count == 1:
            return f"{bits.register}[{bits.first}] == 0"
        last = bits.first + bits.count - 1
        return f'{bits.register}[{bits.first}:{last}] == "{"0" * bits.count}"'

    def _is_faulty(self, gate: Gate) -> bool:
        is_rx_pi = gate.name == "rx" and isclose(abs(gate.angles[0]), pi, rel_tol=ANGLE_ROUNDING)
        return is_rx_pi and not self.target.has_working_rx_pi and "ry" in self.basis_names

    def _library_name(self, standard: str) -> str | None:
        if self.basis_names:
            return self._basis_name(standard)
        name = self.target.gate_names.get(standard, standard)
        exists = self.scope.has_library or self.target.has_built_in_gates
        return name if exists and not self.scope.declares(name) else None

    def _basis_name(self, standard: str) -> str:
        """--basis takes any vendor's name for a gate. This is the target's."""
        given = LIBRARY[self.basis_names[standard]].name
        if self.target.has_built_in_gates:
            names = self.target.gate_names
            return names.get(given) or names.get(standard, standard)
        return "U" if given == "u" else given


@lru_cache(maxsize=1024)
def _as_u3(gate: Gate) -> Gate:
    return rounded(Gate("u3", gate.qubits, euler_angles(target_matrix(gate))))


def call(head: str, operands: Iterable[str]) -> str:
    return f"{head} {', '.join(operands)};"


def resets(qubits: Iterable[str]) -> list[str]:
    return [f"reset {qubit};" for qubit in qubits]


def each_bit(runs: Iterable[BitRange]) -> list[str]:
    return [f"{bits.register}[{bits.first + i}]" for bits in runs for i in range(bits.count)]
