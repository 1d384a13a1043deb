"""Generic unitaries, by Qiskit's quantum Shannon decomposition."""

from typing import TYPE_CHECKING, cast, get_args

from ..circuit import Gate, GateName, StandardGateName
from ..instructions import Unitary
from .one_qubit_gates import gates_for_matrix

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_GATE_NAMES = frozenset(get_args(StandardGateName))


def unitary_gates(unitary: Unitary) -> list[Gate]:
    """Qiskit rounds blocks that are nearly special, by up to 1e-4. Verification catches that."""
    if len(unitary.qubits) == 1:
        return gates_for_matrix(unitary.matrix, unitary.qubits[0])
    from qiskit.synthesis import qs_decomposition

    # Qiskit's first qubit is the least significant.
    return gates_of(qs_decomposition(unitary.matrix), unitary.qubits[::-1])


def gates_of(circuit: "QuantumCircuit", places: tuple[int, ...]) -> list[Gate]:
    """A Qiskit circuit as standard gates, with its qubit i on `places[i]`."""
    gates: list[Gate] = []
    place_of = dict(zip(circuit.qubits, places, strict=True))
    for step in circuit.data:
        qubits = tuple([place_of[qubit] for qubit in step.qubits])
        name = "u3" if step.name == "u" else step.name
        if name in _GATE_NAMES:
            gates.append(Gate(cast(GateName, name), qubits, tuple(map(float, step.params))))
        elif len(qubits) == 1:
            gates += gates_for_matrix(step.operation.to_matrix(), qubits[0])
        else:
            gates += gates_of(step.operation.definition, qubits)
    return gates
