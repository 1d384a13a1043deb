"""Several branches of a run in one array, so that numpy moves them all at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmproq.passes.circuit import Matrix
from qasmproq.simulation.branching.fusion import MOST_FUSED_QUBITS, Fused, matrix_of, step_of
from qasmproq.simulation.dynamic_circuit import Formula

_BYTES_FOR_AN_AMPLITUDE = 16


@dataclass
class Bundle:
    """`amplitudes` has a column for each branch, and a row for each basis state of `axes`.

    The other arrays have a row for each branch: its shots, the bits of the circuit, the values of
    the qubits that have no axis, and the rounds that each loop has run.
    """

    axes: list[int]
    amplitudes: Matrix
    shots: NDArray[np.int64]
    bits: NDArray[np.bool_]
    levels: NDArray[np.bool_]
    rounds: NDArray[np.int32]

    @classmethod
    def at_start(cls, shots: int, bits: int, qubits: int, loops: int) -> "Bundle":
        cleared = np.zeros((1, bits), bool), np.zeros((1, qubits), bool)
        rounds = np.zeros((1, loops), np.int32)
        return cls([], np.ones((1, 1), complex), np.array([shots]), *cleared, rounds)

    def __len__(self) -> int:
        return len(self.shots)

    def size_with(self, qubits: Iterable[int]) -> int:
        """Its bytes, once these qubits have axes too."""
        amplitudes = len(self) << len({*self.axes, *qubits})
        return amplitudes * _BYTES_FOR_AN_AMPLITUDE + self.bits.size + self.levels.size

    def holds(self, formula: Formula) -> NDArray[np.bool_]:
        result = np.zeros(len(self), bool)
        for cube in formula:
            result |= (self.bits[:, [b for b, _ in cube]] == [v for _, v in cube]).all(axis=1)
        return result

    def apply(self, group: Fused) -> None:
        width, view = len(group.qubits), self._leading(group.qubits)
        if width > MOST_FUSED_QUBITS:
            step_of(*group.gates).act_on(view.reshape((2,) * width + (-1,)))
        else:
            self.amplitudes = (matrix_of(group.gates, width) @ view).reshape(-1, len(self))

    def collapse(self, qubits: Sequence[int], rng: np.random.Generator) -> float:
        """Each branch's shots are dealt out to the outcomes, and each that gets any is a branch.

        Returns the greatest chance, in any branch, of an outcome other than its likeliest.
        """
        if not (live := [qubit for qubit in self.axes if qubit in qubits]):
            return 0
        by_outcome = self._leading(live).reshape(1 << len(live), -1, len(self))
        weights = sum(np.einsum("orb,orb->bo", p, p) for p in (by_outcome.real, by_outcome.imag))
        assert isinstance(weights, np.ndarray)
        chances = weights / weights.sum(axis=1, keepdims=True)
        counts = rng.multinomial(self.shots, chances)
        parents, outcomes = np.nonzero(counts)
        if len(parents) > len(self):
            self.bits, self.levels, self.rounds = (array[parents] for array in self._records)
        self.shots = counts[parents, outcomes]
        self.levels[:, live] = outcomes[:, None] >> np.arange(len(live))[::-1] & 1
        kept, norms = by_outcome[outcomes, :, parents], np.sqrt(weights[parents, outcomes])
        self.axes, self.amplitudes = (
            self.axes[len(live) :],
            np.multiply(kept.T, 1 / norms, order="C"),
        )
        return float(1 - chances.max(axis=1).min())

    def split_off(self, chosen: NDArray[np.bool_]) -> "Bundle":
        """Those branches leave this bundle."""
        leaving, staying = (
            Bundle(
                self.axes,
                self.amplitudes.compress(mask, axis=1),
                *(array[mask] for array in (self.shots, *self._records)),
            )
            for mask in (chosen, ~chosen)
        )
        vars(self).update(vars(staying))
        return leaving

    def joined(self, other: "Bundle") -> "Bundle":
        axes = [*self.axes, *(qubit for qubit in other.axes if qubit not in self.axes)]
        amplitudes = np.hstack([self._leading(axes), other._leading(axes)])
        pairs = zip((self.shots, *self._records), (other.shots, *other._records), strict=True)
        return Bundle(axes, amplitudes, *map(np.concatenate, pairs))

    @property
    def _records(self) -> tuple[NDArray[Any], ...]:
        return self.bits, self.levels, self.rounds

    def _leading(self, qubits: Sequence[int]) -> Matrix:
        """Makes these the first axes. Returns a view with a row for each of their basis states."""
        if missing := [qubit for qubit in qubits if qubit not in self.axes]:
            states = self.levels[:, missing] @ (1 << np.arange(len(missing))[::-1])
            wider = np.zeros((1 << len(missing), *self.amplitudes.shape), complex)
            wider[states, :, np.arange(len(self))] = self.amplitudes.T
            self.axes, self.amplitudes = missing + self.axes, wider
        order = [*qubits, *(qubit for qubit in self.axes if qubit not in qubits)]
        tensor = self.amplitudes.reshape((2,) * len(order) + (-1,))
        moved = np.ascontiguousarray(tensor.transpose(*map(self.axes.index, order), len(order)))
        self.axes, self.amplitudes = order, moved.reshape(-1, len(self))
        return moved.reshape(1 << len(qubits), -1)
