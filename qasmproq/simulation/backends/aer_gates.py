"""Primitives as the gates that Aer's methods have."""

from collections.abc import Container, Iterator
from contextlib import suppress
from functools import lru_cache

from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford

from qasmproq.simulation.dynamic_circuit import quarter_turns

# The labels of gates without effect, to which the noise model attaches its errors.
ONE_QUBIT_FAULT, TWO_QUBIT_FAULT = "fault1", "fault2"
CLIFFORD_GATES = frozenset({"x", "y", "z", "h", "s", "sdg", "sx", "cx", "cy", "cz", "swap"})
_COMMON_GATES = CLIFFORD_GATES | {"t", "tdg", "p", "rx", "ry", "rz", "u", "cp", "ccx"}
NATIVE_GATES = {
    "statevector": _COMMON_GATES | {"cu", "crx", "cry", "crz", "mcx", "mcphase"},
    "matrix_product_state": _COMMON_GATES,
}


@lru_cache(maxsize=4096)
def spelt(
    name: str, angles: tuple[float, ...], width: int, native: frozenset[str]
) -> list[tuple[Gate, list[int]]]:
    """A primitive as native gates on positions among its qubits: Clifford ones if it is one."""
    gate = get_standard_gate_name_mapping()[name.lower()].base_class(*angles)
    if width > 1:
        gate = gate.control(width - 1, annotated=False)
    if angles and width <= 2 and None not in map(quarter_turns, angles):
        with suppress(QiskitError):
            gate = Clifford.from_matrix(gate.to_matrix()).to_circuit().to_gate()
    return list(_unfolded(gate, list(range(width)), native))


def _unfolded(
    gate: Gate, positions: list[int], native: Container[str]
) -> Iterator[tuple[Gate, list[int]]]:
    if gate.name in native:
        yield gate, positions
        return
    for part in gate.definition.data:
        inner = [positions[gate.definition.find_bit(qubit).index] for qubit in part.qubits]
        yield from _unfolded(part.operation, inner, native)
