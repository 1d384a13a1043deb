"""Reading a formula as a relation on a weighted sum of parities, where it is one."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest
from operator import xor
from typing import Literal

from ..factoring.bit_masks import set_bits
from .formulas import Bitwise, Comparison, Digits, Formula, Not, Popcount, Sum, Unsigned, constant

# A set of qubits, with qubit q at bit q + 1. Its value is the parity of theirs, and of bit 0.
Parity = int
ONE: Parity = 1

# A sum of parities, each with its coefficient. No parity but `ONE` has bit 0.
Linear = dict[Parity, int]

_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


class _NotLinear(Exception):
    pass


@dataclass(frozen=True)
class Relation:
    """How `linear` compares with 0. With `digits`, only so many of its lowest digits count."""

    linear: Linear
    operator: Literal["==", "!=", ">="]
    digits: int | None = None


def parity_of(qubits: Iterable[int], odd: int = 0) -> Parity:
    return reduce(xor, (2 << qubit for qubit in qubits), odd)


def qubits_of_parity(parity: Parity) -> list[int]:
    return sorted(set_bits(parity >> 1))


def summed(terms: Iterable[tuple[Parity, int]]) -> Linear:
    total: Counter[Parity] = Counter()
    for parity, coefficient in terms:
        if parity & ONE:
            total[ONE] += coefficient
            parity, coefficient = parity ^ ONE, -coefficient
        total[parity] += coefficient
    return {parity: coefficient for parity, coefficient in total.items() if parity and coefficient}


def plus(linear: Linear, offset: int) -> Linear:
    return summed([*linear.items(), (ONE, offset)])


def by_significance(linear: Linear) -> list[Linear]:
    """Item j has the terms that count ±2^j, each as ±1. The constant is left out."""
    varying = {parity: value for parity, value in linear.items() if parity != ONE}
    length = max(map(int.bit_length, varying.values()), default=0)
    columns: list[Linear] = [{} for _ in range(length)]
    for parity, value in varying.items():
        for at in set_bits(abs(value)):
            columns[at][parity] = 1 if value > 0 else -1
    return columns


def lowest_digit(linear: Linear) -> Parity:
    return reduce(xor, (parity for parity, coefficient in linear.items() if coefficient & 1), 0)


def bounds(linear: Linear) -> tuple[int, int]:
    varying = [coefficient for parity, coefficient in linear.items() if parity != ONE]
    least = linear.get(ONE, 0) + sum(coefficient for coefficient in varying if coefficient < 0)
    return least, least + sum(map(abs, varying))


def relations_of(formula: Formula) -> list[Relation] | None:
    """Relations that all hold just where `formula` is true."""
    is_negated = False
    while isinstance(formula, Not):
        formula, is_negated = formula.operand, not is_negated
    if not isinstance(formula, Comparison):
        formula = Comparison("!=", formula, constant(0))
    operator = _OPPOSITE[formula.operator] if is_negated else formula.operator
    try:
        if operator in ("==", "!="):
            return _equality(formula.left, formula.right, "==" if operator == "==" else "!=")
        sign = 1 if operator[0] == ">" else -1
        difference = Sum(((sign, formula.left), (-sign, formula.right)), len(operator) - 2)
        return [Relation(_linear(difference), ">=")]
    except _NotLinear:
        return None


def linear_of(formula: Formula, digits: int | None = None) -> Linear | None:
    try:
        return _linear(formula, digits)
    except _NotLinear:
        return None


def _equality(left: Formula, right: Formula, operator: Literal["==", "!="]) -> list[Relation]:
    """x mod 2^n is y if x − y ends in n zeros, and y has only n digits."""
    difference = Sum(((1, left), (-1, right)))
    try:
        return [Relation(_linear(difference), operator)]
    except _NotLinear:
        wrapped, other = (left, right) if _wraps(left) else (right, left)
    if not isinstance(wrapped, Digits) or (count := _wraps(wrapped)) is None:
        raise _NotLinear
    modular = Relation(_linear(difference, count), operator, count)
    if _wraps(other) == count:
        return [modular]
    limits = [_linear(other), _linear(Sum(((-1, other),), (1 << count) - 1))]
    needed = [Relation(limit, ">=") for limit in limits if bounds(limit)[0] < 0]
    if needed and operator == "!=":
        raise _NotLinear
    return [modular, *needed]


def _wraps(formula: Formula) -> int | None:
    return formula.count if isinstance(formula, Digits) and formula.start == 0 else None


def _linear(formula: Formula, digits: int | None = None) -> Linear:
    """With `digits`, it need agree with `formula` in only so many."""
    match formula:
        case Unsigned(qubits):
            return _spelt([parity_of([qubit]) for qubit in qubits])
        case Sum(terms, offset):
            scaled = (
                (parity, scale * coefficient)
                for scale, term in terms
                for parity, coefficient in _linear(term, digits).items()
            )
            return summed([*scaled, (ONE, offset)])
        case Popcount(operand):
            return summed((digit, 1) for digit in _digits(operand))
        case Digits(operand, 0, 1):
            return _spelt([lowest_digit(_linear(operand, 1))])
        case Digits(operand, 0, int(count)) if digits is not None and digits <= count:
            return _linear(operand, digits)
        case Digits(operand, start, count):
            return _spelt(_digits(operand)[start:][:count])
        case Bitwise(operator, left, right):
            pairs = zip_longest(_digits(left), _digits(right), fillvalue=0)
            return _spelt([_combined(operator, *pair) for pair in pairs])
        case Not(operand) if len(own := _digits(operand)) == 1:
            return _spelt([own[0] ^ ONE])
    raise _NotLinear


def _spelt(digits: list[Parity]) -> Linear:
    return summed((digit, 1 << at) for at, digit in enumerate(digits))


def _digits(formula: Formula) -> list[Parity]:
    """The binary digits of a number in which nothing is carried, lowest first."""
    linear = _linear(formula)
    ones, greatest = bounds(linear)
    if ones < 0:
        raise _NotLinear
    digits = [ones >> at & 1 for at in range(greatest.bit_length())]
    for parity, coefficient in linear.items():
        if parity != ONE:
            at = coefficient.bit_length() - 1
            if coefficient.bit_count() > 1 or digits[at]:
                raise _NotLinear
            digits[at] = parity | (coefficient < 0)
    return digits


def _combined(operator: str, first: Parity, second: Parity) -> Parity:
    if operator == "^":
        return first ^ second
    fixed, other = sorted((first, second))
    if fixed > ONE:
        raise _NotLinear
    return other if fixed == (operator == "&") else fixed
