"""Conditions that are valid OpenQASM, but seldom mean what their author meant."""

from qasmproq.diagnostics import Diagnostics, Span, did_you_mean, error
from qasmproq.language.tokens import quoted
from qasmproq.program.nodes import Binary, Builtin, Expr, Index, Ref, Unary, within
from qasmproq.program.operators import FUNCTIONS
from qasmproq.program.printer import BINDING
from qasmproq.program.types import BITWISE, BOOL, COMPARISONS, VOID

_FUNCTION_NAMES = [*filter(str.isidentifier, FUNCTIONS), "rotl", "rotr", "sizeof"]
_FUNCTION_HINTS = {
    "not": "write `!(...)`",
    "abs": "compare both ways, as in `a - b < 2 && b - a < 2`",
    "len": "write `sizeof(q)`",
    "parity": "write `popcount(q) % 2`",
    "sum": "`popcount(q)` counts the ones",
    "weight": "`popcount(q)` counts the ones",
}


def check_terms(condition: Expr, span: Span) -> None:
    """For the condition as it was parsed."""
    is_register = isinstance(condition, Ref | Index) and condition.type.width != 1
    if is_register and condition.type.kind in ("qubit", "bit"):
        name = span.text
        hint = f"compare it, as in `{name} == 0`"
        if condition.type.kind == "qubit":
            hint += f", or give its state, as in `{name} in PREDICATE`"
        raise error(span, f"{quoted(name)} is a register, not a condition", hint)
    for part in within(condition):
        match part:
            case Ref(symbol) if symbol.fault:
                if symbol.name in ("True", "False"):
                    hint = f"write `{symbol.name.lower()}`"
                    raise error(part.span_in(span), f"unknown name `{symbol.name}`", hint)
                raise symbol.fault.at(part.span_in(span))
            case Builtin(name) if name not in _FUNCTION_NAMES:
                guess = _FUNCTION_HINTS.get(name.lower()) or did_you_mean(name, _FUNCTION_NAMES)
                message = f"a condition cannot call `{name}`"
                raise error(part.span_in(span), message, guess or "use OpenQASM's own functions")
            case Binary("++", left, right) if BOOL in (left.type, right.type):
                hint = "put brackets around it, as in `(a ++ b) == 9`"
                raise error(part.span_in(span), "`++` binds more loosely than a comparison", hint)


def check_operators(condition: Expr, span: Span, diagnostics: Diagnostics) -> None:
    """For the condition in which qubits have become integers."""
    for part in within(condition):
        match part:
            case Binary(operator) if operator in COMPARISONS:
                _refuse_chain(part, span)
                _warn_of_negative_remainder(part, span, diagnostics)
            case Binary(operator) if operator in BITWISE:
                _warn_of_binding(part, span, diagnostics)


def _refuse_chain(comparison: Binary, span: Span) -> None:
    first = comparison.left
    if not isinstance(first, Binary) or not _is_bare(first, comparison):
        return
    if BINDING[first.operator] == BINDING[comparison.operator]:
        middle = first.right.span_in(span).text
        rest = Span(span.file, span.start + first.end, span.start + comparison.end).text
        hint = f"write `{first.span_in(span).text} && {middle}{rest}`"
        message = "comparisons do not chain: this would compare a truth value"
        raise error(comparison.span_in(span), message, hint)


def _warn_of_binding(operation: Binary, span: Span, diagnostics: Diagnostics) -> None:
    """`a & 3 == 1` is `a & (3 == 1)`. Between single bits, `^` gives the same either way."""
    for side, other in ((operation.left, operation.right), (operation.right, operation.left)):
        is_comparison = isinstance(side, Binary) and side.operator in COMPARISONS
        is_harmless = other.type in (BOOL, VOID) or (
            operation.operator == "^" and other.type.width == 1
        )
        if is_comparison and _is_bare(side, operation) and not is_harmless:
            operator = operation.operator
            message = f"{quoted(side.span_in(span).text)} is worked out before the `{operator}`"
            hint = f"put brackets around the `{operator}`, as in `(a {operator} b) == c`"
            if operator == "^":
                hint += "; `^` is exclusive or, and the power is `**`"
            diagnostics.warn(operation.span_in(span), message, hint)


def _warn_of_negative_remainder(comparison: Binary, span: Span, diagnostics: Diagnostics) -> None:
    """A right subtractor fails `out == (a - b) % 16`, which in Python it would pass."""
    for side, other in ((comparison.left, comparison.right), (comparison.right, comparison.left)):
        match side, other:
            case Binary("%", Binary("-", Ref()) | Unary("-", Ref())), Ref():
                message = "this remainder is negative where the left side of its `%` is"
                hint = "to wrap round, add the modulus first, as in `(a + 16 - b) % 16`"
                diagnostics.warn(side.span_in(span), message, hint)


def _is_bare(side: Expr, whole: Binary) -> bool:
    """A node's text leaves out its own brackets, but holds those of its sides."""
    return side.start == whole.start or side.end == whole.end
