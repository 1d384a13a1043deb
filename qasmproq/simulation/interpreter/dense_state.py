"""A state as an array of amplitudes."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qasmproq.passes.circuit import Matrix
from qasmproq.passes.tolerances import NEGLIGIBLE
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.source.gates import Step

# An outcome less likely than this is rounding error: its amplitude is below a check's accuracy.
IMPOSSIBLE = 1e-18

# 256 MiB. Callers limit a program's own qubits, which leaves this for a check's aux qubits to meet.
_MOST_AXES = 24

# Few enough that rounding seldom parts two equal states, which would only cost a merge.
_FINGERPRINT_DIGITS = 7


@dataclass(eq=False)
class DenseState:
    """`tensor` has an axis for each qubit in `axes`, which ascend. Every other is in |`bits[q]`>.

    So a qubit costs nothing before its first gate, and the outcomes of a measurement together take
    no more room than the state did.
    """

    bits: list[int] = field(default_factory=list)
    axes: list[int] = field(default_factory=list)
    tensor: Matrix = field(default_factory=lambda: np.ones((), dtype=np.complex128))

    @property
    def size(self) -> int:
        return self.tensor.nbytes

    def add_qubits(self, count: int) -> None:
        self.bits += [0] * count

    def keep_qubits(self, count: int) -> None:
        """Drop all but the first `count`. The others must have been measured or reset."""
        del self.bits[count:]

    def copy(self) -> Self:
        return type(self)(list(self.bits), list(self.axes), self.tensor.copy())

    def apply(self, step: Step) -> None:
        if any(q not in self.axes and self.bits[q] != bit for q, bit in step.controls):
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
            Step(step.matrix, targets, on_axes).act_on(self.tensor)

    def measure(self, qubit: int) -> list[tuple[float, int, Self]]:
        if qubit not in self.axes:
            return [(1.0, self.bits[qubit], self)]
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
        weights = np.exp(1j * np.sqrt(np.arange(2, len(self.bits) + 2) * np.e)) * 0.9
        folded = self.tensor.reshape(-1)
        for qubit in self.axes:
            zero, one = folded.reshape(2, -1)
            folded = zero + weights[qubit] * one
        ones = [qubit for qubit, bit in enumerate(self.bits) if bit and qubit not in self.axes]
        return round(float(abs(folded[0] * weights[ones].prod())), _FINGERPRINT_DIGITS)

    def is_same_as(self, other: Self) -> bool:
        axes = {*self.axes, *other.axes}
        pairs = enumerate(zip(self.bits, other.bits, strict=True))
        if any(mine != theirs and qubit not in axes for qubit, (mine, theirs) in pairs):
            return False
        first, second = self.amplitudes(sorted(axes)), other.amplitudes(sorted(axes))
        return bool(np.linalg.norm(second - np.vdot(first, second) * first) < NEGLIGIBLE)

    def amplitudes(self, qubits: Sequence[int]) -> Matrix:
        """A row for each basis state of `qubits`, and a column for each of the other axes'."""
        wide = type(self)(self.bits, list(self.axes), self.tensor)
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
        zero, one = step.matrix[:, self.bits[qubit]]
        if zero and one:
            return False
        self.bits[qubit] = int(one != 0)
        return True

    def _give_axes(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            if qubit not in self.axes:
                if len(self.axes) == _MOST_AXES:
                    message = f"this needs more qubits at once than the limit of {_MOST_AXES}"
                    raise Fault(message, "let checks use fewer aux qubits, with --max-aux")
                axis = bisect_left(self.axes, qubit)
                wider = np.zeros((1 << axis, 2, self.tensor.size >> axis), dtype=np.complex128)
                wider[:, self.bits[qubit]] = self.tensor.reshape(1 << axis, -1)
                self.axes.insert(axis, qubit)
                self.tensor = wider.reshape((2,) * len(self.axes))

    def _without(self, known: dict[int, int], amplitudes: Matrix) -> Self:
        bits = [known.get(qubit, bit) for qubit, bit in enumerate(self.bits)]
        axes = [qubit for qubit in self.axes if qubit not in known]
        normalised = amplitudes.reshape(-1) / np.linalg.norm(amplitudes)
        return type(self)(bits, axes, normalised.reshape((2,) * len(axes)))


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
