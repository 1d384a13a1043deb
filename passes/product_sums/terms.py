"""Vectors as combinations of a few product states."""

from collections.abc import Sequence

import numpy as np

from ..circuit import Matrix
from ..subspace.basis_change import Terms, recorded_terms
from ..subspace.forms import Form, Image, Subspace
from ..subspace.rows import form_rows, state_count
from ..synthesis.supports import bits_of

# The product states hold two amplitudes for each qubit, and so many take 16 MiB.
_MAX_QUBIT_STATES = 1 << 19
_MAX_TERMS = 1024


class NoShortSum(Exception):
    pass


def terms_of(subspace: Subspace) -> Terms:
    """Vectors that span `subspace`. For a line, the product of its factors' own unit columns."""
    if sum(factor.form.width for factor in subspace.factors) < subspace.width:
        raise NoShortSum
    parts = [_terms_of_form(factor.form) for factor in subspace.factors]
    weights: Matrix = np.ones((1, 1), dtype=np.complex128)
    for part in parts:
        _require_few(len(weights) * len(part.weights), subspace.width)
        _require_few(weights.shape[1] * part.weights.shape[1], 1)
        weights = np.kron(weights, part.weights).astype(np.complex128)
    states = np.zeros((len(weights), subspace.width, 2), dtype=np.complex128)
    stride = len(weights)
    for factor, part in zip(subspace.factors, parts, strict=True):
        stride //= len(part.states)
        states[:, factor.qubits] = part.states[np.arange(len(weights)) // stride % len(part.states)]
    return Terms(states, weights)


def side_by_side(operands: Sequence[Terms]) -> Terms:
    """All their vectors, in order."""
    shapes = np.array([operand.weights.shape for operand in operands])
    _require_few(shapes.sum(axis=0).max(), operands[0].states.shape[1])
    weights = np.zeros(shapes.sum(axis=0), dtype=np.complex128)
    for operand, (row, column) in zip(operands, shapes.cumsum(axis=0), strict=True):
        rows, columns = operand.weights.shape
        weights[row - rows : row, column - columns : column] = operand.weights
    return Terms(np.concatenate([operand.states for operand in operands]), weights)


def _terms_of_form(form: Form) -> Terms:
    if isinstance(form, Image):
        if terms := recorded_terms(form):
            return terms
        raise NoShortSum
    _require_few(state_count(Subspace.of(form)), form.width)
    rows = form_rows(form)
    states = np.eye(2, dtype=np.complex128)[1 * bits_of(tuple(rows.states.tolist()), form.width)]
    if form.width == form.rank == 1:
        return Terms((rows.amplitudes.T @ states[:, 0])[None], np.eye(1, dtype=np.complex128))
    return Terms(states, rows.amplitudes)


def _require_few(terms: int, width: int) -> None:
    if terms > _MAX_TERMS or terms * width > _MAX_QUBIT_STATES:
        raise NoShortSum
