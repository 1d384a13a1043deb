"""Circuits of CZ gates in fixed places, whose one-qubit gates are the unknowns of a fit."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...circuit import Gate, Matrix
from ...decomposition.one_qubit_gates import gates_for_matrix
from ...decomposition.turns import Reals, cz_as_cx, random_turns

Pair = tuple[int, int]

_I, _X, _Y = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]])

# Rz needs no unknown: it commutes with the CZ, and at the end it only changes phases.
_GENERATORS = -1j * np.vstack([np.kron(_X, _I), np.kron(_Y, _I), np.kron(_I, _X), np.kron(_I, _Y)])


class Layout:
    """Blocks of two one-qubit gates and a CZ, then blocks without a CZ that reach every qubit.

    The one-qubit gates are passed around as `turns`, of shape (blocks, 2, 2, 2).
    """

    def __init__(self, width: int, links: Sequence[Pair]) -> None:
        self.links = links
        self._pairs = [*links, *((qubit, (qubit + 1) % width) for qubit in range(0, width, 2))]
        self._signs = np.ones((len(self._pairs), 4, 1))
        self._signs[: len(links), 3] = -1
        # Each block sees the amplitudes in an order that puts its own qubits first.
        views = [_view(width, pair) for pair in self._pairs] + [np.arange(1 << width)]
        self._entry = views[0]
        self._moves = [np.argsort(views[at])[views[at + 1]] for at in range(len(self._pairs))]
        self._returns = [np.argsort(move) for move in self._moves]

    def random_turns(self, rng: np.random.Generator) -> Matrix:
        return random_turns((len(self._pairs), 2), rng)

    def image(self, turns: Matrix, columns: Matrix) -> Matrix:
        state = columns.take(self._entry, axis=0)
        for block, move in zip(self._blocks(turns), self._moves, strict=True):
            state = block.dot(state.reshape(4, -1)).reshape(columns.shape).take(move, axis=0)
        return state

    def leak_jacobian(self, turns: Matrix, columns: Matrix, room: int) -> Reals:
        """One row for each angle of `nudged`: the derivative of the image's rows past `room`."""
        size, rank = columns.shape
        blocks = self._blocks(turns)
        states = np.empty((len(blocks), 4, columns.size // 4), dtype=np.complex128)
        state = columns.take(self._entry, axis=0)
        for block, move, after in zip(blocks, self._moves, states, strict=True):
            block.dot(state.reshape(4, -1), out=after)
            state = after.reshape(size, rank).take(move, axis=0)
        readers = np.empty((len(blocks), size, size - room), dtype=np.complex128)
        reader = np.eye(size, size - room, -room, dtype=np.complex128)
        for at in reversed(range(len(blocks))):
            readers[at] = reader = reader.take(self._returns[at], axis=0)
            reader = blocks[at].T.dot(reader.reshape(4, -1)).reshape(size, -1)
        tangents = (_GENERATORS @ (self._signs * states)).reshape(len(blocks), 4, 4, -1)
        tangents = (self._signs[:, None] * tangents).reshape(len(blocks), 4, size, rank)
        leaks = readers.transpose(0, 2, 1)[:, None] @ tangents
        return np.asarray(leaks.reshape(4 * len(blocks), -1).view(np.float64))

    def gates(self, turns: Matrix) -> list[Gate]:
        gates: list[Gate] = []
        for at, pair in enumerate(self._pairs):
            for qubit, turn in zip(pair, turns[at], strict=True):
                gates += gates_for_matrix(turn, qubit)
            if at < len(self.links):
                gates += cz_as_cx(*pair)
        return gates

    def _blocks(self, turns: Matrix) -> Matrix:
        products = turns[:, 0, :, None, :, None] * turns[:, 1, None, :, None, :]
        return np.asarray(self._signs * products.reshape(-1, 4, 4), dtype=np.complex128)


@cache
def _view(width: int, pair: Pair) -> NDArray[np.intp]:
    return np.moveaxis(np.arange(1 << width).reshape((2,) * width), pair, (0, 1)).ravel()
