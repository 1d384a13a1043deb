"""A state as an array of amplitudes."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qasmproq.diagnostics import Code, error
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.tolerances import NEGLIGIBLE
from qasmproq.program.steps import Step

# An outcome less likely than this is rounding error: its amplitude is below a check's accuracy.
IMPOSSIBLE = 1e-18

# 64 MiB.
MAX_AXES = 22
# A check may use a few more for a moment.
MAX_AXES_IN_A_CHECK = 24

# What `rx(pi)` leaves behind of the old basis state, squared, with room to spare.
_ROUNDING_OF_A_FLIP = 1e-30

# Few enough that rounding seldom parts two equal states, which would only cost a merge.
_FINGERPRINT_DIGITS = 7


@dataclass(eq=False)
class DenseState:
    """`tensor` has an axis for each of `axes`, in order. Other qubits are 0, or in `ones`.

    So an idle qubit costs nothing, and the outcomes of a measurement together take no more room
    than the state did.
    """

    ones: frozenset[int] = frozenset()
    axes: list[int] = field(default_factory=list)
    tensor: Matrix = field(default_factory=lambda: np.ones((), dtype=np.complex128))
    most_axes: int = MAX_AXES

    @property
    def size(self) -> int:
        return self.tensor.nbytes

    def bit(self, qubit: int) -> int:
        """The value of a qubit that has no axis."""
        return int(qubit in self.ones)

    def copy(self) -> Self:
        return replace(self, axes=list(self.axes), tensor=self.tensor.copy())

    def apply(self, step: Step) -> None:
        if any(q not in self.axes and self.bit(q) != bit for q, bit in step.controls):
            return
        controls = [(qubit, bit) for qubit, bit in step.controls if qubit in self.axes]
        if not controls and self._moves_a_bit(step):
            return
        self._give_axes(step.targets)
        targets = tuple(map(self.axes.index, step.targets))
        on_axes = tuple((self.axes.index(qubit), bit) for qubit, bit in controls)
        if len(targets) == 1:
            _act_on_one_axis(self.tensor, step.matrix, targets[0], on_axes)
        elif targets or on_axes:
            step._replace(targets=targets, controls=on_axes).act_on(self.tensor)

    def measure(self, qubit: int) -> list[tuple[float, int, Self]]:
        if qubit not in self.axes:
            return [(1.0, self.bit(qubit), self)]
        halves = (np.take(self.tensor, bit, self.axes.index(qubit)) for bit in (0, 1))
        return [
            (probability, bit, self._without({qubit: bit}, half))
            for bit, half in enumerate(halves)
            if (probability := float(np.vdot(half, half).real)) > IMPOSSIBLE
        ]

    def reset(self, qubits: Sequence[int]) -> list[tuple[float, Self]]:
        rows = self.amplitudes([qubit for qubit in qubits if qubit in self.axes])
        rows = rows[np.linalg.norm(rows, axis=1) ** 2 > IMPOSSIBLE]
        if len(rows) > 2:
            # The same mixture in the fewest states. Two rows are left for merging to compare.
            _, lengths, directions = np.linalg.svd(rows, full_matrices=False)
            rows = lengths[:, None] * directions
        return [
            (probability, self._without(dict.fromkeys(qubits, 0), row))
            for row in rows
            if (probability := float(np.vdot(row, row).real)) > IMPOSSIBLE
        ]

    def fingerprint(self) -> float:
        """The overlap with an arbitrary product state, whichever qubits have axes."""
        folded = self.tensor.reshape(-1)
        for qubit in self.axes:
            zero, one = folded.reshape(2, -1)
            folded = zero + _weight(qubit) * one
        overlap = folded[0] * math.prod(map(_weight, self.ones))
        return round(float(abs(overlap)), _FINGERPRINT_DIGITS)

    def is_same_as(self, other: Self) -> bool:
        axes = {*self.axes, *other.axes}
        if (self.ones ^ other.ones) - axes or len(axes) > MAX_AXES_IN_A_CHECK:
            return False
        first, second = self.amplitudes(sorted(axes)), other.amplitudes(sorted(axes))
        return bool(np.linalg.norm(second - np.vdot(first, second) * first) < NEGLIGIBLE)

    def can_list(self, qubits: Iterable[int]) -> bool:
        """Whether there is room for `amplitudes`, which gives idle qubits an axis too."""
        return len({*self.axes, *qubits}) <= MAX_AXES

    def amplitudes(self, qubits: Sequence[int]) -> Matrix:
        """A row for each basis state of `qubits`, and a column for each of the other axes'."""
        wide = replace(self, axes=list(self.axes), most_axes=MAX_AXES_IN_A_CHECK)
        wide._give_axes(qubits)
        moved = np.moveaxis(wide.tensor, list(map(wide.axes.index, qubits)), range(len(qubits)))
        return moved.reshape(1 << len(qubits), -1)

    def probabilities(self, qubits: Sequence[int]) -> NDArray[np.float64]:
        """Of each basis state of `qubits`, with the first as the most significant bit."""
        amplitudes = self.amplitudes(qubits)
        return np.asarray((amplitudes.real**2 + amplitudes.imag**2).sum(axis=1))

    def _moves_a_bit(self, step: Step) -> bool:
        """Apply a gate that takes a qubit with no axis to a basis state, if it is one."""
        if len(step.targets) != 1 or (qubit := step.targets[0]) in self.axes:
            return False
        zero, one = step.matrix[:, self.bit(qubit)]
        if min(abs(zero), abs(one)) ** 2 > _ROUNDING_OF_A_FLIP:
            return False
        self.ones = self.ones | {qubit} if abs(one) > abs(zero) else self.ones - {qubit}
        return True

    def _give_axes(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            if qubit not in self.axes:
                require_axes(len(self.axes) + 1, self.most_axes)
                axis = bisect_left(self.axes, qubit)
                wider = np.zeros((1 << axis, 2, self.tensor.size >> axis), dtype=np.complex128)
                wider[:, self.bit(qubit)] = self.tensor.reshape(1 << axis, -1)
                self.axes.insert(axis, qubit)
                self.ones -= {qubit}
                self.tensor = wider.reshape((2,) * len(self.axes))

    def _without(self, known: dict[int, int], amplitudes: Matrix) -> Self:
        ones = self.ones.difference(known).union(qubit for qubit, bit in known.items() if bit)
        axes = [qubit for qubit in self.axes if qubit not in known]
        normalised = amplitudes.reshape(-1) / np.linalg.norm(amplitudes)
        return type(self)(ones, axes, normalised.reshape((2,) * len(axes)), self.most_axes)


def require_axes(count: int, most: int) -> None:
    if count > most:
        message = f"this needs more qubits in use at once than the limit of {most}"
        raise error(None, message, code=Code.TOO_WIDE)


def _weight(qubit: int) -> complex:
    """Arbitrary, and different for each qubit."""
    return cmath.rect(0.9, math.sqrt((qubit + 2) * math.e))


def _act_on_one_axis(
    tensor: Matrix, matrix: Matrix, axis: int, controls: Iterable[tuple[int, int]]
) -> None:
    """Nearly every gate is like this, and most are phases or flips that need no sums."""
    selection = [slice(None)] * tensor.ndim
    for control, bit in controls:
        selection[control] = slice(bit, bit + 1)
    selection[axis] = slice(0, 1)
    zero = tensor[tuple(selection)]
    selection[axis] = slice(1, 2)
    one = tensor[tuple(selection)]
    (a, b), (c, d) = matrix.tolist()
    if b == c == 0:
        if a != 1:
            zero *= a
        one *= d
    elif a == d == 0:
        zero[...], one[...] = b * one, c * zero
    else:
        zero[...], one[...] = a * zero + b * one, c * zero + d * one
