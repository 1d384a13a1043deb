"""The meaning of predicates in plain numpy: a vector is its amplitudes, a subspace a projector."""

from functools import reduce

import numpy as np

KETS = {"0": [1, 0], "1": [0, 1], "+": [1, 1], "-": [1, -1], "r": [1, 1j], "l": [1, -1j]}
PAULIS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]]}
PAULIS |= {"Z": [[1, 0], [0, -1]], "_": PAULIS["I"]}


def kron(factors):
    return reduce(np.kron, factors)


def unit(vector):
    return np.asarray(vector, complex) / np.linalg.norm(vector)


def ket(symbols):
    return kron(unit(KETS[symbol]) for symbol in symbols)


def pauli(letters):
    return kron(np.array(PAULIS[letter], complex) for letter in letters)


def having_ones(width, *counts):
    """1 at each basis state with one of these numbers of ones."""
    return np.array([state.bit_count() in counts for state in range(1 << width)], complex)


def range_of(matrix):
    columns, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return columns[:, sizes > 1e-9] @ columns[:, sizes > 1e-9].conj().T


def projector(value):
    return value if value.ndim == 2 else np.outer(unit(value), unit(value).conj())


def rank(value):
    return round(np.trace(projector(value)).real)


def complement(value):
    return np.eye(len(value)) - projector(value)


def union(values):
    return range_of(np.hstack([projector(value) for value in values]))


def intersection(values):
    return complement(union(map(complement, values)))


def on_qubits(matrix, qubits):
    """The matrix on qubits 0, 1, ... that acts as `matrix` does on `qubits`, in that order."""
    order = np.argsort(qubits)
    axes = [*order, *(order + len(qubits))]
    return matrix.reshape((2,) * len(axes)).transpose(axes).reshape(matrix.shape)
