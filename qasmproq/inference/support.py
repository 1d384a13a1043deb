"""What is known of the states at a point, and how it is read off their amplitudes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.inference.symmetries import pauli_symmetries
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.factoring.amplitudes import faint_rows
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.subspace.forms import Dense, Factor, Stabilizer, Subspace
from qasmproq.passes.subspace.placement import placed


@dataclass(frozen=True)
class Support:
    """Every state lies in the product of `factors`. Qubits in none are free, but for `sample`'s.

    There the states are too many to list, and `sample` is spanned by a few random ones.
    """

    factors: tuple[Factor, ...]
    sample: Factor | None = None


def support_of(columns: Matrix, qubits: Sequence[int], is_sample: bool = False) -> Support:
    """The span of `columns`, without what is too faint ever to fail a check."""
    columns = _principal(columns)
    pure, rest = [], list(qubits)
    for qubit in qubits:
        halves = columns.reshape(1 << rest.index(qubit), 2, -1).swapaxes(0, 1).reshape(2, -1)
        _, axes = np.linalg.eigh(halves @ halves.conj().T)
        absent, present = axes.conj().T @ halves
        if np.linalg.norm(absent) < DROPPED_NORM:
            pure.append(Factor((qubit,), _one_qubit_form(axes[:, 1:])))
            columns = present.reshape(-1, columns.shape[1])
            rest.remove(qubit)
    if not rest:
        return Support(tuple(pure))
    basis = Dense(np.linalg.qr(_without_faint_rows(columns))[0].astype(np.complex128))
    if is_sample:
        return Support(tuple(pure), Factor(tuple(rest), basis))
    return Support((*pure, *placed(factorise(Subspace.of(basis)), rest)))


def rank_of(columns: Matrix) -> int:
    return int(_principal(columns).shape[1])


def _principal(columns: Matrix) -> Matrix:
    """Orthogonal columns with the same density matrix."""
    if columns.shape[1] > len(columns):
        columns = np.asarray(np.linalg.qr(columns.T, mode="r")).T
    if columns.shape[1] == 1:
        return columns
    axes, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray((axes * lengths)[:, lengths > DROPPED_NORM], dtype=np.complex128)


def _one_qubit_form(state: Matrix) -> Stabilizer | Dense:
    paulis = pauli_symmetries(state)
    return Stabilizer(1, (paulis[0].text(1),)) if paulis else Dense(state)


def _without_faint_rows(columns: Matrix) -> Matrix:
    cleaned = columns.copy()
    cleaned[faint_rows(columns, DROPPED_NORM)] = 0
    return cleaned
