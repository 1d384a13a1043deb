"""The part of a state that passes an assertion, to tell how far an edit moves what was right."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qasmproq.passes.circuit import Matrix
from qasmproq.program.values import Wire
from qasmproq.simulation.interpreter.dense_state import DenseState

# This only orders equals, so it is worth a few small vectors and no more.
_MOST_BRANCHES, _MOST_WIRES = 8, 16
# Overlaps that agree to so many digits count as the same.
_DIGITS = 3


class PassingRuns:
    """`wires` are the qubits by their numbers, which may differ from one run to another."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        self._wires = wires
        self._parts: list[tuple[float, DenseState]] = []

    def add(self, probability: float, state: Any) -> None:
        has_room = len(self._parts) < _MOST_BRANCHES and len(self._wires) <= _MOST_WIRES
        if has_room and isinstance(state, DenseState):
            self._parts.append((probability, state.copy()))

    def distance(self, other: "PassingRuns") -> float:
        """From 0 for the same mixture to 1 for orthogonal ones. It is 0 if either is not known."""
        names = sorted({*map(str, self._wires), *map(str, other._wires)})
        if not self._parts or not other._parts or len(names) > _MOST_WIRES:
            return 0.0
        mine, theirs = self._rows(names), other._rows(names)
        cosine = _overlap(mine, theirs) / (_overlap(mine, mine) * _overlap(theirs, theirs)) ** 0.5
        return round(1 - float(cosine), _DIGITS)

    def _rows(self, names: Sequence[str]) -> Matrix:
        """A qubit that this run does not use gets a spare number, and so is 0."""
        numbers = {str(wire): number for number, wire in enumerate(self._wires)}
        order = [numbers.setdefault(name, len(numbers)) for name in names]
        total = sum(share for share, _ in self._parts)
        return np.array([(p / total) ** 0.5 * s.amplitudes(order).ravel() for p, s in self._parts])


def _overlap(first: Matrix, second: Matrix) -> float:
    """The trace of the product of two mixtures, each given by its terms as rows."""
    return float(np.linalg.norm(first.conj() @ second.T)) ** 2
