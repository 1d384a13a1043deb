"""Checks of sums of several numbers, and of remainders, that add in place first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...circuit import Measure, Operation
from ...logic.divisions import division_of, sides_of
from ...logic.formulas import Comparison, Digits, Formula, Or, Sum, Unsigned, constant, qubits_in
from ...logic.linear import ONE, Relation, bounds, linear_of, parity_of, summed
from .accumulators import Accumulator, accumulator_of
from .carries import zero_rounds
from .turns import around

Check = list[Operation]

# The cheapest check of a simpler clause, if it has one.
Checker = Callable[[Formula], Check | None]


def added_checks(relation: Relation, flag: int, checker: Checker) -> Iterator[Check]:
    """Of a sum that is 0, or whose lowest digits are or are not."""
    linear, digits = relation.linear, relation.digits
    # The rounds are cheap for three numbers, and dear for more.
    if not (added := accumulator_of(linear, digits, 3 if relation.operator == "==" else 1)):
        return
    period = 1 << added.digits
    if relation.operator == "==":
        terms = ((parity_of([q]), 1 << at) for row in added.rows for at, q in enumerate(row))
        low = Relation(summed([*terms, (ONE, added.offset % period)]), "==", added.digits)
        rest = zero_rounds(relation, flag, start=added.digits)
        yield [*around(added.frame, zero_rounds(low, flag)), *rest]
    elif digits:
        other = Comparison("!=", Unsigned(added.rows[0]), constant(-added.offset % period))
        if check := checker(other):
            yield around(added.frame, check)


def remainder_checks(clause: Formula, flag: int, checker: Checker) -> Iterator[Check]:
    """Of a comparison that has a remainder as one side."""
    if not isinstance(clause, Comparison):
        return
    for side, other, with_side in sides_of(clause):
        if isinstance(side, Digits) and side.start == 0 and side.count:
            linear = linear_of(side.operand, side.count) or {}
            added = accumulator_of(linear, side.count, kept=set(qubits_in(other)))
            if added is None or added.offset % (1 << side.count):
                continue
            if check := checker(with_side(Unsigned(added.rows[0]))):
                yield around(added.frame, check)
                return
        elif clause.operator == "==" and (parts := remainder_parts(side, other)):
            below = [] if parts.bound is None else checker(parts.bound)
            if below is not None and (last := checker(parts.ending)):
                then = [Measure(flag), *last]
                yield [*below, *parts.added.table_toggle(parts.passes, parts.read, flag, then)]


@dataclass(frozen=True)
class RemainderParts:
    """x is D mod N if it is from 0 to N − 1, and D − x is a multiple of N.

    The first is the `bound`, if x can break it. With D − x `added` up, the second is that the row
    has the `ending` of a multiple, and that the carries and digits `read` are one that `passes`.
    """

    bound: Formula | None
    added: Accumulator
    ending: Formula
    read: list[int]
    passes: NDArray[np.bool_]


def remainder_parts(remainder: Formula, other: Formula) -> RemainderParts | None:
    if not (division := division_of(remainder)):
        return None
    dividend, allowed = division
    own, linear = linear_of(other), linear_of(Sum(((1, dividend), (-1, other))))
    if own is None or linear is None or bounds(own)[0] < 0:
        return None
    is_small = bounds(own)[1] < allowed.step
    bound = None if is_small else Comparison("<", other, constant(allowed.step))
    if not (added := accumulator_of(linear)):
        return None
    endings = {value: (value - added.offset) % (1 << added.digits) for value in allowed}
    distinct = sorted(set(endings.values()))
    mask = 0
    for at in range(added.digits):
        if len({end & (mask | 1 << at) for end in distinct}) > len(
            {end & mask for end in distinct}
        ):
            mask |= 1 << at
    read = [at for at in range(added.digits) if mask >> at & 1]
    row = Unsigned(added.rows[0])
    ending = Or(tuple(Comparison("==", row, constant(end)) for end in distinct))
    if (values := added.values(read)) is None:
        return None
    wanted = {value - (end & ~mask) for value, end in endings.items()}
    passes = np.array([value in wanted for value in values])
    return RemainderParts(bound, added, ending, read, passes)
