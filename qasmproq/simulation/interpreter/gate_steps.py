"""Taking a gate call apart into steps that a state can apply."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from openqasm3 import ast

from qasmproq.diagnostics import did_you_mean
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.gate_library import LIBRARY
from qasmproq.simulation.interpreter.values import real
from qasmproq.source.arithmetic import Lookup, Number, evaluate
from qasmproq.source.constants import Constants
from qasmproq.source.gates import GateCall, Gates, Modifier, Step
from qasmproq.source.quick_parsing import parse_simple
from qasmproq.source.scopes import Scope, Symbol
from qasmproq.source.tree import ANNOTATION, PRAGMA

_IDLE = ("barrier", "delay", "nop", ANNOTATION, PRAGMA)
# The specification gives these a global phase that Qiskit and Braket do not.
_U_GATES = ("U", "u", "u2", "u3")


@dataclass(frozen=True)
class BoundCall:
    """A call with values for its arguments. `name` is None for `gphase`."""

    modifiers: tuple[tuple[Modifier, Number | None], ...]
    name: str | None
    angles: tuple[float, ...]
    qubits: tuple[int, ...]


@dataclass
class GateSteps(Gates):
    """The compiler's reading of gates, with the whole library and a quicker parser."""

    def of(self, call: BoundCall, scope: Scope) -> Sequence[Step]:
        modifiers = [
            ast.QuantumGateModifier(kind, None if argument is None else _literal(argument))
            for kind, argument in call.modifiers
        ]
        angles = list(map(_literal, call.angles))
        node: GateCall = (
            ast.QuantumGate(modifiers, ast.Identifier(call.name), angles, [])
            if call.name
            else ast.QuantumPhase(modifiers, angles[0], [])
        )
        return _fused(self.steps(node, call.qubits, scope, Constants(scope).lookup))

    def body(self, symbol: Symbol) -> list[ast.Statement]:
        if symbol not in self._bodies:
            statements = symbol.statement.blocks[0].statements
            if any(statement.blocks for statement in statements):
                raise Fault(f"the gate `{symbol.name}` holds a block", "write its steps out")
            self._bodies[symbol] = [
                parse_simple(statement, symbol.scope.qasm2)
                for statement in statements
                if statement.kind not in _IDLE
            ]
        return self._bodies[symbol]

    def _unmodified_steps(
        self, call: GateCall, qubits: tuple[int, ...], scope: Scope, lookup: Lookup
    ) -> Iterator[Step]:
        if isinstance(call, ast.QuantumPhase):
            yield from super()._unmodified_steps(call, qubits, scope, lookup)
            return
        name = call.name.name
        angles = [real(evaluate(argument, lookup)) for argument in call.arguments]
        symbol = scope.lookup(name)
        if symbol and isinstance(header := symbol.node, ast.QuantumGateDefinition):
            _check_counts(name, (len(header.arguments), len(header.qubits)), angles, qubits)
            yield from self._body_steps(symbol, angles, qubits)
        elif gate := LIBRARY.get(name):
            _check_counts(name, (gate.parameters, gate.controls + gate.targets), angles, qubits)
            controls = tuple((qubit, 1) for qubit in qubits[: gate.controls])
            has_phase = name in _U_GATES and (name in ("u2", "u3") or angles[0] != 0)
            yield Step(gate.matrix(*angles), qubits[gate.controls :], controls, has_phase)
        else:
            hint = None if symbol else did_you_mean(name, [*scope.names("gate"), *LIBRARY])
            hint = hint or "define it with `gate`, or give the folder of its include file with -I"
            raise Fault(f"the gate `{name}` has no definition to simulate", hint)


def _literal(value: Number) -> ast.Expression:
    return ast.IntegerLiteral(value) if isinstance(value, int) else ast.FloatLiteral(real(value))


def _fused(steps: list[Step]) -> list[Step]:
    """With neighbours on the same qubits multiplied, such as the repeats of a power."""
    fused = steps[:1]
    for step in steps[1:]:
        last = fused[-1]
        if (last.targets, last.controls) == (step.targets, step.controls):
            has_phase = last.vendor_phase or step.vendor_phase
            fused[-1] = replace(step, matrix=step.matrix @ last.matrix, vendor_phase=has_phase)
        else:
            fused.append(step)
    return fused


def _check_counts(
    name: str, wanted: tuple[int, int], angles: list[float], qubits: tuple[int, ...]
) -> None:
    if wanted[0] != len(angles):
        raise Fault(f"`{name}` takes {wanted[0]} argument(s), not {len(angles)}")
    if wanted[1] != len(qubits):
        raise Fault(f"`{name}` acts on {wanted[1]} qubit(s), not {len(qubits)}")
