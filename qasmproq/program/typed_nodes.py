"""Building the expressions whose type follows from their parts."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from qasmproq.diagnostics import ProqError
from qasmproq.program.linear_index import linear_slice
from qasmproq.program.nodes import (
    Binary,
    Braced,
    Builtin,
    Cast,
    Const,
    Expr,
    Index,
    Range,
    Ref,
    Unary,
    children,
)
from qasmproq.program.operators import builtin_type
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


def with_parts(expr: Expr, parts: Sequence[Expr]) -> Expr:
    """`expr` with these in the place of its own, and the type that follows from them."""
    match expr:
        case Unary(operator):
            return unary(operator, parts[0], expr.start, expr.end)
        case Binary(operator):
            return binary(operator, parts[0], parts[1], expr.start, expr.end)
        case Index():
            return index(parts[0], tuple(parts[1:]), expr.start, expr.end)
        case Builtin(name):
            kind = builtin_type(name, [part.type for part in parts])
            return replace(expr, arguments=tuple(parts), type=kind)
        case Cast():
            return replace(expr, operand=parts[0], sizes=())
        case Braced():
            return replace(expr, items=tuple(parts))
        case Range(first, last, step):
            given = iter(parts)
            first, last, step = (bound and next(given) for bound in (first, last, step))
            return replace(expr, first=first, last=last, step=step)
    return expr


def parts_of(expr: Expr) -> list[Expr]:
    """The expressions that its value is made from."""
    if isinstance(expr, Cast):
        return [expr.operand]
    return [part for part in children(expr) if isinstance(part, Expr)]


def rewritten(
    expr: Expr,
    before: Callable[[Expr], Expr | None] = lambda part: None,
    after: Callable[[Expr], Expr] = lambda part: part,
) -> Expr:
    """`before` may replace a part whole. `after` gets each other one, once its parts are done.

    It does not recurse, since a sum or a parity that is written out is as deep as it is long.
    """
    pending: list[tuple[Expr, int | None]] = [(expr, None)]
    done: list[Expr] = []
    while pending:
        part, count = pending.pop()
        if count is not None:
            first = len(done) - count
            done[first:] = [after(with_parts(part, done[first:]))]
        elif replacement := before(part):
            done.append(replacement)
        else:
            parts = parts_of(part)
            pending += [(part, len(parts)), *((each, None) for each in reversed(parts))]
    return done[0]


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
