"""Expressions that are easy to misread, or that some toolchain computes in its own way."""

from collections.abc import Iterator
from enum import Enum

from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.program.evaluation import known
from qasmproq.program.nodes import (
    Assign,
    Binary,
    Cast,
    Const,
    Declare,
    Expr,
    GateCall,
    Index,
    Node,
    Unary,
    children,
    within,
)
from qasmproq.program.types import COMPARISONS, Type
from qasmproq.program.values import Bits, Values, converted, number, type_of


class Pitfall(Enum):
    """What a toolchain does, and the way round it."""

    REAL_DIVISION = "divides these integers as real numbers", "write `floor(1.0 * a / b)`"
    UNBOUNDED_BITS = "ignores the width of this `uint`", "mask the result, as in `(~a) & 15`"
    UNBOUNDED_STORE = "does not wrap this value to its variable's width", "take it modulo 2**width"
    REVERSED_REGISTER = (
        "takes index 0 of this register for its most significant bit",
        "test its bits one by one, as in `c[0] && !c[1]`",
    )


def pitfalls(node: Node, values: Values) -> Iterator[tuple[Pitfall, Expr]]:
    """Those whose result would differ, as far as `values` can tell."""
    for part in within(node):
        match part:
            case Binary("/") if _drops_a_remainder(part, values):
                yield Pitfall.REAL_DIVISION, part
            case Unary("~", operand) | Binary("<<", operand) if _outgrows(part, operand, values):
                yield Pitfall.UNBOUNDED_BITS, part
            case Binary(operator, left, right) if operator in COMPARISONS:
                for register, other in ((left, right), (right, left)):
                    if _is_register(register) and not _reads_alike(other, register.type, values):
                        yield Pitfall.REVERSED_REGISTER, register
            case Cast(operand) if _is_register(operand) and part.type.kind in ("int", "uint"):
                yield Pitfall.REVERSED_REGISTER, operand
            case Assign(Expr() as target, value) if _wraps(value, target.type, values):
                yield Pitfall.UNBOUNDED_STORE, value
            case Declare(symbol, Expr() as value) if _wraps(value, symbol.type, values):
                yield Pitfall.UNBOUNDED_STORE, value


def warn_of_dropped_remainders(
    call: GateCall, values: Values, span: Span, diagnostics: Diagnostics
) -> None:
    """`rx(1/2 * pi)` is no rotation at all. In an index or a cast, it is surely meant."""
    pending: list[Node] = [*call.arguments, *call.modifiers]
    while pending:
        part = pending.pop()
        if isinstance(part, Binary) and part.operator == "/" and _drops_a_remainder(part, values):
            message = "this is an integer division, so its remainder is dropped"
            hint = "for the exact quotient, make one side a float, as in `1.0 * k / 4`"
            diagnostics.warn(part.span_in(span), message, hint)
        if not isinstance(part, Const | Index) and not (
            isinstance(part, Cast) and part.type.is_integral
        ):
            pending += children(part)


def _drops_a_remainder(division: Binary, values: Values) -> bool:
    is_integral = division.left.type.is_integral and division.right.type.is_integral
    remainder = Binary("%", division.left, division.right)
    return is_integral and bool(known(remainder, values))


def _outgrows(result: Expr, operand: Expr, values: Values) -> bool:
    if operand.type.kind != "uint" or operand.type.size is None:
        return False
    if isinstance(result, Binary):
        plain = Binary("<<", Cast(operand, type=Type("int")), result.right)
        bounded, unbounded = known(result, values), known(plain, values)
        return bounded is None or unbounded is None or number(bounded) != number(unbounded)
    return True


def _wraps(value: Expr, kind: Type | None, values: Values) -> bool:
    if kind is None or kind.kind not in ("int", "uint") or value.type.kind not in ("int", "uint"):
        return False
    exact = known(value, values)
    is_integer = exact is not None and type_of(exact).is_integral
    return exact is not None and is_integer and number(converted(exact, kind)) != number(exact)


def _is_register(expr: Expr) -> bool:
    return expr.type.kind == "bit" and expr.type.width > 1 and not isinstance(expr, Const)


def _reads_alike(other: Expr, register: Type, values: Values) -> bool:
    """Whether it is another register, or a number whose bits are the same from either end."""
    value = known(other, values) if other.type.is_integral else None
    if value is None or (isinstance(value, Bits) and not isinstance(other, Const)):
        return _is_register(other)
    bits = Bits.of(int(number(value).real), register.width).items
    return bits == bits[::-1]
