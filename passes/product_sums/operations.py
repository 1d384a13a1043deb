"""Sums and unions that change the basis where their amplitudes would be too many."""

import hashlib
from collections.abc import Sequence

import numpy as np

from ..circuit import Gate, Matrix
from ..gates import adjoint
from ..subspace import lattice, vectors
from ..subspace.basis_change import BasisChange, Terms
from ..subspace.dense import too_large
from ..subspace.forms import Subspace
from ..subspace.rank import Doubt, orthonormal_span
from ..subspace.rows import Rows, form_of, subspace_of
from ..subspace.vectors import Vector
from ..tolerances import RANK_CUTOFF
from .sparse_frame import sparse_frame
from .terms import NoShortSum, side_by_side, terms_of


def add(summands: Sequence[Vector]) -> Vector:
    return vectors.add(summands, _framed_sum)


def union(operands: Sequence[Subspace], doubt: Doubt) -> Subspace:
    return lattice.union(operands, doubt, _framed_span)


def _framed_sum(lines: Sequence[Subspace], weights: Sequence[complex]) -> Vector | None:
    try:
        apart = side_by_side([terms_of(line) for line in lines])
        terms = Terms(apart.states, apart.weights @ np.array(weights)[:, None])
        gates, rows = sparse_frame(terms)
    except NoShortSum:
        return None
    if not (norm := float(np.linalg.norm(rows.amplitudes))):
        return Vector(lines[0], 0)
    # Unlike `subspace_of`, this keeps the phase.
    unit = Subspace.of(form_of(Rows(rows.width, rows.states, rows.amplitudes / norm)))
    return Vector(_image(gates, unit, Terms(terms.states, terms.weights / norm)), norm)


def _framed_span(operands: Sequence[Subspace], doubt: Doubt) -> Subspace | None:
    try:
        terms = side_by_side([terms_of(operand) for operand in operands])
        gates, rows = sparse_frame(terms)
    except NoShortSum:
        return None
    basis = orthonormal_span(rows.amplitudes, doubt)
    # The same combinations of the terms, so that a direction that was dropped stays out.
    combinations = np.linalg.lstsq(rows.amplitudes, basis, rcond=RANK_CUTOFF)[0]
    span = subspace_of(Rows(rows.width, rows.states, basis))
    return _image(gates, span, Terms(terms.states, terms.weights @ combinations))


def _image(gates: list[Gate], inner: Subspace, terms: Terms) -> Subspace:
    """The subspace that `gates` take to `inner`."""
    if not gates:
        return inner
    entering = tuple(map(adjoint, reversed(gates)))
    # Gates are told apart by their labels.
    contents = repr(entering).encode() + terms.states.tobytes() + terms.weights.tobytes()
    label = f"basis_change_{hashlib.sha256(contents).hexdigest()[:16]}"
    links = sum(len(gate.qubits) == 2 for gate in gates)

    def matrix() -> Matrix:
        raise too_large(inner.width)

    gate = BasisChange(label, inner.width, links, matrix, lambda: entering, terms)
    return lattice.image(gate, inner)
