"""Recognising a remainder whose quotient has few values."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from .formulas import Comparison, Digits, Formula, Sum, constant
from .linear import bounds, linear_of

_MAX_WRAPS = 32


def sides_of(whole: Comparison) -> Iterator[tuple[Formula, Formula, Callable[[Formula], Formula]]]:
    """Each side, the other, and a function that replaces the first in `whole`."""
    yield whole.left, whole.right, lambda side: replace(whole, left=side)
    yield whole.right, whole.left, lambda side: replace(whole, right=side)


def division_of(formula: Formula) -> tuple[Formula, range] | None:
    """A sum and some multiples, if `formula` is that sum less the greatest that it reaches."""
    if isinstance(formula, Digits) and formula.start == 0 and formula.count:
        if (linear := linear_of(formula.operand)) is None:
            return None
        step, (least, most) = 1 << formula.count, bounds(linear)
        multiples = range(least - least % step, most + 1, step)
        return (formula.operand, multiples) if most - least < _MAX_WRAPS * step else None
    # Any other modulus is subtracted once for each multiple that the dividend reaches.
    if not isinstance(formula, Sum):
        return None
    tests = [(scale, term) for scale, term in formula.terms if isinstance(term, Comparison)]
    if not tests or (step := -tests[0][0]) <= 0:
        return None
    dividend, multiples = tests[0][1].left, range(0, step * (len(tests) + 1), step)
    expected = [(-step, Comparison(">=", dividend, constant(each))) for each in multiples[1:]]
    rest = replace(formula, terms=tuple(term for term in formula.terms if term not in tests))
    if Counter(tests) != Counter(expected) or (linear := linear_of(rest)) is None:
        return None
    least, most = bounds(linear)
    is_whole = linear == linear_of(dividend) and least >= 0 and most < multiples.stop
    return (dividend, multiples) if is_whole else None
