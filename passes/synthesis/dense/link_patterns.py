"""Choosing the pairs of qubits that a fitted circuit links."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...circuit import Matrix
from .cuts import Side
from .layouts import Layout, Pair

# Added to J Jᵀ, so that a lost direction lowers the volume by a large but finite amount.
_RIDGE = 1e-6


def dimension(width: int, rank: int) -> int:
    """The real parameters of a subspace."""
    return 2 * rank * ((1 << width) - rank)


def read_qubits(width: int, room: int) -> int:
    """How many leading qubits tell whether a basis state is among the first `room`."""
    return width - ((room & -room).bit_length() - 1)


def generic_link_count(width: int, rank: int, room: int) -> int:
    """The fewest links that take any subspace into the first `room` basis states.

    A link brings four parameters, and each qubit that the test reads two more.
    """
    equations = 2 * rank * ((1 << width) - room)
    return -((2 * read_qubits(width, room) - equations) // 4)


def spread_links(width: int, rank: int, count: int, rng: np.random.Generator) -> list[Pair]:
    """Links the qubits that have waited longest. Built backwards, from the qubits that read 0."""
    pairs = list(combinations(range(width), 2))
    read = read_qubits(width, rank)
    on_qubit, on_pair = np.zeros(width), np.zeros(len(pairs))
    links: list[Pair] = []
    for step in range(1, count + 1):
        scores = on_qubit[pairs].sum(axis=1) + on_pair + rng.random(len(pairs)) * width
        # Between two unread qubits, a last link would not change what the test sees.
        scores[[a >= read and not on_qubit[a] and not on_qubit[b] for a, b in pairs]] = np.inf
        choice = int(scores.argmin())
        on_pair[choice] = on_qubit[list(pairs[choice])] = step
        links.append(pairs[choice])
    return links[::-1]


def brick_links(
    pairs: Sequence[Pair], read: int, count: int, rng: np.random.Generator
) -> list[Pair]:
    """A brick wall on any graph: the pairs take turns, and those that share no qubit go together.

    Built backwards like `spread_links`, from the first `read` qubits.
    """
    ends = np.array(pairs)
    on_qubit, on_pair = np.zeros(ends.max() + 1), np.zeros(len(pairs))
    links: list[Pair] = []
    for step in range(1, count + 1):
        scores = 2 * on_pair + on_qubit[ends].max(axis=1) + rng.random(len(pairs))
        scores[((ends >= read) & (on_qubit[ends] == 0)).all(axis=1)] = np.inf
        choice = int(scores.argmin())
        on_pair[choice] = on_qubit[ends[choice]] = step
        links.append(pairs[choice])
    return links[::-1]


def reach(layout: Layout, width: int, rank: int, rng: np.random.Generator) -> float:
    """The log volume of the subspaces near a random setting: large where a fit is easy."""
    turns = layout.random_turns(rng)
    unitary = layout.image(turns, np.eye(1 << width, dtype=np.complex128))
    basis: Matrix = unitary[:rank].conj().T.copy()
    jacobian = layout.leak_jacobian(turns, basis, rank)
    gram = jacobian.T @ jacobian
    return float(np.linalg.slogdet(gram + _RIDGE * np.eye(len(gram)))[1])


def covering_links(
    pairs: Sequence[Pair], ranks: dict[Side, int], rng: np.random.Generator
) -> list[Pair]:
    """Few links that cross every cut often enough: each multiplies its rank by at most 4."""
    crosses = np.array([[(a in side) != (b in side) for side in ranks] for a, b in pairs])
    missing = np.array([((rank - 1).bit_length() + 1) // 2 for rank in ranks.values()])
    links = []
    while missing.any():
        choice = int((crosses @ missing + rng.random(len(pairs))).argmax())
        missing = np.maximum(missing - crosses[choice], 0)
        links.append(pairs[choice])
    return links
