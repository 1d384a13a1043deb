"""Quick proofs that qubits of a state vector belong to one factor, from a few of its amplitudes.

In a product, exchanging one factor's bits between basis states i and j leaves ψ[i]·ψ[j] as it is.
Here i is always the pivot, which has the largest amplitude. A vector is a matrix with one column.
"""

from collections.abc import Iterator

import numpy as np

from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.factoring.bit_masks import connected_groups, qubits_in

# An amplitude that is off by this much is far from anything that counts as absent.
_CLEARLY = 100 * DROPPED_NORM
# What rounding leaves of a product after thousands of gates.
_ROUNDING = 1e-12
_NEAREST_STATES = 64


def linked_groups(vector: Matrix) -> list[list[int]]:
    """Sets of two or more qubits that no cut of a product parts. A factor may hold several."""
    amplitudes, width = vector[:, 0], len(vector).bit_length() - 1
    pivot = int(np.abs(amplitudes).argmax())
    groups = connected_groups(_linked_pairs(amplitudes, pivot, width))
    if len(groups) > 1:
        groups = connected_groups([*groups, *_least_differences(amplitudes, pivot)])
    return [list(qubits_in(group, width)) for group in groups if group.bit_count() > 1]


def split_off(vector: Matrix, group: list[int]) -> tuple[Matrix, Matrix] | None:
    """The vectors of `group` and of the other qubits, if this is their product."""
    tensor = vector.reshape((2,) * (len(vector).bit_length() - 1))
    grid = np.moveaxis(tensor, group, range(len(group))).reshape(1 << len(group), -1)
    row, column = np.unravel_index(np.abs(grid).argmax(), grid.shape)
    own, others = grid[:, [column]], grid[[row]]
    if np.linalg.norm(grid - own * (others / grid[row, column])) > _ROUNDING:
        return None
    length = np.linalg.norm(vector)
    return own * (length / np.linalg.norm(own)), others.T * (length / np.linalg.norm(others))


def _linked_pairs(amplitudes: Matrix, pivot: int, width: int) -> Iterator[int]:
    """For each qubit, with those whose flips do not multiply the amplitude independently."""
    masks = 1 << np.arange(width)
    once, twice = amplitudes[pivot ^ masks], amplitudes[pivot ^ masks ^ masks[:, None]]
    linked = np.abs(twice - np.outer(once, once) / amplitudes[pivot]) > _CLEARLY
    yield from (linked @ masks | masks).tolist()


def _least_differences(amplitudes: Matrix, pivot: int) -> list[int]:
    """Sets of qubits that flip together, while no part of the set does.

    If such a set lay in two factors, each part alone would lead to a larger amplitude.
    """
    sizes = np.abs(amplitudes)
    present = np.flatnonzero(sizes > _CLEARLY / 2) ^ pivot
    present = present[np.argsort(np.bitwise_count(present), kind="stable")][1 : _NEAREST_STATES + 1]
    is_least = (present & ~present[:, None] == 0).sum(axis=1) == 1
    return [int(mask) for mask in present[is_least & (sizes[present ^ pivot] > _CLEARLY)]]
