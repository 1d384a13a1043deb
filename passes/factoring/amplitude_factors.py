"""The tensor factors of a subspace that is given by amplitudes."""

from collections.abc import Iterator

import numpy as np

from ..circuit import Matrix
from ..subspace.dense import MAX_DENSE_ENTRIES
from ..subspace.rows import Rows
from .amplitudes import (
    STEP_ERROR,
    narrowed,
    row_weights,
    without_zero_rows,
)
from .bit_masks import connected_groups, qubits_in, set_bits
from .qubit_links import link_strengths, surely_linked

# A weak link may be rounding or faint entanglement, so groups are proposed at each of these levels.
_LINK_LEVELS = tuple(10.0**-digits for digits in range(5, 14))

# Links take quadratic space. More qubits than this stay one factor, which is correct if not finest.
_MAX_LINKED = 2048

# From this many bits in all states, looking up a few amplitudes first saves time.
_MANY_BITS = 1 << 16

Piece = tuple[tuple[int, ...], Rows]


def amplitude_factors(rows: Rows) -> list[Piece]:
    """The finest factors with their qubits. A free qubit is a factor of full rank."""
    width, first = rows.width, int(rows.states[0])
    varying = int(np.bitwise_or.reduce(rows.states ^ first))
    pieces: list[Piece] = [
        ((width - 1 - position,), _basis_state(first >> position & 1))
        for position in set_bits((1 << width) - 1 - varying)
    ]
    if varying:
        qubits = qubits_in(varying, width)
        for mask, factor in _peeled(narrowed(rows, varying)):
            own_qubits = tuple(qubits[index] for index in qubits_in(mask, len(qubits)))
            pieces.append((own_qubits, narrowed(factor, mask)))
    return pieces


def _basis_state(bit: int) -> Rows:
    return Rows(1, np.array([bit]), np.ones((1, 1), dtype=np.complex128))


def _peeled(rest: Rows) -> Iterator[tuple[int, Rows]]:
    """Takes off one factor after another. Links only propose a group; `_split` decides."""
    remaining = (1 << rest.width) - 1
    for group in _proposed_groups(rest):
        mask = group & remaining
        if mask not in (0, remaining) and (halves := _split(rest, mask, remaining ^ mask)):
            yield mask, halves[0]
            rest, remaining = halves[1], remaining ^ mask
    yield remaining, rest


def _proposed_groups(rows: Rows) -> Iterator[int]:
    """Sets of linked qubits, each before any that contains it."""
    if len(rows.states) * rows.width >= _MANY_BITS and len(sure := surely_linked(rows)) <= 2:
        yield from sure[:-1]
        return
    bundles = _bundles(rows)
    if len(bundles) > _MAX_LINKED:
        return
    leaders = sum(1 << (bundle.bit_length() - 1) for bundle in bundles)
    strengths = link_strengths(narrowed(rows, leaders))
    np.fill_diagonal(strengths, np.inf)
    padding = -len(bundles) % 8
    seen: set[int] = set()
    for level in _LINK_LEVELS:
        neighbours = np.packbits(strengths > level, axis=1)
        groups = connected_groups(int.from_bytes(row.tobytes()) >> padding for row in neighbours)
        if len(groups) <= 1:
            return
        for group in groups:
            if group not in seen:
                yield sum(bundles[index] for index in qubits_in(group, len(bundles)))
        seen.update(groups)


def _bundles(rows: Rows) -> list[int]:
    """Sets of qubits that always flip together, in order of first qubit.

    Each lies inside one factor, so one qubit can stand for it. Links take quadratic space, and
    this keeps them small for a few kets on very many qubits.
    """
    width, states = rows.width, rows.states
    if len(states) >= width:
        return [1 << position for position in reversed(range(width))]
    bundles = [(1 << width) - 1]
    for flipped in (states ^ states[0]).tolist():
        bundles = [part for old in bundles for part in (old & flipped, old & ~flipped) if part]
    return sorted(bundles, reverse=True)


def _split(whole: Rows, mask: int, other_mask: int) -> tuple[Rows, Rows] | None:
    """The factors on two sets of qubits, if `whole` is their product.

    In a product, fixing one side to any state that occurs leaves vectors that span the other side,
    with equal singular values. That gives the candidates, which must then reproduce the basis.
    """
    states, rows = np.unique(whole.states & mask, return_inverse=True)
    other_states, columns = np.unique(whole.states & other_mask, return_inverse=True)
    shape = (len(states), len(other_states), whole.rank)
    # A product fills this grid, apart from amplitudes that were small enough to count as zero.
    if shape[0] * shape[1] * shape[2] > max(MAX_DENSE_ENTRIES, 2 * whole.amplitudes.size):
        return None
    grid = np.zeros(shape, dtype=np.complex128)
    grid[rows, columns] = whole.amplitudes
    basis = _leading_span(grid[:, row_weights(grid).sum(axis=0).argmax()])
    if whole.rank % basis.shape[1]:
        return None
    inside = np.tensordot(basis.conj().T, grid, axes=1)
    other_basis = _leading_span(inside[0])
    if basis.shape[1] * other_basis.shape[1] != whole.rank:
        return None
    projected = np.tensordot(basis, other_basis @ (other_basis.conj().T @ inside), axes=1)
    if np.linalg.norm(projected - grid) > STEP_ERROR:
        return None
    return (
        without_zero_rows(Rows(whole.width, states, basis)),
        without_zero_rows(Rows(whole.width, other_states, other_basis)),
    )


def _leading_span(vectors: Matrix) -> Matrix:
    """A basis for columns whose singular values are either equal or zero."""
    left, values, _ = np.linalg.svd(vectors, full_matrices=False)
    return np.asarray(left[:, values >= values[0] / 2], dtype=np.complex128)
