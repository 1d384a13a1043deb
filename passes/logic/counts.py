"""Reading a formula as a function of one count: a sum of parities that takes few values."""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import gcd

import numpy as np

from .encoding import diagram_of
from .formulas import (
    And,
    Bitwise,
    Comparison,
    Digits,
    Formula,
    Not,
    Or,
    Popcount,
    Sum,
    Unsigned,
    constant,
)
from .linear import ONE, Linear, bounds, linear_of, plus

# The digits of a count, which are enough for the widest predicate.
MAX_COUNT_DIGITS = 14

_COUNT = Unsigned(tuple(range(MAX_COUNT_DIGITS)))


@dataclass(frozen=True)
class Counted:
    """The least value of `count` is 0. At value v, the formula is `truth[v]`."""

    count: Linear
    truth: tuple[bool, ...]


class _NoCount(Exception):
    pass


@lru_cache(maxsize=16)
def counted(formula: Formula) -> Counted | None:
    reader = _Reader()
    try:
        diagram = diagram_of(reader.on_count(formula))
    except _NoCount:
        return None
    values = np.arange(bounds(reader.count)[1] + 1)
    truth = diagram.shadow(_COUNT.qubits[::-1]).holds(values, MAX_COUNT_DIGITS)
    return Counted(reader.count, tuple(truth.tolist()))


class _Reader:
    def __init__(self) -> None:
        self.count: Linear = {}

    def on_count(self, formula: Formula) -> Formula:
        """The same formula, of the register `_COUNT`."""
        if (linear := linear_of(formula)) is not None:
            return self._multiple(linear)
        match formula:
            case Comparison(operator, left, right):
                difference = Sum(((1, left), (-1, right)))
                return Comparison(operator, self.on_count(difference), constant(0))
            case Sum():
                terms, offset = _opened(formula)
                plain = [term for term in terms if linear_of(term[1]) is not None]
                others = ((c, self.on_count(own)) for c, own in terms if (c, own) not in plain)
                return Sum(((1, self.on_count(Sum(tuple(plain), offset))), *others))
            case Popcount() | Digits() | Not():
                return replace(formula, operand=self.on_count(formula.operand))
            case Bitwise(operator, left, right):
                return Bitwise(operator, self.on_count(left), self.on_count(right))
            case And() | Or():
                return replace(formula, operands=tuple(map(self.on_count, formula.operands)))
        raise _NoCount

    def _multiple(self, linear: Linear) -> Formula:
        varying = {parity: value for parity, value in linear.items() if parity != ONE}
        if not varying:
            return constant(linear.get(ONE, 0))
        scale = gcd(*varying.values()) * (1 if varying[min(varying)] > 0 else -1)
        count = {parity: value // scale for parity, value in varying.items()}
        least, most = bounds(count)
        count = plus(count, -least)
        if (most - least) >> MAX_COUNT_DIGITS or (self.count and self.count != count):
            raise _NoCount
        self.count = count
        return Sum(((scale, _COUNT),), linear.get(ONE, 0) + scale * least)


def _opened(whole: Sum) -> tuple[list[tuple[int, Formula]], int]:
    """Its terms and its constant, with those of inner sums."""
    terms, offset = [], whole.constant
    for scale, term in whole.terms:
        inner, own = _opened(term) if isinstance(term, Sum) else ([(1, term)], 0)
        terms += [(scale * coefficient, each) for coefficient, each in inner]
        offset += scale * own
    return terms, offset
