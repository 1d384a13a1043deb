"""What one qubit goes through between two moments at which it is 0 or 1, on all inputs at once.

Its controls are functions of the input. Real gates make a stretch Z^s Ry(θ), where s is a parity
of controls and θ a sum of angles with such signs. Inputs that agree on these form one case.
"""

import cmath
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from operator import floordiv, mod

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate, Matrix
from ..gates import target_matrix
from ..logic.diagrams import FALSE, TRUE, Diagrams
from ..tolerances import ANGLE_ROUNDING

# Angles are whole numbers of this part of π, so that equal sums are equal leaves.
HALF_TURN = 1 << 32
_PERIOD = 4 * HALF_TURN

# Up to so many controls, all their values are tried. So are more, if most parities occur.
_FEW_CONTROLS = 5

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Z where a function holds, and then Ry.
Turn = tuple[int, int]
Stretch = tuple[Turn, ...]


class History:
    """A qubit that had the value `start`. A gate that is not real follows each stretch."""

    def __init__(self, start: int) -> None:
        self.start = start
        self.stretches: list[list[Turn]] = [[]]
        self.breaks: list[Matrix] = []
        self.error = 0.0

    def add(self, gate: Gate, control: int) -> None:
        turns = self.stretches[-1]
        if gate.name == "cz":
            turns.append((control, 0))
        elif gate.name == "cx":
            turns += (FALSE, -HALF_TURN // 2), (control, HALF_TURN // 2)
        elif real := as_turn(Gate(gate.name, (0,), gate.angles)):
            turns.append(real[0])
            self.error += real[1]
        else:
            self.breaks.append(target_matrix(gate))
            self.stretches.append([])


@lru_cache(maxsize=4096)
def as_turn(gate: Gate) -> tuple[Turn, float] | None:
    """Up to a global phase, with the distance from it."""
    (a, b), (c, d) = target_matrix(gate).tolist()
    phase = cmath.rect(1, -cmath.phase(max(a, c, key=abs)))
    a, b, c, d = a * phase, b * phase, c * phase, d * phase
    sign = -1 if (a * d - b * c).real < 0 else 1
    angle = round(2 * math.atan2(c.real, a.real) / math.pi * HALF_TURN)
    half = cmath.rect(1, angle / HALF_TURN * math.pi / 2)
    cos, sin = half.real, half.imag
    error = max(abs(a - cos), abs(c - sin), abs(b + sign * sin), abs(d - sign * cos))
    return ((TRUE if sign < 0 else FALSE, angle), 2 * error) if error < ANGLE_ROUNDING else None


def added(first: int, second: int) -> int:
    return (first + second) % _PERIOD


def multiplied(first: int, second: int) -> int:
    return first * second % _PERIOD


@dataclass(frozen=True)
class Cases:
    """Each stretch's angle and sign in each case, and whether their product is `negated`.

    `where` gives the function that holds on the inputs of some cases.
    """

    stretches: dict[Stretch, tuple[Integers, Integers]]
    where: Callable[[Mask], int]
    negated: Integers | int = 0


class Brancher:
    def __init__(self, diagrams: Diagrams) -> None:
        self.diagrams = diagrams
        self._functions = cache(self._stretch_functions)

    def outcome(self, history: History) -> tuple[Matrix, Callable[[Mask], int]]:
        """The final amplitudes by value, start and case, and the inputs of some of those."""
        stretches = [tuple(turns) for turns in history.stretches]
        turns = [turn for stretch in stretches for turn in stretch]
        controls = sorted(
            {control for control, _ in turns} - {FALSE, TRUE},
            key=self.diagrams.height,
            reverse=True,
        )
        is_dense = len(stretches) == 1 and len(turns) > 1 << len(controls) >> 3
        if len(controls) <= _FEW_CONTROLS or is_dense:
            cases = self._by_values(set(stretches), controls)
        else:
            cases = self._by_angles(Counter(stretches))
        zero, one = np.eye(2, dtype=complex)[:, :, None]
        for stretch, gate in zip(stretches, [*history.breaks, np.eye(2)], strict=True):
            angles, signs = cases.stretches[stretch]
            half = angles * (math.pi / 2 / HALF_TURN)
            cos, sin = np.cos(half), np.sin(half)
            turned = [cos * zero - sin * one, (sin * zero + cos * one) * (1 - 2 * signs)]
            zero, one = np.tensordot(gate, turned, 1)

        def where(chosen: Mask) -> int:
            if history.start <= TRUE:
                return cases.where(chosen[history.start])
            return self.diagrams.choice(history.start, *map(cases.where, chosen))

        return np.array([zero, one]) * (1 - 2 * cases.negated), where

    def _by_values(self, stretches: set[Stretch], controls: list[int]) -> Cases:
        """One case for each value of the controls, whether an input gives it or not."""
        count = len(controls)
        # The lowest bit stands for TRUE.
        bits = {FALSE: 0, TRUE: 1} | {c: 1 << count - at for at, c in enumerate(controls)}
        values = 2 * np.arange(1 << count) + 1

        def odd(parity: int) -> Integers:
            return np.asarray(np.bitwise_count(values & parity) & 1, dtype=np.int64)

        found = {}
        for stretch in stretches:
            angles, parity = np.zeros(1 << count, dtype=np.int64), 0
            for control, angle in stretch:
                parity ^= bits[control]
                angles[parity >> 1] += -angle if parity & 1 else angle
            for _ in controls:
                even, uneven = angles[::2], angles[1::2]
                angles = np.concatenate([even + uneven, even - uneven])
            found[stretch] = angles % _PERIOD, odd(parity)

        def where(chosen: Mask) -> int:
            layer: list[int] = chosen.astype(int).tolist()
            for control in reversed(controls):
                pairs = list(zip(layer[::2], layer[1::2], strict=True))
                joined = {pair: self.diagrams.choice(control, *pair) for pair in set(pairs)}
                layer = [joined[pair] for pair in pairs]
            return layer[0]

        return Cases(found, where)

    def _by_angles(self, stretches: Counter[Stretch]) -> Cases:
        """One case for each combination of angles and signs that some input gives."""
        diagrams = self.diagrams
        own, negated = {}, FALSE
        for stretch, count in stretches.items():
            # A whole turn only negates. Keeping those apart would double the cases each time.
            angle, sign = self._functions(stretch)
            own[stretch] = diagrams.pointwise(mod, angle, diagrams.leaf(2 * HALF_TURN)), sign
            if count % 2:
                is_whole = diagrams.pointwise(floordiv, angle, diagrams.leaf(2 * HALF_TURN))
                negated = diagrams.differ(negated, is_whole)
        # Those that read few qubits come first, while the partition is still small.
        distinct = {negated, *(function for pair in own.values() for function in pair)}
        functions = sorted(distinct, key=diagrams.floor, reverse=True)
        partition, rows = diagrams.joined(functions)
        columns = dict(zip(functions, np.array(rows, dtype=np.int64).T, strict=True))
        found = {stretch: (columns[angle], columns[sign]) for stretch, (angle, sign) in own.items()}

        def where(chosen: Mask) -> int:
            if chosen.all() or not chosen.any():
                return int(chosen[0])
            return diagrams.pointwise(lambda case, _: int(chosen[case]), partition, FALSE)

        return Cases(found, where, columns[negated])

    def _stretch_functions(self, stretch: Stretch) -> tuple[int, int]:
        """Its angle and its sign."""
        diagrams = self.diagrams
        sign, whole, terms = FALSE, 0, []
        for control, angle in stretch:
            sign = diagrams.differ(sign, control)
            if angle:
                whole += angle
                terms.append(diagrams.pointwise(multiplied, sign, diagrams.leaf(-2 * angle)))
        return total([*terms, diagrams.leaf(whole % _PERIOD)], diagrams), sign


def total(angles: Sequence[int], diagrams: Diagrams) -> int:
    """A term for each qubit is best added from the leaves up, and many more by halves."""
    if len(angles) > 2 * len(diagrams.order):
        middle = len(angles) // 2
        angles = [total(angles[:middle], diagrams), total(angles[middle:], diagrams)]
    ascending = sorted(angles, key=diagrams.height)
    return reduce(lambda first, second: diagrams.pointwise(added, first, second), ascending, FALSE)
