"""Vectors written out on just the basis states that they occupy, at any width.

This is the working form of sums, unions and intersections. A dense basis is the case where every
state is listed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import comb, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..circuit import Matrix
from .dense import MAX_DENSE_ENTRIES, MAX_NATIVE_WIDTH, MAX_WIDE_STATES, form_basis, too_large
from .forms import Dense, Dicke, Factor, Form, Sparse, Subspace, Weight
from .placement import assembled
from .rank import ROUNDOFF

# 64-bit integers where the width allows, and Python's beyond.
States = NDArray[Any]

# A vector with more amplitudes than this and no structure has no check of practical size.
MANY_STATES = 1 << 16

_BIT_FORMS = {
    bit: Sparse(1, (int(bit),), np.ones((1, 1), dtype=np.complex128)) for bit in ("0", "1")
}


@dataclass(frozen=True)
class Rows:
    """Columns whose row i holds the amplitudes of `states[i]`. The states are distinct."""

    width: int
    states: States
    amplitudes: Matrix

    @property
    def rank(self) -> int:
        return int(self.amplitudes.shape[1])


def fits(width: int, states: int, columns: int) -> bool:
    few_enough = width <= MAX_NATIVE_WIDTH or states <= MAX_WIDE_STATES
    return few_enough and states * columns <= MAX_DENSE_ENTRIES


def require_fit(width: int, states: int, columns: int) -> None:
    if not fits(width, states, columns):
        raise too_large(width)


def state_array(states: Sequence[int] | States, width: int) -> States:
    return np.asarray(states, dtype=np.int64 if width <= MAX_NATIVE_WIDTH else object)


def scatter(states: States, qubits: Sequence[int], width: int) -> States:
    """States of `qubits` as states of all `width` qubits, with the others 0."""
    states = state_array(states, width)
    result = np.zeros_like(states)
    for local_shift, shift, mask in _runs(qubits, width):
        result |= ((states >> local_shift) & mask) << shift
    return result


def gather(states: States, qubits: Sequence[int], width: int) -> States:
    """What `qubits` read in states of all `width` qubits."""
    result = np.zeros_like(states)
    for local_shift, shift, mask in _runs(qubits, width):
        result |= ((states >> shift) & mask) << local_shift
    return state_array(result, len(qubits))


def _runs(qubits: Sequence[int], width: int) -> Iterator[tuple[int, int, int]]:
    """Each run of neighbours: its shift among `qubits`, its shift among all, and its mask."""
    start = 0
    for end, qubit in enumerate(qubits, 1):
        if end == len(qubits) or qubits[end] != qubit + 1:
            yield len(qubits) - end, width - 1 - qubit, (1 << (end - start)) - 1
            start = end


def state_count(subspace: Subspace) -> int:
    """How many states `rows_of` would list."""
    forms = [factor.form for factor in subspace.factors]
    return prod(map(_state_count, forms)) << (subspace.width - sum(form.width for form in forms))


def _state_count(form: Form) -> int:
    if isinstance(form, Weight | Dicke):
        return comb(form.width, form.ones)
    return len(form.states) if isinstance(form, Sparse) else 1 << form.width


def form_rows(form: Form) -> Rows:
    if isinstance(form, Sparse):
        return Rows(form.width, state_array(form.states, form.width), form.basis)
    if isinstance(form, Weight | Dicke):
        return _weight_rows(form)
    return dense_rows(form_basis(form))


def _weight_rows(form: Weight | Dicke) -> Rows:
    count = _state_count(form)
    require_fit(form.width, count, form.rank)
    states = _states_of_weight(form.width, form.ones)
    columns = np.eye(count) if isinstance(form, Weight) else np.full((count, 1), count**-0.5)
    return Rows(form.width, states, columns.astype(np.complex128))


def _states_of_weight(width: int, ones: int) -> States:
    """Ascending. Those with one more 1 are each highest bit over all the states below it."""
    if 2 * ones > width:
        return _states_of_weight(width, width - ones)[::-1] ^ (1 << width) - 1
    states = state_array([0], width)
    for held in range(ones):
        tops = range(held, width - ones + held + 1)
        states = np.concatenate([states[: comb(top, held)] | 1 << top for top in tops])
    return states


def dense_rows(columns: Matrix) -> Rows:
    return Rows(len(columns).bit_length() - 1, np.arange(len(columns)), columns)


def rows_of(subspace: Subspace) -> Rows:
    """An orthonormal basis: the Kronecker product of the factors' own, with their phases."""
    width = subspace.width
    require_fit(width, state_count(subspace), subspace.rank)
    parts = [(factor.qubits, form_rows(factor.form)) for factor in subspace.factors]
    if free := set(range(width)).difference(*(qubits for qubits, _ in parts)):
        parts.append((tuple(sorted(free)), dense_rows(np.eye(1 << len(free), dtype=np.complex128))))
    states = state_array([0], width)
    amplitudes: Matrix = np.ones((1, 1), dtype=np.complex128)
    if subspace.rank == 1:
        # Its states then tend to ascend, which makes them far quicker to look up.
        parts.reverse()
    # Small parts first, so that the large array is copied once.
    for qubits, part in sorted(parts, key=lambda pair: pair[1].amplitudes.size):
        states = (scatter(part.states, qubits, width)[:, None] | states).ravel()
        outer = part.amplitudes[:, None, :, None] * amplitudes[None, :, None, :]
        amplitudes = outer.reshape(len(states), -1)
    return Rows(width, states, amplitudes)


