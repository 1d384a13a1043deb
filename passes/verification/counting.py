"""Running the check of a count on every basis state at once, in time for each value of the count.

CX gates leave each asserted qubit holding a parity of the input. Real gates and CZs then leave an
aux qubit as Z^s Ry(θ)|0>, where θ = Σ c·(−1)^parity. While it is 0 or 1, it may itself be part of
another's parities. If every θ is a function of one weighted sum of the input, so is the check.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from math import pi
from operator import xor

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate, Measure, Operation
from ..logic.counts import MAX_COUNT_DIGITS
from ..logic.diagrams import FALSE, TRUE, Diagrams
from ..logic.linear import ONE, Parity, qubits_of_parity
from ..tolerances import VERIFIED_ACCURACY
from .branching import HALF_TURN, Integers, Mask, as_turn
from .weight_angles import OtherShape

_TURN = 2 * HALF_TURN
_PERIOD = 2 * _TURN

# Parities of the input, each with its weight.
Count = tuple[tuple[Parity, int], ...]


@dataclass(frozen=True)
class Filter:
    """Within `error` and up to one phase, operations keep the `survivors` and apply `frame`."""

    survivors: int
    frame: list[Gate]
    error: float


@dataclass(frozen=True, eq=False)
class _Angle:
    """`offset`, the `slopes` of the parities that are odd, and `turns` signed by aux qubits.

    Each of those qubits is given as its own angle at the time.
    """

    offset: int
    slopes: dict[Parity, int]
    turns: dict[frozenset["_Angle"], int]

    @property
    def unit(self) -> int:
        return min((slope & -slope for slope in self.slopes.values()), default=_PERIOD)


@dataclass
class _Aux:
    """The s of Z^s is `parity` plus the values of `links`. `turns` has each c by its s."""

    parity: Parity = 0
    links: frozenset[_Angle] = frozenset()
    turns: Counter[tuple[Parity, frozenset[_Angle]]] = field(default_factory=Counter)
    _angle: _Angle | None = None

    def apply(self, gate: Gate) -> float:
        """Gives the distance from the turn that stands for it."""
        if not (real := as_turn(Gate(gate.name, (0,), gate.angles))):
            raise OtherShape
        (z, angle), error = real
        self.parity ^= ONE if z == TRUE else 0
        self.turns[self.parity & ~ONE, self.links] += -angle if self.parity & ONE else angle
        self._angle = None
        return error

    @property
    def angle(self) -> _Angle:
        if self._angle is None:
            # With either sign, a whole turn is the same global phase.
            turns = {key: turn for key, turn in self.turns.items() if turn % _TURN}
            if any(parity and links for parity, links in turns):
                raise OtherShape
            self._angle = _Angle(
                sum(turn for (_, links), turn in turns.items() if not links),
                {p: (_TURN - 2 * turn) % _PERIOD - _TURN for (p, _), turn in turns.items() if p},
                {links: turn for (_, links), turn in turns.items() if links},
            )
        return self._angle


def filter_of(operations: Sequence[Operation], width: int, diagrams: Diagrams) -> Filter:
    """Raises `OtherShape`, also if they do not keep or drop each input outright."""
    parities = [2 << qubit for qubit in range(width)]
    aux: dict[int, _Aux] = {}
    frame, readings, controls, error = [], [], set[_Angle](), 0.0
    for operation in operations:
        match operation:
            case Gate("cx", (control, target)) if max(control, target) < width:
                parities[target] ^= parities[control]
                frame.append(operation)
            case Gate("cz", (control, target)) if control < width <= target:
                aux.setdefault(target, _Aux()).parity ^= parities[control]
            case Gate("cz", (control, target)) if control in aux and target >= width:
                controls.add(aux[control].angle)
                aux.setdefault(target, _Aux()).links ^= {aux[control].angle}
            case Gate(_, (target,)) if target >= width:
                error += (aux.get(target) or aux.setdefault(target, _Aux())).apply(operation)
            case Measure(qubit) if qubit in aux:
                readings.append(aux.pop(qubit).angle)
            case _:
                raise OtherShape
    if any(a.offset % _TURN or a.slopes or a.turns for a in (own.angle for own in aux.values())):
        raise OtherShape
    survivors = TRUE
    for count, amplitudes in _amplitudes(readings, controls).items():
        is_kept = abs(amplitudes) > 0.5
        error += float(abs(amplitudes - is_kept * np.sign(amplitudes[is_kept.argmax()])).max())
        if error > VERIFIED_ACCURACY:
            raise OtherShape
        survivors = diagrams.both(survivors, _where(count, is_kept, diagrams))
    return Filter(survivors, frame, error)


def _amplitudes(readings: list[_Angle], controls: set[_Angle]) -> dict[Count, NDArray[np.float64]]:
    """For each value of each count, the amplitude that all its readings are 0."""
    # The angle in the smallest steps tells the most about a count.
    angles = sorted({*readings, *controls}, key=lambda angle: (angle.unit, -len(angle.slopes)))
    tables = [_Table(count) for count in dict.fromkeys(map(_count_in, angles)) if count]
    amplitudes: dict[Count, NDArray[np.float64]] = {}
    for reading in readings:
        for table in tables:
            try:
                values = table.values(reading, _PERIOD)
            except OtherShape:
                continue
            factor = np.cos(values * (pi / _TURN))
            amplitudes[table.count] = amplitudes.get(table.count, 1.0) * factor
            break
        else:
            raise OtherShape
    # Every control was 0 or 1, or else a CZ from it was no mere sign.
    if not controls <= {angle for table in tables for angle in table.digits}:
        raise OtherShape
    return amplitudes


def _count_in(angle: _Angle) -> Count:
    unit = angle.unit
    count = tuple(sorted((parity, slope // unit) for parity, slope in angle.slopes.items()))
    # Only terms that share no qubit take all their values together.
    is_disjoint = sum(map(int.bit_count, angle.slopes)) == sum(angle.slopes).bit_count()
    is_small = sum(abs(weight) for _, weight in count) < 1 << MAX_COUNT_DIGITS
    return count if is_disjoint and is_small else ()


class _Table:
    """Functions of a count, at each value from its least to its greatest."""

    def __init__(self, count: Count) -> None:
        self.count = count
        self.sums = np.arange(
            sum(min(weight, 0) for _, weight in count),
            sum(max(weight, 0) for _, weight in count) + 1,
        )
        self.digits: dict[_Angle, Integers] = {}

    def values(self, angle: _Angle, period: int) -> Integers:
        values = angle.offset % period + self._sloped(angle.slopes, period)
        for links, turn in angle.turns.items():
            values += turn % period * (1 - 2 * reduce(xor, map(self._digit, links)))
        return values % period

    def _sloped(self, slopes: dict[Parity, int], period: int) -> Integers:
        odd = [(parity, weight) for parity, weight in self.count if weight % 2]
        if slopes.keys() == {parity := reduce(xor, (parity for parity, _ in odd))}:
            return self.sums % 2 * slopes[parity]
        rate = slopes.get(odd[0][0], 0) * pow(odd[0][1], -1, period) % period
        rest = Counter(slopes)
        rest.subtract({parity: rate * weight for parity, weight in self.count})
        if any(slope % period for slope in rest.values()):
            raise OtherShape
        return self.sums * rate

    def _digit(self, angle: _Angle) -> Integers:
        if angle not in self.digits:
            digit, rest = np.divmod(self.values(angle, _TURN), HALF_TURN)
            if rest.any():
                raise OtherShape
            self.digits[angle] = digit
        return self.digits[angle]


def _where(count: Count, truth: Mask, diagrams: Diagrams) -> int:
    """From the leaves up, there is one function for each sum of the terms that are still above."""
    terms = [(diagrams.parity(qubits_of_parity(parity)), weight) for parity, weight in count]
    layer = [TRUE if holds else FALSE for holds in truth]
    for term, weight in sorted(terms, key=lambda pair: diagrams.height(pair[0])):
        lower, higher = layer[: -abs(weight)], layer[abs(weight) :]
        pairs = zip(*((lower, higher) if weight > 0 else (higher, lower)), strict=True)
        layer = [diagrams.choice(term, *pair) for pair in pairs]
    return layer[0]
