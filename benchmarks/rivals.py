"""Two-qubit gates for the same check with other tools, or None where they have no way."""

import numpy as np
from pytket.circuit import Circuit, ProjectorAssertionBox, StabiliserAssertionBox
from pytket.passes import DecomposeBoxes, FullPeepholeOptimise
from pytket.pauli import Pauli, PauliStabiliser
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import Isometry, StatePreparation
from qiskit.synthesis import synth_circuit_from_stabilizers

_PYTKET_WIDTH_LIMIT = 3


def pytket_projector(basis: np.ndarray) -> int | None:
    width = len(basis).bit_length() - 1
    if width > _PYTKET_WIDTH_LIMIT:
        return None
    circuit = Circuit(width + 1)
    try:
        box = ProjectorAssertionBox(basis @ basis.conj().T)
        circuit.add_assertion(box, list(range(width)), ancilla=width)
        return _optimised_by_pytket(circuit)
    except (RuntimeError, ValueError):
        return None


def pytket_stabilizers(paulis: list[str]) -> int:
    width = len(paulis[0])
    box = StabiliserAssertionBox(
        [PauliStabiliser([getattr(Pauli, letter) for letter in pauli], 1) for pauli in paulis]
    )
    circuit = Circuit(width + 1)
    circuit.add_assertion(box, list(range(width)), ancilla=width)
    return _optimised_by_pytket(circuit)


def qiskit_isometry(basis: np.ndarray) -> int | None:
    """Twice the best of Qiskit's syntheses, in and out. It needs a rank that is a power of two."""
    width, rank = len(basis).bit_length() - 1, basis.shape[1]
    if rank.bit_count() > 1:
        return None
    gates = [Isometry(basis, 0, 0), *([StatePreparation(basis[:, 0])] if rank == 1 else [])]
    return 2 * min(_optimised_by_qiskit(QuantumCircuit(width).compose(gate)) for gate in gates)


def qiskit_stabilizers(paulis: list[str]) -> int:
    return 2 * _optimised_by_qiskit(code_state(paulis))


def code_state(paulis: list[str]) -> QuantumCircuit:
    """Prepares a state that the strings stabilize."""
    little_endian = [pauli[::-1] for pauli in paulis]
    return synth_circuit_from_stabilizers(little_endian, allow_underconstrained=True)


def _optimised_by_pytket(circuit: Circuit) -> int:
    DecomposeBoxes().apply(circuit)
    FullPeepholeOptimise().apply(circuit)
    return circuit.n_2qb_gates()


def _optimised_by_qiskit(circuit: QuantumCircuit) -> int:
    optimised = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=0)
    return optimised.count_ops().get("cx", 0)
