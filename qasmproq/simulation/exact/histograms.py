"""The likeliest entries of distributions that may have millions."""

import heapq
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

# A probability below this is as small as what a loop's residual leaves unaccounted for.
UNSEEN = 1e-12


def likeliest_indices(probabilities: NDArray[np.float64], most: int) -> list[int]:
    """Of those that are equal but for rounding, the first."""
    seen = np.flatnonzero(probabilities >= UNSEEN)
    if len(seen) > most:
        seen = seen[np.argsort(-probabilities[seen].astype(np.float32), kind="stable")[:most]]
    return list(map(int, seen))


def likeliest(weights: Mapping[str, float], most: int) -> dict[str, float]:
    """In the order of their labels."""
    kept = heapq.nsmallest(most, weights, key=lambda label: (-np.float32(weights[label]), label))
    return {label: weights[label] for label in sorted(kept)}


def labelled(probabilities: NDArray[np.float64], most: int) -> dict[str, float]:
    """By basis state, with the first qubit leftmost."""
    width = len(probabilities).bit_length() - 1
    indices = likeliest_indices(probabilities, most)
    return {f"{index:0{width}b}": float(probabilities[index]) for index in indices}
