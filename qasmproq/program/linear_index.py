"""Indices known only at run time, kept as sums so that `q[i:i + 2]` is known to be three qubits."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from qasmproq.program.evaluation import evaluate
from qasmproq.program.indexing import inclusive_range, position
from qasmproq.program.nodes import Binary, Expr, Range, Unary
from qasmproq.program.printer import printed
from qasmproq.program.values import Unknown, Values, integer


@dataclass(frozen=True)
class LinearIndex:
    """`offset` plus, for each term, its coefficient times an OpenQASM expression."""

    terms: tuple[tuple[str, int], ...]
    offset: int = 0

    def __add__(self, offset: int) -> "LinearIndex":
        return LinearIndex(self.terms, self.offset + offset)

    def __str__(self) -> str:
        parts = [(k, text if abs(k) == 1 else f"{abs(k)} * {text}") for text, k in self.terms]
        if self.offset:
            parts.append((self.offset, str(abs(self.offset))))
        parts.sort(key=lambda part: part[0] < 0)
        signed = " ".join(f"{'-' if k < 0 else '+'} {text}" for k, text in parts)
        return signed.removeprefix("+ ")


def _linear(expr: Expr, values: Values) -> int | LinearIndex:
    with suppress(Unknown):
        return integer(evaluate(expr, values))
    if isinstance(expr, Binary) and expr.operator in ("+", "-", "*"):
        left, right = _linear(expr.left, values), _linear(expr.right, values)
        if expr.operator != "*":
            return _combined(left, right, 1 if expr.operator == "+" else -1)
        if isinstance(left, int):
            return _combined(0, right, left)
        if isinstance(right, int):
            return _combined(0, left, right)
    text = printed(expr)
    return LinearIndex(((f"({text})" if isinstance(expr, Binary | Unary) else text, 1),))


def linear_slice(
    bounds: Range, size: int, values: Values
) -> tuple[int | LinearIndex, range | LinearIndex]:
    """The first index, and all the offsets from it, or else the unknown distance to the last."""
    step = integer(evaluate(bounds.step, values)) if bounds.step else 1
    defaults = (0, size - 1) if step > 0 else (size - 1, 0)
    first, last = (
        default if end is None else linear_position(end, size, values)
        for end, default in zip((bounds.first, bounds.last), defaults, strict=True)
    )
    length = _combined(last, first, -1)
    return first, length if isinstance(length, LinearIndex) else inclusive_range(0, length, step)


def linear_position(subscript: Expr, size: int, values: Values) -> int | LinearIndex:
    found = _linear(subscript, values)
    return position(found, size) if isinstance(found, int) else found


def _combined(left: int | LinearIndex, right: int | LinearIndex, scale: int) -> int | LinearIndex:
    """left + scale × right"""
    coefficients: Counter[str] = Counter()
    offset = 0
    for index, factor in ((left, 1), (right, scale)):
        linear = LinearIndex((), index) if isinstance(index, int) else index
        offset += factor * linear.offset
        for text, coefficient in linear.terms:
            coefficients[text] += factor * coefficient
    terms = tuple(sorted(term for term in coefficients.items() if term[1]))
    return LinearIndex(terms, offset) if terms else offset
