"""The span of all the state vectors that reach a point, in bounded memory.

Random combinations of some vectors span what the vectors do, once there are as many as the rank.
"""

from collections.abc import Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from qasmproq.inference.support import Support, rank_of, support_of
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.subspace.dense import MAX_DENSE_ENTRIES
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState

# Twice the highest rank that is worth a check, but for a stabilizer's, which a sample shows.
_MAX_COLUMNS = 256
_MIN_COLUMNS = 2


class VectorMixture:
    def __init__(self, width: int) -> None:
        self._width = width
        self._room = max(_MIN_COLUMNS, min(2 << width, MAX_DENSE_ENTRIES >> width, _MAX_COLUMNS))
        self._rng = np.random.default_rng(0)
        self._columns: list[Matrix] = []
        self._combinations: Matrix | None = None
        self._count = 0

    def add(self, branch: Branch[DenseState], qubits: Sequence[int]) -> None:
        """There is a vector for each outcome of the measured qubits and of those not listed."""
        tensor = branch.state.amplitudes(qubits).reshape((2,) * self._width + (-1,))
        shape = [*(1 + (qubit in branch.measured) for qubit in qubits), tensor.shape[-1]]
        outcomes = prod(shape)
        self._count += outcomes
        for index in range(min(outcomes, self._room)):
            is_few = outcomes <= self._room
            weights = np.arange(outcomes) == index if is_few else self._random(outcomes)
            self._columns.append((tensor * weights.reshape(shape)).sum(axis=-1).ravel())
        if len(self._columns) > self._room:
            mixed = np.column_stack(self._columns) @ self._random(len(self._columns), self._room)
            self._combinations = mixed if self._combinations is None else self._combinations + mixed
            self._columns = []

    def support(self) -> Support:
        earlier = [] if self._combinations is None else [self._combinations]
        columns = np.column_stack([*earlier, *self._columns])
        # With fewer than twice as many combinations as the rank, a faint direction can get lost.
        is_sample = self._count > self._room and 2 * rank_of(columns) > self._room
        return support_of(columns, range(self._width), is_sample)

    def _random(self, *shape: int) -> NDArray[np.float64]:
        """Weights that keep a density matrix as it is, on average."""
        return self._rng.normal(scale=self._room**-0.5, size=shape)
