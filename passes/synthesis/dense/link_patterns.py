"""Choosing the pairs of qubits that a fitted circuit links."""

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


def generic_link_count(width: int, rank: int) -> int:
    """A link brings four parameters, and each qubit that the test reads two more."""
    unread = (rank & -rank).bit_length() - 1
    return -((2 * (width - unread) - dimension(width, rank)) // 4)


def spread_links(width: int, rank: int, count: int, rng: np.random.Generator) -> list[Pair]:
    """Links the qubits that have waited longest. Built backwards, from the qubits that read 0."""
    pairs = list(combinations(range(width), 2))
    read = width - ((rank & -rank).bit_length() - 1)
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


def reach(layout: Layout, width: int, rank: int, rng: np.random.Generator) -> float:
    """The log volume of the subspaces near a random setting: large where a fit is easy."""
    turns = layout.random_turns(rng)
    unitary = layout.image(turns, np.eye(1 << width, dtype=np.complex128))
    basis: Matrix = unitary[:rank].conj().T.copy()
    jacobian = layout.leak_jacobian(turns, basis)
    gram = jacobian.T @ jacobian
    return float(np.linalg.slogdet(gram + _RIDGE * np.eye(len(gram)))[1])


def covering_links(width: int, ranks: dict[Side, int], rng: np.random.Generator) -> list[Pair]:
    """Few links that cross every cut often enough: each multiplies its rank by at most 4."""
    pairs = list(combinations(range(width), 2))
    crosses = np.array([[(a in side) != (b in side) for side in ranks] for a, b in pairs])
    missing = np.array([((rank - 1).bit_length() + 1) // 2 for rank in ranks.values()])
    links = []
    while missing.any():
        choice = int((crosses @ missing + rng.random(len(pairs))).argmax())
        missing = np.maximum(missing - crosses[choice], 0)
        links.append(pairs[choice])
    return links
