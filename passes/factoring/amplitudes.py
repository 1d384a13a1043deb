"""Sparse and dense bases as the rows that are not zero. In this folder their states ascend."""

import numpy as np
from numpy.typing import NDArray

from ..circuit import Matrix
from ..subspace.forms import Dense, Sparse
from ..subspace.rows import Rows, dense_form, dense_rows, form_rows, gather
from ..tolerances import NEGLIGIBLE
from .bit_masks import qubits_in

# How far one split or one change of form may move a subspace. A factor goes through several.
STEP_ERROR = NEGLIGIBLE / 10

# The total norm of rows that count as zero: too little to spoil a later step.
_ZERO_ROWS = STEP_ERROR / 5


def amplitudes_of(form: Sparse | Dense) -> Rows:
    return without_zero_rows(dense_rows(form.basis) if isinstance(form, Dense) else form_rows(form))


def without_zero_rows(rows: Rows) -> Rows:
    zero = faint_rows(rows.amplitudes, _ZERO_ROWS)
    if len(zero) == 0:
        return rows
    return Rows(rows.width, np.delete(rows.states, zero), np.delete(rows.amplitudes, zero, 0))


def faint_rows(basis: Matrix, norm: float) -> NDArray[np.intp]:
    """The lightest rows, as many as stay within `norm` together."""
    weights = row_weights(basis)
    small = np.flatnonzero(weights <= norm**2)
    small = small[np.argsort(weights[small], kind="stable")]
    return small[np.cumsum(weights[small]) <= norm**2]


def narrowed(rows: Rows, mask: int) -> Rows:
    """Leaves out the qubits outside `mask`, which must be the same in every state."""
    qubits = qubits_in(mask, rows.width)
    return Rows(len(qubits), gather(rows.states, qubits, rows.width), rows.amplitudes)


def explicit_form(rows: Rows) -> Sparse | Dense:
    """Sparse if at most half of the basis states occur."""
    if 2 * len(rows.states) <= 1 << rows.width:
        return Sparse(rows.width, tuple(rows.states.tolist()), rows.amplitudes)
    return dense_form(rows)


def row_weights(basis: Matrix) -> NDArray[np.float64]:
    """The diagonal of the projector."""
    return np.asarray((basis.real**2 + basis.imag**2).sum(axis=-1), dtype=np.float64)
