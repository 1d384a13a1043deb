"""The meaning of a formula: its decision diagram, built digit by digit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne

from .diagrams import FALSE, TRUE, Diagram, Diagrams, DiagramTooLarge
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
    Table,
    Unsigned,
    operands_of,
    qubits_in,
)

# The digits of a number in two's complement, lowest first. The last is the sign, and repeats.
Word = list[int]

_COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}

# Enough for a count, beside a register that holds one.
_SMALL_WEIGHT = 128


@lru_cache(maxsize=64)
def diagram_of(formula: Formula) -> Diagram:
    """Where `formula` is true. Raises `DiagramTooLarge`."""
    for order in dict.fromkeys([_interleaved(formula), tuple(dict.fromkeys(qubits_in(formula)))]):
        diagrams = Diagrams(order)
        try:
            return diagrams.extracted(truth_of(formula, diagrams))
        except DiagramTooLarge:
            continue
    raise DiagramTooLarge


def _interleaved(formula: Formula) -> tuple[int, ...]:
    """Digits of equal significance side by side, so that only carries cross between levels."""

    def columns(formula: Formula, shift: int, is_counted: bool) -> Iterator[tuple[bool, int, int]]:
        match formula:
            case Unsigned(qubits):
                is_weak = is_counted or (len(qubits) == 1 and not shift)
                yield from ((is_weak, qubit, shift + at) for at, qubit in enumerate(qubits))
            case Table(qubits):
                yield from ((True, qubit, 0) for qubit in qubits)
            case Sum(terms):
                for coefficient, term in terms:
                    yield from columns(term, shift + coefficient.bit_length() - 1, is_counted)
            case Digits(operand, start):
                yield from columns(operand, shift - start, is_counted)
            case _:
                for operand in operands_of(formula):
                    yield from columns(operand, shift, is_counted or isinstance(formula, Popcount))

    column_of: dict[int, int] = {}
    for _, qubit, column in sorted(columns(formula, 0, False), key=lambda found: found[0]):
        column_of.setdefault(qubit, column)
    return tuple(sorted(column_of, key=column_of.__getitem__))


def truth_of(formula: Formula, diagrams: Diagrams) -> int:
    match formula:
        case Table(qubits):
            return diagrams.tabulated(qubits, formula.values)
        case Not(operand):
            return diagrams.negation(truth_of(operand, diagrams))
        case And(operands):
            return diagrams.all_of(truth_of(operand, diagrams) for operand in operands)
        case Or(operands):
            return truth_of(Not(And(tuple(map(Not, operands)))), diagrams)
        case Comparison(operator, left, right):
            return _compared(operator, Sum(((1, left), (-1, right))), diagrams)
    return _is_nonzero(_word(formula, diagrams), diagrams)


def _compared(operator: str, difference: Sum, diagrams: Diagrams) -> int:
    terms = list(_summands(difference, diagrams))
    varying = [term for term in terms if term[1] > TRUE]
    if all(abs(weight) <= _SMALL_WEIGHT for weight, _ in varying):
        bound = -sum(weight for weight, digit in terms if digit == TRUE)
        return _counted(operator, varying, bound, diagrams)
    word = _total([*terms, (-int(operator in ("<=", ">")), TRUE)], diagrams)
    holds = _is_nonzero(word, diagrams) if operator in ("==", "!=") else word[-1]
    return diagrams.negation(holds) if operator in ("==", ">", ">=") else holds


def _counted(operator: str, terms: list[tuple[int, int]], bound: int, diagrams: Diagrams) -> int:
    """A count takes few values, so the terms so far are compared with each that can matter."""
    compare = _COMPARISONS[operator]
    lowest = bound - sum(max(weight, 0) for weight, _ in terms)
    highest = bound - sum(min(weight, 0) for weight, _ in terms)
    least = most = 0
    if all(abs(weight) == 1 for weight, _ in terms) and len({d for _, d in terms}) == len(terms):
        # The partial counts that leave it open make a grid, and each takes a step.
        diagrams.expect_steps(max(-lowest - 1, 0) * max(highest - 1, 0))
    # Against a value that is missing here, every count compares as 0 does.
    against: dict[int, int] = {}
    for weight, digit in sorted(terms, key=lambda term: diagrams.height(term[1])):
        most, lowest = most + max(weight, 0), lowest + max(weight, 0)
        least, highest = least + min(weight, 0), highest + min(weight, 0)
        against = {
            value: diagrams.choice(
                digit, *(against.get(v, int(compare(0, v))) for v in (value, value - weight))
            )
            for value in range(max(least, lowest), min(most, highest) + 1)
        }
    return against.get(bound, int(compare(0, bound)))


def _is_nonzero(word: Word, diagrams: Diagrams) -> int:
    return diagrams.negation(diagrams.all_of(map(diagrams.negation, word)))


def _word(formula: Formula, diagrams: Diagrams) -> Word:
    match formula:
        case Unsigned(qubits):
            return [*map(diagrams.variable, qubits), FALSE]
        case Sum() | Popcount():
            return _total(_summands(formula, diagrams), diagrams)
        case Digits(operand, start, count):
            word = _word(operand, diagrams)
            word = word[start:] or word[-1:]
            if count is None or (word[-1] == FALSE and count >= len(word)):
                return word
            return [*_extended(word, count)[:count], FALSE]
        case Bitwise(operator, left, right):
            combine = {"&": diagrams.both, "|": diagrams.either, "^": diagrams.differ}[operator]
            first, second = _word(left, diagrams), _word(right, diagrams)
            return list(map(combine, _extended(first, len(second)), _extended(second, len(first))))
    return [truth_of(formula, diagrams), FALSE]


def _extended(word: Word, length: int) -> Word:
    return word + word[-1:] * (length - len(word))


def _summands(formula: Formula, diagrams: Diagrams) -> Iterator[tuple[int, int]]:
    """Truth functions with their weights. Inner sums stay open, as their digits are far larger."""
    match formula:
        case Sum(terms, constant):
            yield constant, TRUE
            for scale, term in terms:
                yield from ((scale * weight, digit) for weight, digit in _summands(term, diagrams))
        case Popcount(operand):
            yield from ((1, digit) for digit in _word(operand, diagrams)[:-1])
        case _:
            *digits, sign = _word(formula, diagrams)
            yield from ((1 << at, digit) for at, digit in enumerate(digits))
            yield -(1 << len(digits)), sign


def _total(terms: Iterable[tuple[int, int]], diagrams: Diagrams) -> Word:
    """Adds truth functions times their weights, column by column. −x is ¬x − 1."""
    columns: defaultdict[int, list[int]] = defaultdict(list)
    constant = spread = 0
    for weight, digit in terms:
        if digit <= TRUE:
            constant += weight * digit
            continue
        if weight < 0:
            constant, weight, digit = constant + weight, -weight, diagrams.negation(digit)
        spread += weight
        while weight:
            columns[(weight & -weight).bit_length() - 1].append(digit)
            weight &= weight - 1
    word: Word = []
    for at in range(max(constant.bit_length(), (constant + spread).bit_length()) + 1):
        digit, carries = _column(constant >> at & 1, columns[at], diagrams)
        word.append(digit)
        columns[at + 1] += carries
    return word


def _column(total: int, digits: Sequence[int], diagrams: Diagrams) -> tuple[int, list[int]]:
    """The parity of `total` and `digits`, and their carries."""
    digits, carries = [*sorted(digits, key=diagrams.height), FALSE], []
    for first, second in zip(digits[::2], digits[1::2], strict=False):
        odd = diagrams.differ(first, second)
        carry = diagrams.either(diagrams.both(first, second), diagrams.both(odd, total))
        carries += [carry] if carry else []
        total = diagrams.differ(total, odd)
    return total, carries
