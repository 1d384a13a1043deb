"""OpenQASM's integer operators as formulas of the passes, where their operands allow it."""

from collections.abc import Iterable, Sequence
from typing import Literal

from qasmproq.passes.logic.formulas import (
    And,
    Bitwise,
    Comparison,
    Digits,
    Formula,
    Popcount,
    Sum,
    Unsigned,
    constant,
)
from qasmproq.program.types import MAX_INTEGER_BITS, Type

_ZERO = constant(0)
# A quotient takes one comparison for each value that it can have.
_LARGEST_QUOTIENT = 32


def total(terms: Iterable[tuple[int, Formula]], offset: int = 0) -> Formula:
    """One flat sum, however its terms were bracketed."""
    coefficients: dict[Formula, int] = {}
    for factor, term in terms:
        inner = term if isinstance(term, Sum) else Sum(((1, term),))
        offset += factor * inner.constant
        for coefficient, part in inner.terms:
            coefficients[part] = coefficients.get(part, 0) + factor * coefficient
    match flat := tuple((factor, term) for term, factor in coefficients.items() if factor):
        case [(1, term)] if not offset:
            return term
    return Sum(flat, offset)


def bitwise(operator: Literal["&", "|", "^"], operands: Sequence[Formula]) -> Formula:
    """As a balanced tree, so that a long parity is not a deep one."""
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    return Bitwise(operator, bitwise(operator, operands[:half]), bitwise(operator, operands[half:]))


def equality(left: Formula, right: Formula) -> Formula:
    """`out == (a & b)` is a row of small checks, one for each digit."""
    sides = left, right
    if any(isinstance(side, Bitwise) for side in sides) and all(map(_has_no_carry, sides)):
        places = range(max(bounds(side)[1].bit_length() for side in sides))
        return And(tuple(Comparison("==", _digit(left, at), _digit(right, at)) for at in places))
    return Comparison("==", left, right)


def _has_no_carry(formula: Formula) -> bool:
    match formula:
        case Bitwise(_, left, right):
            return _has_no_carry(left) and _has_no_carry(right)
        case Sum((), value):
            return value >= 0
    return isinstance(formula, Unsigned)


def _digit(formula: Formula, place: int) -> Formula:
    match formula:
        case Bitwise(operator, left, right):
            return Bitwise(operator, _digit(left, place), _digit(right, place))
        case Sum((), value):
            return constant(value >> place & 1)
    return digits(formula, place, 1)


def operation(operator: str, left: Formula, right: Formula) -> Formula | None:
    """None where only a table will do."""
    if operator == "*":
        return _product(left, right) or _product(right, left)
    match operator, right:
        case "<<", Sum((), distance) if 0 <= distance <= MAX_INTEGER_BITS:
            return total([(1 << distance, left)])
        case ">>", Sum((), distance) if distance >= 0:
            return digits(left, distance, None)
        case "/" | "%", Sum((), divisor) if divisor > 0 and divisor.bit_count() == 1:
            return _by_power_of_two(operator, left, divisor.bit_length() - 1)
    return None


def by_comparisons(operator: str, dividend: Formula, divisor: Formula) -> Formula | None:
    """`/` or `%` with a small quotient, as in a modular adder: it counts the multiples reached."""
    least, most = bounds(dividend)
    match operator, divisor:
        case "/" | "%", Sum((), step) if least >= 0 < step and most // step <= _LARGEST_QUOTIENT:
            multiples = range(step, most + 1, step)
            quotient = total((1, Comparison(">=", dividend, constant(each))) for each in multiples)
            return quotient if operator == "/" else total([(1, dividend), (-step, quotient)])
    return None


def digits(operand: Formula, start: int, count: int | None) -> Formula:
    least, most = bounds(operand)
    if isinstance(operand, Unsigned):
        kept = operand.qubits[start:][:count]
        return Unsigned(kept) if kept else _ZERO
    if not start and (count is None or (least >= 0 and not most >> count)):
        return operand
    return _ZERO if count == 0 else Digits(operand, start, count)


def cast(operand: Formula, kind: Type) -> Formula:
    """To `bool`, or to a type of whole numbers, which wraps."""
    if kind.kind == "bool":
        return Comparison("!=", operand, _ZERO)
    if kind.kind != "int":
        return digits(operand, 0, kind.width)
    sign = kind.width - 1
    if not any(bound >> sign not in (0, -1) for bound in bounds(operand)):
        return operand
    return total([(1, digits(operand, 0, sign)), (-(1 << sign), digits(operand, sign, 1))])


def bounds(formula: Formula) -> tuple[int, int]:
    """No value lies outside them."""
    match formula:
        case Unsigned(qubits):
            return 0, (1 << len(qubits)) - 1
        case Sum(terms, offset):
            ends = [sorted(factor * bound for bound in bounds(term)) for factor, term in terms]
            return offset + sum(end[0] for end in ends), offset + sum(end[1] for end in ends)
        case Popcount(operand):
            return 0, bounds(operand)[1].bit_length()
        case Digits(operand, start, count):
            least, most = bounds(operand)
            return (least >> start, most >> start) if count is None else (0, (1 << count) - 1)
        case Bitwise(operator, left, right):
            sides = bounds(left), bounds(right)
            naturals = [most for least, most in sides if least >= 0]
            if operator == "&" and naturals:
                return 0, min(naturals)
            size = 1 << max(bound.bit_length() for side in sides for bound in side)
            return (0 if len(naturals) == 2 else -size), size - 1
    return 0, 1


def _product(factor: Formula, other: Formula) -> Formula | None:
    if isinstance(factor, Sum) and not factor.terms:
        return total([(factor.constant, other)])
    is_constant = isinstance(other, Sum) and not other.terms
    if bounds(factor) == (0, 1) and not is_constant:
        # In two's complement, −1 is a mask of all the digits.
        return Bitwise("&", total([(-1, factor)]), other)
    return None


def _by_power_of_two(operator: str, dividend: Formula, exponent: int) -> Formula:
    """OpenQASM rounds a quotient towards zero, and `Digits` rounds it down."""
    quotient, remainder = digits(dividend, exponent, None), digits(dividend, 0, exponent)
    if bounds(dividend)[0] >= 0:
        return quotient if operator == "/" else remainder
    rounds_up = And((Comparison("<", dividend, _ZERO), Comparison("!=", remainder, _ZERO)))
    if operator == "/":
        return total([(1, quotient), (1, rounds_up)])
    return total([(1, remainder), (-(1 << exponent), rounds_up)])
