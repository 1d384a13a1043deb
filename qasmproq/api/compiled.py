"""What `compile` and `infer` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qasmproq.diagnostics import error
from qasmproq.passes.cost import Cost

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True)
class Assertion:
    """An assertion that was compiled, and what its check adds to the program."""

    name: str
    file: str
    line: int
    tolerance: float
    cost: Cost


@dataclass(frozen=True)
class Compiled:
    """`assertions` are in source order. `warnings` are as the command line prints them.

    With `method="slices"`, `slices` has each assertion's program by name, and `qasm` no checks.
    With `control=True`, `control` is the control program, and `control_slices` those of slices.
    """

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]
    slices: Mapping[str, str]
    control: str | None = None
    control_slices: Mapping[str, str] = field(default_factory=dict)
    _parameters: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    _needs_slices: bool = field(default=False, repr=False, compare=False)

    @cached_property
    def circuit(self) -> "QuantumCircuit":
        """`qasm` as a Qiskit circuit. If the source was a circuit, it has the same parameters."""
        if self._needs_slices:
            message = "each assertion has a program of its own, so no one circuit checks them all"
            raise error(None, message, "run those of `slice_circuits`")
        return self._loaded(self.qasm)

    @cached_property
    def slice_circuits(self) -> "dict[str, QuantumCircuit]":
        return {name: self._loaded(text) for name, text in self.slices.items()}

    @cached_property
    def control_circuit(self) -> "QuantumCircuit":
        if self.control is None:
            raise error(None, "there is no control program", "compile with `control=True`")
        return self._loaded(self.control)

    def _loaded(self, text: str) -> "QuantumCircuit":
        from qasmproq.circuits.loading import load_circuit

        return load_circuit(text, self._parameters)

    def __repr__(self) -> str:
        return f"<Compiled: {_summary(self)}>"


@dataclass(frozen=True)
class Inferred:
    """`qasm` is the source with `assertions` added. Their lines are lines of `qasm`."""

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Inferred: {_summary(self)}>"


def _summary(program: Compiled | Inferred) -> str:
    """A notebook would show the whole program in one line."""
    from qasmproq.results.formats.figures import plural

    gates = sum(assertion.cost.two_qubit_gates for assertion in program.assertions)
    parts = [
        plural(len(program.assertions), "assertion"),
        f"{plural(gates, 'two-qubit gate')} in checks",
        f"{plural(len(program.qasm.splitlines()), 'line')} in .qasm",
    ]
    if program.warnings:
        parts.append(f"{len(program.warnings):,} in .warnings")
    return ", ".join(parts)
