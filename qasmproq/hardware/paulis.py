"""Gates as maps on Pauli strings. A string's index has the digits I, X, Y, Z in base 4."""

from functools import cache, lru_cache
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from qasmproq.passes.circuit import Matrix

Reals = NDArray[np.float64]
# For each wire and each of X, Y and Z on it, the strings of which its image is a sum.
Images = tuple[tuple[tuple[int, ...], ...], ...]

_LETTERS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# A term this small is the rounding of a printed angle. It carries 1e-10 of a fault's chance.
_NEGLIGIBLE_TERM = 1e-5


@cache
def pauli_strings(width: int) -> Matrix:
    if width == 0:
        return np.ones((1, 1, 1), dtype=complex)
    return np.array([np.kron(head, last) for head in pauli_strings(width - 1) for last in _LETTERS])


def transfer_matrix(gate: Matrix) -> Reals:
    """Column P holds G·P·G† as a sum of strings."""
    return _transfer_matrix(key_of(gate))


def images(gate: Matrix) -> Images:
    return _images(key_of(gate))


def is_clifford(gate: Matrix) -> bool:
    return all(len(image) == 1 for of_wire in images(gate) for image in of_wire)


def key_of(gate: Matrix) -> bytes:
    return np.asarray(gate, dtype=complex).tobytes()


@lru_cache(maxsize=256)
def _transfer_matrix(key: bytes) -> Reals:
    entries = np.frombuffer(key, dtype=complex)
    size = isqrt(len(entries))
    gate = entries.reshape(size, size)
    strings = pauli_strings(size.bit_length() - 1)
    moved = (gate @ strings @ gate.conj().T).reshape(size**2, -1)
    overlaps: Matrix = strings.reshape(size**2, -1).conj() @ moved.T
    return overlaps.real / size


@lru_cache(maxsize=4096)
def _images(key: bytes) -> Images:
    is_term = np.abs(_transfer_matrix(key).T) > _NEGLIGIBLE_TERM
    width = len(is_term).bit_length() // 2
    return tuple(
        tuple(tuple(is_term[letter * 4**place].nonzero()[0].tolist()) for letter in (1, 2, 3))
        for place in reversed(range(width))
    )
