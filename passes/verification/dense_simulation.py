"""Running a check on state vectors, and keeping the branch where every measurement reads 0."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..circuit import Call, Circuit, Gate, Matrix, Operation, qubits_of
from ..gates import target_matrix
from ..subspace.dense import basis_of
from ..subspace.forms import Subspace
from ..writing_out import calls_program_gate

# Up to here a whole check is simulated quickly, whatever its rank. Wider ones go by parts.
MAX_SIMULATED_WIDTH = 10
_MAX_EXHAUSTIVE_WIDTH = 5
PROBES = 4
_KEEP_ZERO = np.diag([1, 0]).astype(np.complex128)


def can_simulate(circuit: Circuit, predicate: Subspace) -> bool:
    """The matrix of a program's gate may be unknown, and is never needed."""
    return not any(calls_program_gate(factor.form) for factor in predicate.factors) and not any(
        isinstance(operation, Call) for operation in circuit.operations
    )


def simulation_error(circuit: Circuit, predicate: Subspace) -> float:
    """The distance from the projector, up to a phase.

    Exact in the operator norm on a few qubits. On more, Gaussian probes estimate the Frobenius
    norm, which is no smaller.
    """
    size = 1 << circuit.width
    exhaustive = circuit.width <= _MAX_EXHAUSTIVE_WIDTH
    probes = np.eye(size, dtype=np.complex128) if exhaustive else gaussian_probes(size)
    basis = basis_of(predicate)
    clean_aux = np.eye(1 << circuit.aux, 1)
    expected = np.kron(basis @ (basis.conj().T @ probes), clean_aux)
    actual = simulate(circuit.operations, np.kron(probes, clean_aux).astype(np.complex128))
    difference = actual - expected * np.exp(1j * np.angle(np.vdot(expected, actual)))
    return float(np.linalg.norm(difference, 2 if exhaustive else "fro"))


def gaussian_probes(size: int) -> Matrix:
    """Columns G with E[G G†] = 1."""
    real, imaginary = np.random.default_rng(0).normal(size=(2, size, PROBES))
    return np.asarray((real + 1j * imaginary) / np.sqrt(2 * PROBES), dtype=np.complex128)


def simulate(operations: Sequence[Operation], vectors: Matrix) -> Matrix:
    width = len(vectors).bit_length() - 1
    state = vectors.reshape((2,) * width + (-1,)).copy()
    for target, run in groupby(operations, key=lambda operation: qubits_of(operation)[-1]):
        blocks = _fuse(list(run), width)
        if blocks.ndim == 2:
            state = (blocks @ state.reshape(1 << target, 2, -1)).reshape(state.shape)
        else:
            zero, one = np.split(state, 2, axis=target)
            state = np.concatenate(
                [blocks[..., row, :1] * zero + blocks[..., row, 1:] * one for row in (0, 1)], target
            )
    return state.reshape(vectors.shape)


def _fuse(run: list[Operation], width: int) -> Matrix:
    """Operations with one target, as a 2 × 2 block for each value of the controls.

    Short stretches of a multiplexor use few controls, so halving keeps most products tiny.
    """
    if len(run) > 1:
        middle = len(run) // 2
        return _fuse(run[middle:], width) @ _fuse(run[:middle], width)
    (operation,) = run
    assert not isinstance(operation, Call)
    if not isinstance(operation, Gate):
        return _KEEP_ZERO
    if len(operation.qubits) == 1:
        return target_matrix(operation)
    shape = [1] * width + [2, 2]
    shape[operation.qubits[0]] = 2
    return np.array([[[1, 0], [0, 1]], target_matrix(operation)], np.complex128).reshape(shape)
