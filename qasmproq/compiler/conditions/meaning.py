"""The span of the basis states in which a condition holds."""

from collections.abc import Container, Iterator
from contextlib import contextmanager

from qasmproq.compiler.conditions.folding import folded
from qasmproq.compiler.conditions.reading import TypedCondition
from qasmproq.compiler.conditions.tabulation import Positions, qubits_of
from qasmproq.compiler.conditions.translation import NeedsTable, Truth, truth_of
from qasmproq.compiler.conditions.unbounded import with_short_exponents
from qasmproq.diagnostics import Code, ProqError, error, placed_at
from qasmproq.language.limits import MAX_TABULATED_QUBITS
from qasmproq.passes.logic.diagrams import FALSE, DiagramTooLarge
from qasmproq.passes.logic.encoding import diagram_of
from qasmproq.passes.logic.formulas import Formula, Not, Or, Sum, constant
from qasmproq.passes.subspace.conditions import subspace_where
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.program.evaluation import holds
from qasmproq.program.expression_parser import TOO_DEEP
from qasmproq.program.nodes import Const, Expr, Ref, within
from qasmproq.program.types import VOID
from qasmproq.program.values import Values, Word


def meaning_of(condition: TypedCondition, values: Values) -> Subspace | bool:
    """On `condition.qubits`. It is True if every state passes, and False if none does.

    Raises `Unknown` if `values` lack one of the condition's variables.
    """
    formula = formula_of(condition, values)
    if isinstance(formula, Sum) and not formula.terms:
        return bool(formula.constant)
    with _faults_of(condition):
        subspace = subspace_where(len(condition.qubits), formula)
    return subspace if subspace.rank and subspace.factors else bool(subspace.rank)


def formula_of(condition: TypedCondition, values: Values | None = None) -> Formula:
    """Where it holds, on the positions of its `registers`. `values` are of its other variables."""
    with _faults_of(condition):
        expr = folded(condition.expr, values or {}, condition.registers, condition.span)
        if isinstance(expr, Const):
            return constant(int(holds(expr, {})))
        return _truth(condition, expr).true


@contextmanager
def _faults_of(condition: TypedCondition) -> Iterator[None]:
    try:
        with placed_at(condition.span):
            yield
    except RecursionError:
        raise error(condition.span, TOO_DEEP) from None


def required(condition: TypedCondition, meaning: Subspace | bool) -> Subspace:
    """A condition that no state satisfies is an error."""
    if meaning is False:
        message = "this condition is never true, so no state can satisfy it"
        raise error(condition.span, message, ranges_hint(condition), Code.UNSATISFIABLE)
    return Subspace(len(condition.qubits), ()) if meaning is True else meaning


def ranges_hint(condition: TypedCondition) -> str:
    """What is most often overlooked in a condition that is never true, or always."""
    registers = list(condition.registers.values())
    if not registers:
        return "it names no qubit and no measured bit"
    ranges = [
        f"`{register.label}` is from 0 to {2**width - 1 if width <= 32 else f'2**{width} - 1'}"
        for register in registers[:3]
        for width in [len(register.positions)]
    ]
    return f"{', '.join(ranges)}, and integers do not wrap"


def _truth(condition: TypedCondition, expr: Expr) -> Truth:
    positions = {symbol: register.positions for symbol, register in condition.registers.items()}
    shortened = with_short_exponents(expr, positions)
    try:
        truth = truth_of(shortened, positions)
    except NeedsTable as obstacle:
        for ones in ((), qubits_of(expr, positions)):
            _require_value(condition, expr, ones)
        raise _too_wide(condition, obstacle.part, positions) from None
    if truth.false:
        try:
            undefined = diagram_of(Not(Or((truth.true, truth.false))))
        except DiagramTooLarge:
            message = "it cannot be shown that this condition has a value in every state"
            hint = "write each part of it as an assertion of its own"
            raise error(None, message, hint, Code.TOO_WIDE) from None
        if undefined.root != FALSE:
            _require_value(condition, expr, undefined.solution())
            raise error(None, "this is neither true nor false", "compare it with a number")
    return truth


def _require_value(condition: TypedCondition, expr: Expr, ones: Container[int]) -> None:
    """Raises what keeps `expr` from having a value in the basis state with these ones."""
    numbers = {
        symbol: sum((qubit in ones) << digit for digit, qubit in enumerate(register.positions))
        for symbol, register in condition.registers.items()
    }
    values = {symbol: Word(symbol.type or VOID, number) for symbol, number in numbers.items()}
    try:
        folded(expr, values, (), condition.span)
    except ProqError as failure:
        fault = failure.diagnostics[0]
        mentioned = {
            part.symbol: None
            for part in within(expr)
            if isinstance(part, Ref)
            and (not fault.span or fault.span.holds(part.span_in(condition.span).original))
        }
        state = " ".join(f"{symbol.name}={_shown(numbers[symbol])}" for symbol in mentioned)
        hint = "rule those states out first, as in `b != 0 && a / b == 1` or `x < 9 && y == 1 << x`"
        raise error(fault.span, f"where {state}, {fault.message}", hint) from None


def _shown(number: int) -> str:
    return str(number) if number.bit_length() <= 64 else f"{number:#x}"[:18] + "..."


def _too_wide(condition: TypedCondition, part: Expr, positions: Positions) -> ProqError:
    width = len(qubits_of(part, positions))
    limit = f"the limit of {MAX_TABULATED_QUBITS} qubits"
    if width > MAX_TABULATED_QUBITS:
        message = f"this needs a truth table on {width:,} qubits, which is more than {limit}"
    else:
        message = f"this is not always a whole number, which it must be past {limit}"
    hint = (
        "assert on slices of the registers; sums, comparisons, bitwise operators, `popcount`, and "
        "`*` by a constant or `%` by a power of two work at any width"
    )
    return error(part.span_in(condition.span), message, hint, Code.TOO_WIDE)
