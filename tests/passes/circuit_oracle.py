"""Judging circuits with Qiskit's gate matrices and simulator, and none of the compiler's."""

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector

from qasmproq.passes.circuit import Call, Measure, qubits_of

STANDARD_GATES = get_standard_gate_name_mapping()


def run(operations, columns):
    """The all-zero branch. A spectator register, as the low bits, carries the columns."""
    width = len(columns).bit_length() - 1
    state = Statevector(columns.ravel(), dims=(columns.shape[1],) + (2,) * width)
    for operation in operations:
        places = [width - qubit for qubit in qubits_of(operation)]
        if isinstance(operation, Measure):
            matrix = np.diag([1, 0])
        elif isinstance(operation, Call):
            matrix = operation.gate.matrix()
            matrix, places = matrix.conj().T if operation.inverted else matrix, places[::-1]
        else:
            matrix = STANDARD_GATES[operation.name].base_class(*operation.angles).to_matrix()
        state = state.evolve(Operator(matrix), places)
    return state.data.reshape(columns.shape)


def distance_up_to_phase(actual, expected):
    return np.linalg.norm(actual - np.exp(1j * np.angle(np.vdot(expected, actual))) * expected, 2)


def assert_projects(circuit, basis):
    """On every input up to 6 qubits; beyond, on vectors from inside and from anywhere."""
    if circuit.width <= 6:
        inputs = np.eye(len(basis))
    else:
        inputs = np.hstack(
            [basis @ random_columns(basis.shape[1], 1), random_columns(len(basis), 1)]
        )
    aux = np.eye(1 << circuit.aux, 1)
    expected = np.kron(basis @ (basis.conj().T @ inputs), aux)
    assert distance_up_to_phase(run(circuit.operations, np.kron(inputs, aux)), expected) < 1e-8


def random_columns(size, rank, seed=0, real=False):
    rng = np.random.default_rng([size, rank, seed])
    matrix = rng.normal(size=(size, rank)) + (0 if real else 1j) * rng.normal(size=(size, rank))
    return orthonormal(matrix)


def orthonormal(matrix):
    return np.linalg.qr(matrix)[0].astype(complex)
