"""Judges a compiled program by its printed text, sharing no code with the compiler.

The program must consist of declarations and checks at top level. Its own qubits are taken in order
of declaration, the first being the most significant bit of an index.
"""

import numpy as np
import qiskit_qasm3_import
from qiskit.quantum_info import Operator

ACCURACY = 1e-8


def assert_measures(qasm, projector):
    """Where every flag reads 0, the program acts as `projector`, up to a phase."""
    assert_equal_up_to_phase(passing_operator(qasm), projector)


def assert_projects(qasm, basis, vectors):
    """The same on the columns of `vectors` only, for the span of the orthonormal `basis`."""
    assert_equal_up_to_phase(passing_branch(qasm, vectors), basis @ (basis.conj().T @ vectors))


def assert_equal_up_to_phase(actual, expected):
    assert actual.shape == expected.shape, f"shape {actual.shape}, expected {expected.shape}"
    phase = np.exp(1j * np.angle(np.vdot(expected, actual)))
    error = np.linalg.norm(actual - phase * expected, 2)
    assert error < ACCURACY, f"the passing branch is off by {error:.3g}"


def passing_operator(qasm):
    """The matrix of the branch where every flag reads 0."""
    circuit = qiskit_qasm3_import.parse(qasm)
    own, _ = _own_and_aux_qubits(circuit)
    return _run(circuit, np.eye(1 << len(own)))


def passing_branch(qasm, vectors):
    """What is left of each column of `vectors` where every flag reads 0, not normalised."""
    return _run(qiskit_qasm3_import.parse(qasm), vectors)


def _own_and_aux_qubits(circuit):
    aux = [qubit for register in circuit.qregs if register.name == "proq_aux" for qubit in register]
    return [qubit for qubit in circuit.qubits if qubit not in aux], aux


def _run(circuit, vectors):
    own, aux = _own_and_aux_qubits(circuit)
    axis_of = {qubit: axis for axis, qubit in enumerate(aux + own)}
    unwritten = {bit for reg in circuit.cregs if reg.name.startswith("proq_") for bit in reg}
    state = np.zeros((1 << len(aux), *vectors.shape), dtype=complex)
    state[0] = vectors
    state = state.reshape((2,) * len(axis_of) + (-1,))

    for instruction in circuit.data:
        axes = [axis_of[qubit] for qubit in instruction.qubits]
        if instruction.name == "measure":
            assert instruction.clbits[0] in unwritten, "a measurement must fill a fresh flag bit"
            unwritten.remove(instruction.clbits[0])
            np.moveaxis(state, axes[0], 0)[1] = 0
        elif instruction.name == "reset":
            _assert_zero(state, axes[0], "a reset disturbs the state")
        elif instruction.name != "barrier":
            state = _apply(Operator(instruction.operation).data, axes, state)

    for qubit in aux:
        _assert_zero(state, axis_of[qubit], "an aux qubit does not end in |0>")
    return state.reshape(-1, *vectors.shape)[0]


def _assert_zero(state, axis, message):
    assert np.linalg.norm(np.moveaxis(state, axis, 0)[1]) < ACCURACY, message


def _apply(matrix, axes, state):
    # In Qiskit's matrices, the last operand is the most significant bit.
    axes, front = axes[::-1], range(len(axes))
    moved = np.moveaxis(state, axes, front)
    return np.moveaxis((matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape), front, axes)
