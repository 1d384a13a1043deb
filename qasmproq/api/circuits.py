"""The public functions for Qiskit circuits. Qiskit is loaded only when one is called."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def add_assertion(
    circuit: "QuantumCircuit",
    qubits: object,
    predicate: object,
    *,
    name: str | None = None,
    eps: float = 0.0,
) -> None:
    """Append a marker which asserts that the state of `qubits` lies in `predicate`.

    `qubits` is an index, a `Qubit`, a register, a range, or a list of those. In text such as
    `"|01> + |10>"` the first of them is leftmost. In a `Statevector`, a `StabilizerState` or a list
    of Paulis it is rightmost, as everywhere in Qiskit. `eps` is the tolerated failure probability.
    """
    from qasmproq.circuits import asserting

    asserting.add_assertion(circuit, qubits, predicate, name, eps)


def add_condition(
    circuit: "QuantumCircuit",
    condition: str,
    *,
    registers: Mapping[str, object] | None = None,
    name: str | None = None,
    eps: float = 0.0,
) -> None:
    """Append a marker which asserts a condition on registers, such as `"out == a + b"`.

    It may name the circuit's quantum and classical registers, and the lists of qubits or bits in
    `registers`. Each is an unsigned integer with index 0 least significant.
    """
    from qasmproq.circuits import asserting

    asserting.add_condition(circuit, condition, {} if registers is None else registers, name, eps)


def dumps(circuit: "QuantumCircuit") -> str:
    """The circuit as self-contained OpenQASM 3, with a directive for each marker."""
    from qasmproq.circuits.export import export

    return export(circuit).text