def common_states(parts: Sequence[Rows]) -> tuple[States, list[NDArray[np.intp]]]:
    """The states of all `parts`, and where each part's rows go among them."""
    states, places = np.unique(np.concatenate([part.states for part in parts]), return_inverse=True)
    return states, np.split(places, np.cumsum([len(part.states) for part in parts])[:-1])


def combined(parts: Sequence[Rows], weights: Sequence[complex]) -> Rows:
    """The sum of `parts`, each times its weight."""
    width, columns = parts[0].width, parts[0].amplitudes.shape[1]
    states, places = common_states(parts)
    require_fit(width, len(states), columns)
    total = np.zeros((len(states), columns), dtype=np.complex128)
    for part, place, weight in zip(parts, places, weights, strict=True):
        total[place] += weight * part.amplitudes
    return Rows(width, states, total)


def occupied(rows: Rows) -> Rows:
    """`rows` without the states that hold only roundoff."""
    kept = np.abs(rows.amplitudes).max(axis=1, initial=0) > ROUNDOFF
    return rows if kept.all() else Rows(rows.width, rows.states[kept], rows.amplitudes[kept])


def form_of(rows: Rows) -> Sparse | Dense:
    """The form for orthonormal columns: sparse, unless they occupy all or a great many states."""
    rows = occupied(rows)
    count, rank = rows.amplitudes.shape
    size = 1 << rows.width
    if count == size or (count > MAX_WIDE_STATES and fits(rows.width, size, rank)):
        return dense_form(rows)
    order = np.argsort(rows.states)
    return Sparse(rows.width, tuple(rows.states[order].tolist()), rows.amplitudes[order])


def dense_form(rows: Rows) -> Dense:
    basis = np.zeros((1 << rows.width, rows.rank), dtype=np.complex128)
    basis[rows.states] = rows.amplitudes
    return Dense(basis)


def subspace_of(rows: Rows) -> Subspace:
    """The span of orthonormal columns. A qubit that always reads the same is its own factor."""
    width, rank = rows.width, rows.rank
    if rank == 0:
        return nothing(width)
    rows = occupied(rows)
    always, ever = (
        f"{int(bits.reduce(rows.states)):0{width}b}" for bits in (np.bitwise_and, np.bitwise_or)
    )
    factors = [Factor((q,), _BIT_FORMS[ever[q]]) for q in range(width) if always[q] == ever[q]]
    varying = tuple(q for q in range(width) if always[q] != ever[q])
    if rank < 1 << len(varying):
        rest = Rows(len(varying), gather(rows.states, varying, width), rows.amplitudes)
        factors.append(Factor(varying, form_of(rest)))
    return assembled(width, factors)


def nothing(width: int) -> Subspace:
    """The subspace of rank 0."""
    return Subspace.of(Sparse(width, (), np.zeros((0, 0), dtype=np.complex128)))


def change_of_basis(first: Form, second: Form) -> Matrix | None:
    """The U with second's basis = first's basis · U, if both list the same subspace outright."""
    if not isinstance(first, Sparse | Dense) or not isinstance(second, Sparse | Dense):
        return None
    if first.basis.shape != second.basis.shape or _listed(first) != _listed(second):
        return None
    overlaps: Matrix = first.basis.conj().T @ second.basis
    return overlaps if np.abs(first.basis @ overlaps - second.basis).max() < ROUNDOFF else None


def _listed(form: Sparse | Dense) -> tuple[int, ...] | None:
    return form.states if isinstance(form, Sparse) else None
