"""Indices known only at run time, kept as sums so that `q[i:i + 2]` is known to be three qubits."""

from collections import Counter
from dataclasses import dataclass

from openqasm3 import ast, dumps

from qasmproq.source.arithmetic import NotConstant
from qasmproq.source.constants import Constants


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

    @staticmethod
    def distance(first: "int | LinearIndex", last: "int | LinearIndex") -> int:
        difference = _combine(last, first, -1)
        if isinstance(difference, LinearIndex):
            raise NotConstant(f"`{difference.terms[0][0]}`")
        return difference


def linear_index(expression: ast.Expression, constants: Constants) -> int | LinearIndex:
    try:
        return constants.integer(expression)
    except NotConstant:
        pass
    if isinstance(expression, ast.BinaryExpression) and expression.op.name in ("+", "-", "*"):
        left, right = (linear_index(side, constants) for side in (expression.lhs, expression.rhs))
        if expression.op.name != "*":
            return _combine(left, right, 1 if expression.op.name == "+" else -1)
        if isinstance(left, int):
            return _combine(0, right, left)
        if isinstance(right, int):
            return _combine(0, left, right)
    text = dumps(expression)
    needs_brackets = isinstance(expression, ast.BinaryExpression | ast.UnaryExpression)
    return LinearIndex(((f"({text})" if needs_brackets else text, 1),))


def _combine(left: int | LinearIndex, right: int | LinearIndex, scale: int) -> int | LinearIndex:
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
