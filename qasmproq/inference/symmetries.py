"""The Pauli strings that fix every vector of a subspace.

A string that fixes one random vector of it fixes them all. For a given X part, the expectations of
all Z parts are one Walsh–Hadamard transform; and v[i ^ x]² = ±v[i]² narrows down the X parts.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.pauli_algebra import Pauli
from qasmproq.passes.subspace.dense import apply_pauli

# Lets a string on to the exact test.
_NEARLY_ONE = 1 - 1e-9

# Amplitudes to go through before giving up on further X parts.
_MAX_WORK = 1 << 23


def pauli_symmetries(basis: Matrix) -> list[Pauli]:
    """Independent generators, for orthonormal columns."""
    size, rank = basis.shape
    width = size.bit_length() - 1
    vector = basis @ np.random.default_rng(0).normal(size=rank)
    vector /= np.linalg.norm(vector)

    def holding(x: int, zs: Iterable[int]) -> Iterator[Pauli]:
        for pauli in (Pauli(x, z, negative) for z in zs for negative in (False, True)):
            if np.linalg.norm(apply_pauli(pauli, basis) - basis) < 2 * DROPPED_NORM:
                yield pauli

    found = list(holding(0, _independent(_z_parts(vector, 0))))
    shifts = _x_parts(vector)
    known = np.zeros(size, dtype=bool)
    known[0] = True
    for _ in range(_MAX_WORK // size + width):
        if not len(shifts := shifts[~known[shifts]]):
            break
        x, shifts = int(shifts[0]), shifts[1:]
        if pauli := next(holding(x, _z_parts(vector, x)[:1].tolist()), None):
            found.append(pauli)
            known |= known[np.arange(size) ^ x]
    return found


def _z_parts(vector: Matrix, x: int) -> NDArray[np.intp]:
    return _peaks(_transform(vector[np.arange(len(vector)) ^ x].conj() * vector))


def _x_parts(vector: Matrix) -> NDArray[np.intp]:
    doubled = vector * np.exp(1j * np.angle(vector))
    return _peaks(_transform(_transform(doubled) * _transform(doubled.conj())) / len(vector))


def _peaks(values: Matrix) -> NDArray[np.intp]:
    """Where the modulus is 1, those with the fewest ones first."""
    peaks = np.flatnonzero(np.abs(values) > _NEARLY_ONE)
    return peaks[np.argsort(np.bitwise_count(peaks), kind="stable")]


def _independent(masks: NDArray[np.intp]) -> Iterator[int]:
    """The masks that are no sum of earlier ones."""
    reduced = masks.copy()
    while reduced.any():
        index = int((reduced != 0).argmax())
        yield int(masks[index])
        reduced = np.minimum(reduced, reduced ^ reduced[index])


def _transform(values: Matrix) -> Matrix:
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values
