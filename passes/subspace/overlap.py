"""The numerical intersection of factors that share qubits.

Start from a small space that holds the answer. The answer is the part of it on which every factor's
projector P has (1 − P)v = 0, and applying P needs no basis of that factor's free qubits.
"""

from collections.abc import Iterator, Sequence
from math import isqrt

import numpy as np

from ..circuit import Matrix
from .dense import MAX_DENSE_ENTRIES
from .forms import Complement, Factor, Sparse, Stabilizer, Subspace
from .paulis import generators_of, pauli_times
from .placement import assembled, placed
from .rank import Doubt, significant
from .rows import (
    Rows,
    combined,
    fits,
    form_rows,
    gather,
    occupied,
    require_fit,
    rows_of,
    scatter,
    state_array,
    state_count,
    subspace_of,
)

# The most basis states whose identity matrix can be written out.
_MAX_JOINED_STATES = isqrt(MAX_DENSE_ENTRIES)


def common_part(factors: Sequence[Factor], width: int, doubt: Doubt) -> Subspace:
    """The vectors of `width` qubits that lie in every one of `factors`."""
    start, unchecked = _starting_space(factors, width)
    count = start.amplitudes.shape[1]
    if count == 0:
        return subspace_of(start)
    # Only R of the stacked residuals' QR decomposition is kept. It has their singular values.
    triangle: Matrix = np.zeros((count, count), dtype=np.complex128)
    for factor in unchecked:
        for residual in _residuals(factor, start):
            stacked = np.vstack([triangle, residual.amplitudes])
            triangle = np.asarray(np.linalg.qr(stacked, mode="r"), dtype=np.complex128)
    _, sines, directions = np.linalg.svd(triangle)
    inside = directions[~significant(sines, doubt)].conj().T
    return subspace_of(Rows(width, start.states, start.amplitudes @ inside))


def _starting_space(factors: Sequence[Factor], width: int) -> tuple[Rows, Sequence[Factor]]:
    """A basis of a space that holds the intersection, and the factors that it may still break."""
    product = _disjoint_product(factors, width)
    states = _joined_states(factors, width)
    writable = fits(width, state_count(product), product.rank)
    if states is not None and (len(states) < product.rank or not writable):
        identity = np.eye(len(states), dtype=np.complex128)
        return Rows(width, state_array(states, width), identity), factors
    return rows_of(product), [factor for factor in factors if factor not in product.factors]


def _disjoint_product(factors: Sequence[Factor], width: int) -> Subspace:
    """Factors that share no qubit, chosen greedily to shrink the array that holds them."""

    def size(factor: Factor) -> int:
        alone = Subspace(width, (factor,))
        return state_count(alone) * alone.rank

    chosen = []
    taken: set[int] = set()
    for factor in sorted(factors, key=size):
        if taken.isdisjoint(factor.qubits):
            chosen.append(factor)
            taken.update(factor.qubits)
    return assembled(width, chosen)


def _joined_states(factors: Sequence[Factor], width: int) -> list[int] | None:
    """The basis states that every sparse factor allows, if there are few."""
    states, known = [0], 0
    for factor in sorted(factors, key=lambda factor: min(factor.qubits)):
        if not isinstance(factor.form, Sparse):
            continue
        mask = sum(1 << (width - 1 - qubit) for qubit in factor.qubits)
        continuations: dict[int, list[int]] = {}
        for state in scatter(form_rows(factor.form).states, factor.qubits, width).tolist():
            continuations.setdefault(state & known, []).append(state)
        if sum(len(continuations.get(state & mask, ())) for state in states) > _MAX_JOINED_STATES:
            return None
        states = [state | more for state in states for more in continuations.get(state & mask, ())]
        known |= mask
    if len(states) << (width - known.bit_count()) > _MAX_JOINED_STATES:
        return None
    for shift in range(width):
        if not known >> shift & 1:
            states += [state | 1 << shift for state in states]
    return states


def _residuals(factor: Factor, rows: Rows) -> Iterator[Rows]:
    """Images of `rows` that all vanish on just those combinations that lie in `factor`."""
    if isinstance(factor.form, Stabilizer):
        for pauli in generators_of([factor], rows.width) or ():
            yield combined([rows, pauli_times(pauli, rows)], [0.5, -0.5])
    else:
        yield combined([rows, _project(factor, rows)], [1, -1])


def _project(factor: Factor, rows: Rows) -> Rows:
    match factor.form:
        case Stabilizer():
            for pauli in generators_of([factor], rows.width) or ():
                rows = occupied(combined([rows, pauli_times(pauli, rows)], [0.5, 0.5]))
            return rows
        case Complement(inner):
            inside = rows
            for inner_factor in placed(inner, factor.qubits):
                inside = _project(inner_factor, inside)
            return combined([rows, inside], [1, -1])
        case form:
            return _project_onto_basis(form_rows(form), factor.qubits, rows)


def _project_onto_basis(basis: Rows, qubits: Sequence[int], rows: Rows) -> Rows:
    """Applies V V† to `qubits`, once for each state of the other qubits that occurs."""
    width, count, columns = rows.width, len(basis.states), rows.amplitudes.shape[1]
    local = gather(rows.states, qubits, width)
    places = np.minimum(np.searchsorted(basis.states, local), count - 1)
    listed = basis.states[places] == local
    others = (rows.states ^ scatter(local, qubits, width))[listed]
    others, blocks = np.unique(others, return_inverse=True)
    require_fit(width, count * len(others), columns)
    tensor = np.zeros((count, len(others), columns), dtype=np.complex128)
    tensor[places[listed], blocks] = rows.amplitudes[listed]
    flat = tensor.reshape(count, len(others) * columns)
    projected = basis.amplitudes @ (basis.amplitudes.conj().T @ flat)
    states = (scatter(basis.states, qubits, width)[:, None] | others).ravel()
    return Rows(width, states, projected.reshape(len(states), columns))
