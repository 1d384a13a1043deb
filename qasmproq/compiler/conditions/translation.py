"""From a folded condition to a formula: with its structure where it has one, or else as a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeGuard

from qasmproq.compiler.conditions import arithmetic
from qasmproq.compiler.conditions.arithmetic import total
from qasmproq.compiler.conditions.tabulation import Positions, qubits_of, tabulated
from qasmproq.language.limits import MAX_TABULATED_QUBITS
from qasmproq.passes.logic.formulas import (
    And,
    Comparison,
    Formula,
    Not,
    Or,
    Popcount,
    Table,
    Unsigned,
    constant,
)
from qasmproq.program.nodes import Binary, Builtin, Cast, Const, Expr, Ref, Unary
from qasmproq.program.typed_nodes import binary, const
from qasmproq.program.types import BOOL, CONNECTIVES
from qasmproq.program.values import Value, integer, type_of


class NeedsTable(Exception):
    """`part` has no structure that the passes know, and it is not to be tabulated by itself."""

    def __init__(self, part: Expr) -> None:
        self.part = part


@dataclass(frozen=True)
class Truth:
    """`false` is given only if there may be states where it is neither, as `a / b == 1` has."""

    true: Formula
    false: Formula | None = None

    @property
    def negation(self) -> "Truth":
        return Truth(self.false, self.true) if self.false else Truth(Not(self.true))


def truth_of(expr: Expr, positions: Positions) -> Truth:
    """Raises `NeedsTable` for a part on too many qubits."""
    match expr:
        case Unary("!", operand):
            return truth_of(operand, positions).negation
        case Binary(operator) if operator in CONNECTIVES:
            parts = [truth_of(side, positions) for _, side in _chain(expr, operator)]
            joined, dual = (And, Or) if operator == "&&" else (Or, And)
            true = joined(tuple(part.true for part in parts))
            if not any(part.false for part in parts):
                return Truth(true)
            return Truth(true, dual(tuple(part.negation.true for part in parts)))
    qubits = qubits_of(expr, positions)
    is_narrow = len(qubits) <= MAX_TABULATED_QUBITS
    try:
        return Truth(_Numbers(positions, is_wide=not is_narrow).structured(expr))
    except NeedsTable:
        if not is_narrow:
            raise
    column = tabulated(expr if expr.type == BOOL else binary("!=", expr, const(0)), positions)
    table = Table.of(qubits, column.spread(value is True for value in column.values))
    if None not in column.values:
        return Truth(table)
    return Truth(table, Table.of(qubits, column.spread(value is False for value in column.values)))


@dataclass(frozen=True)
class _Numbers:
    """Where the whole `is_wide`, it cannot be a table, so a narrow part such as `a * b` is one."""

    positions: Positions
    is_wide: bool

    def number(self, expr: Expr) -> Formula:
        try:
            return self.structured(expr)
        except NeedsTable:
            qubits = qubits_of(expr, self.positions)
            if not self.is_wide or not 0 < len(qubits) <= MAX_TABULATED_QUBITS:
                raise
        return self._by_digits(expr, qubits)

    def structured(self, expr: Expr) -> Formula:
        match expr:
            case Const(value) if type_of(value).is_integral:
                return constant(integer(value))
            case Ref(symbol):
                return Unsigned(tuple(self.positions[symbol]))
            case Binary("==", left, right):
                return arithmetic.equality(self._compared(left), self._compared(right))
            case Binary("!=" | "<" | "<=" | ">" | ">=" as comparison, left, right):
                return Comparison(comparison, self._compared(left), self._compared(right))
            case Binary("&&" | "||") | Unary("!"):
                if not (truth := truth_of(expr, self.positions)).false:
                    return truth.true
            case _ if expr.type.is_integral and (formula := self._arithmetic(expr)):
                return formula
        raise NeedsTable(expr)

    def _compared(self, side: Expr) -> Formula:
        """`floor` and `sqrt` give whole numbers as floats."""
        match side:
            case Const(float(value)) if value.is_integer():
                return constant(int(value))
        return self.number(side)

    def _arithmetic(self, expr: Expr) -> Formula | None:
        match expr:
            case Binary("+" | "-"):
                terms = _chain(expr, "+", "-")
                return total((-1 if sign == "-" else 1, self.number(term)) for sign, term in terms)
            case Binary("&" | "|" | "^" as operator):
                sides = [self.number(side) for _, side in _chain(expr, operator)]
                return arithmetic.bitwise(operator, sides)
            case Binary("*" | "/" | "%" | "<<" | ">>" as name, left, right):
                return self._operation(name, left, right)
            case Builtin("mod", [left, right]):
                return self._operation("%", left, right)
            case Unary("-", operand):
                return total([(-1, self.number(operand))])
            case Unary("~", operand):
                ones = -1 if expr.type.kind == "int" else (1 << expr.type.width) - 1
                return total([(-1, self.number(operand))], ones)
            case Builtin("popcount", [operand]):
                counted = self.number(operand)
                return Popcount(counted) if arithmetic.bounds(counted)[0] >= 0 else None
            case Cast(operand) if not expr.type.kind == operand.type.kind == "bit":
                return arithmetic.cast(self.number(operand), expr.type)
        return None

    def _operation(self, operator: str, left: Expr, right: Expr) -> Formula | None:
        sides = self.number(left), self.number(right)
        formula = arithmetic.operation(operator, *sides)
        if formula is None and self.is_wide:
            return arithmetic.by_comparisons(operator, *sides)
        return formula

    def _by_digits(self, expr: Expr, qubits: tuple[int, ...]) -> Formula:
        """Its least value, plus one table for each digit of the excess."""
        column = tabulated(expr, self.positions)
        numbers = [integer(value) for value in column.values if _is_whole(value)]
        if len(numbers) < len(column.values):
            raise NeedsTable(expr)
        least = min(numbers)
        return total(
            (
                (1 << at, Table.of(qubits, column.spread(n - least >> at & 1 for n in numbers)))
                for at in range((max(numbers) - least).bit_length())
            ),
            least,
        )


def _is_whole(value: Value | None) -> TypeGuard[Value]:
    return value is not None and type_of(value).is_integral


def _chain(expr: Expr, *operators: str) -> Iterator[tuple[str, Expr]]:
    """The operands of `a + b - c`, each with the operator before it."""
    links = []
    while isinstance(expr, Binary) and expr.operator in operators:
        links.append((expr.operator, expr.right))
        expr = expr.left
    yield operators[0], expr
    yield from reversed(links)
