"""Formulas over the values of qubits in a basis state.

Every formula has an unbounded integer value. A truth value is 0 or 1, and any value but 0 is true.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The check of a table on so many qubits can take 65,535 two-qubit gates.
MAX_TABLE_WIDTH = 16


@dataclass(frozen=True)
class Unsigned:
    """The number that some qubits spell, the first of them least significant."""

    qubits: tuple[int, ...]


@dataclass(frozen=True)
class Sum:
    """`constant` plus each formula times its coefficient."""

    terms: tuple[tuple[int, "Formula"], ...] = ()
    constant: int = 0


@dataclass(frozen=True)
class Popcount:
    """The number of ones in an operand that is never negative."""

    operand: "Formula"


@dataclass(frozen=True)
class Digits:
    """floor(operand / 2^start) mod 2^count, which is never negative. No `count` keeps them all."""

    operand: "Formula"
    start: int
    count: int | None


@dataclass(frozen=True)
class Bitwise:
    """Digit by digit, in two's complement."""

    operator: Literal["&", "|", "^"]
    left: "Formula"
    right: "Formula"


@dataclass(frozen=True)
class Comparison:
    operator: Literal["==", "!=", "<", "<=", ">", ">="]
    left: "Formula"
    right: "Formula"


@dataclass(frozen=True)
class Not:
    operand: "Formula"


@dataclass(frozen=True)
class And:
    operands: tuple["Formula", ...]


@dataclass(frozen=True)
class Or:
    operands: tuple["Formula", ...]


@dataclass(frozen=True)
class Table:
    """Byte i of `truth` is the value where distinct `qubits` spell i, highest digit first."""

    qubits: tuple[int, ...]
    truth: bytes = field(repr=False)

    @classmethod
    def of(cls, qubits: tuple[int, ...], values: ArrayLike) -> "Table":
        return cls(qubits, np.asarray(values, dtype=np.bool_).tobytes())

    @property
    def values(self) -> NDArray[np.bool_]:
        """With one axis for each qubit."""
        return np.frombuffer(self.truth, dtype=np.bool_).reshape((2,) * len(self.qubits))


Formula = Unsigned | Sum | Popcount | Digits | Bitwise | Comparison | Not | And | Or | Table


def constant(value: int) -> Sum:
    return Sum((), value)


def operands_of(formula: Formula) -> tuple[Formula, ...]:
    match formula:
        case Unsigned() | Table():
            return ()
        case Sum():
            return tuple(term for _, term in formula.terms)
        case Popcount() | Digits() | Not():
            return (formula.operand,)
        case Bitwise() | Comparison():
            return formula.left, formula.right
        case And() | Or():
            return formula.operands


def qubits_in(formula: Formula) -> Iterator[int]:
    """In the order of their appearance, with repeats."""
    if isinstance(formula, Unsigned | Table):
        yield from formula.qubits
    for operand in operands_of(formula):
        yield from qubits_in(operand)


def substituted(formula: Formula, places: Mapping[int, int], values: Mapping[int, int]) -> Formula:
    """With each qubit q moved to `places[q]`, or else replaced by `values[q]`, or else by 0."""

    def within(formula: Formula) -> Formula:
        match formula:
            case Unsigned(qubits) if all(qubit in places for qubit in qubits):
                return Unsigned(tuple(places[qubit] for qubit in qubits))
            case Unsigned(qubits):
                digits = list(enumerate(qubits))
                kept = ((1 << at, Unsigned((places[q],))) for at, q in digits if q in places)
                return Sum(tuple(kept), sum(values.get(q, 0) << at for at, q in digits))
            case Table(qubits):
                index = tuple(slice(None) if q in places else values.get(q, 0) for q in qubits)
                moved = tuple(places[qubit] for qubit in qubits if qubit in places)
                return Table.of(moved, formula.values[index])
            case Sum(terms):
                return replace(formula, terms=tuple((c, within(term)) for c, term in terms))
            case Popcount() | Digits() | Not():
                return replace(formula, operand=within(formula.operand))
            case Bitwise() | Comparison():
                return replace(formula, left=within(formula.left), right=within(formula.right))
            case And() | Or():
                return replace(formula, operands=tuple(map(within, formula.operands)))

    return within(formula)


def clauses_of(formula: Formula) -> Iterator[Formula]:
    """Formulas that are all true just where `formula` is."""
    match formula:
        case And(operands):
            for operand in operands:
                yield from clauses_of(operand)
        case Not(Or(operands)):
            yield from clauses_of(And(tuple(map(Not, operands))))
        case Not(Not(operand)):
            yield from clauses_of(operand)
        case _:
            yield formula
