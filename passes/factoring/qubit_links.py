"""Which qubits of a subspace belong together."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..circuit import Matrix
from ..subspace.dense import MAX_NATIVE_WIDTH
from ..subspace.rows import Rows, States, state_array
from .amplitudes import row_weights
from .bit_masks import connected_groups, set_bits

# States are unpacked this many bits at a time, so that the work stays in the cache.
_BLOCK_BITS = 1 << 18

# Of the largest product of two entries: far above what a split may move one by.
_SURE_LINK = 1e-6

# How many states to look around, and how many qubits of each to pair with all the others.
_PROBES = 4


def surely_linked(vectors: Rows) -> list[int]:
    """Sets of qubits that each lie inside one factor, from a few lookups for each qubit.

    A column a of a product's projector is a product vector. So for qubits i and j of different
    factors, a[s] a[s ^ i ^ j] = a[s ^ i] a[s ^ j] at any state s.
    """
    states, basis, width = vectors.states, vectors.amplitudes, vectors.width
    heaviest = int(row_weights(basis).argmax())
    groups = [1 << position for position in range(width)]
    flips = state_array(groups, width)

    def column_at(wanted: States) -> Matrix:
        rows = np.searchsorted(states, wanted) % len(states)
        entries = basis[rows] @ basis[heaviest].conj() / np.vdot(basis[heaviest], basis[heaviest])
        return np.where(states[rows] == wanted, entries, 0)

    for row in heaviest, *range(0, len(states), 1 + len(states) // _PROBES):
        state, far = int(states[row]), int(states[-1 - row])
        own, beside = column_at(states[[row]]), column_at(flips ^ state)
        differing = list(set_bits(state ^ far))
        for position in differing[:: 1 + len(differing) // _PROBES]:
            minors = own * column_at(flips ^ (state ^ 1 << position)) - beside[position] * beside
            linked = np.bitwise_or.reduce(flips[abs(minors) > _SURE_LINK], initial=1 << position)
            if len(groups := connected_groups([int(linked), *groups])) == 1:
                return groups
    return groups


def link_strengths(vectors: Rows) -> NDArray[np.float64]:
    """A symmetric matrix that is zero, up to rounding, between qubits of different factors.

    The polynomial F(x, y) = Σ P[s, t] x^s y^t has one x and one y for each qubit, and factors as
    the projector P does. So log F is a sum over the factors, and its mixed second derivatives
    vanish between them. At a generic point they connect all the qubits of one factor, even where
    no two of them are correlated.
    """
    basis, width = np.ascontiguousarray(vectors.amplitudes), vectors.width
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, size=(width, 2))
    monomials = np.concatenate([np.exp(1j * (bits @ angles)) for _, bits in _blocks(vectors)])
    left, right = monomials[:, :1] * basis, monomials[:, 1:] * basis.conj()
    left_sum, right_sum = left.sum(axis=0), right.sum(axis=0)
    value = left_sum @ right_sum
    terms = left @ right_sum / value

    by_x = np.zeros((width, vectors.rank), dtype=np.complex128)
    by_y = np.zeros_like(by_x)
    by_x_twice = np.zeros((width, width), dtype=np.complex128)
    for rows, bits in _blocks(vectors):
        by_x += (bits.T @ left[rows].view(np.float64)).view(np.complex128)
        by_y += (bits.T @ right[rows].view(np.float64)).view(np.complex128)
        by_x_twice.real += (bits.T * terms[rows].real) @ bits
        by_x_twice.imag += (bits.T * terms[rows].imag) @ bits

    x_slopes, y_slopes = by_x @ right_sum / value, by_y @ left_sum / value
    strengths = np.abs(by_x_twice - np.outer(x_slopes, x_slopes))
    strengths += np.abs((by_x / value) @ by_y.T - np.outer(x_slopes, y_slopes))
    return np.asarray(np.maximum(strengths, strengths.T), dtype=np.float64)


def _blocks(vectors: Rows) -> Iterator[tuple[slice, NDArray[np.float64]]]:
    step = max(1, _BLOCK_BITS // vectors.width)
    for start in range(0, len(vectors.states), step):
        rows = slice(start, start + step)
        yield rows, _bits(vectors.states[rows], vectors.width)


def _bits(states: States, width: int) -> NDArray[np.float64]:
    """The states as rows of zeros and ones, qubit 0 first."""
    size = (width + 7) // 8
    if width <= MAX_NATIVE_WIDTH:
        packed = states.astype(">u8").view(np.uint8).reshape(-1, 8)[:, -size:]
    else:
        joined = b"".join(state.to_bytes(size) for state in states)
        packed = np.frombuffer(joined, dtype=np.uint8).reshape(-1, size)
    return np.unpackbits(packed, axis=1)[:, -width:].astype(np.float64)
