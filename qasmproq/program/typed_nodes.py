"""Building the expressions whose type follows from their parts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qasmproq.diagnostics import ProqError
from qasmproq.program.linear_index import linear_slice
from qasmproq.program.nodes import Binary, Braced, Const, Expr, Index, Range, Ref, Unary
from qasmproq.program.symbols import Symbol
from qasmproq.program.types import ANY_SIZE, VOID, Type, binary_type, unary_type
from qasmproq.program.values import Unknown, Value, type_of


def const(value: Value) -> Const:
    return Const(value, type=type_of(value))


def ref(symbol: Symbol) -> Ref:
    return Ref(symbol, type=symbol.type or VOID)


def unary(operator: str, operand: Expr, start: int = 0, end: int = 0) -> Unary:
    return Unary(operator, operand, type=unary_type(operator, operand.type), start=start, end=end)


def binary(operator: str, left: Expr, right: Expr, start: int = 0, end: int = 0) -> Binary:
    if operator != "++":
        kind = binary_type(operator, left.type, right.type)
    elif ANY_SIZE in (left.type.size, right.type.size):
        kind = replace(left.type, size=ANY_SIZE)
    else:
        kind = replace(left.type, size=left.type.width + right.type.width)
    return Binary(operator, left, right, type=kind, start=start, end=end)


def index(base: Expr, subscripts: tuple[Expr, ...], start: int, end: int) -> Index:
    return Index(base, subscripts, type=_part_type(base.type, subscripts), start=start, end=end)


def _part_type(whole: Type, subscripts: Sequence[Expr]) -> Type:
    if not subscripts:
        return whole
    first, *deeper = subscripts
    count = _count(first, whole.width)
    if whole.element:
        element = _part_type(whole.element, deeper)
        return element if count is None else Type("array", count, element)
    if whole.kind == "qubit":
        return Type("qubit", count)
    return Type("bit", count) if whole.is_pattern or whole.kind == "int" else VOID


def _count(subscript: Expr, size: int) -> int | None:
    """None for a single index."""
    if isinstance(subscript, Braced):
        return len(subscript.items)
    if not isinstance(subscript, Range):
        return None
    with suppress(Unknown, ProqError):
        if size > 0 and isinstance(offsets := linear_slice(subscript, size, {})[1], range):
            return len(offsets)
    return ANY_SIZE
