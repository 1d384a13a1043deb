"""What may have been meant where an expression or a gate call was written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import combinations
from typing import Any, TypeVar

from qasmproq.localisation.angles import negated
from qasmproq.program.nodes import (
    Binary,
    Const,
    Expr,
    GateCall,
    Modifier,
    Node,
    Ref,
    Unary,
    children,
)
from qasmproq.program.symbols import Scope
from qasmproq.program.typed_nodes import binary, const, ref
from qasmproq.program.values import Bits

N = TypeVar("N", bound=Node)

_MISTAKEN_FOR = {
    "+": ["-"],
    "-": ["+"],
    "*": ["/"],
    "/": ["*"],
    "&&": ["||"],
    "||": ["&&"],
    "==": ["!="],
    "!=": ["=="],
    "<": ["<=", ">"],
    "<=": ["<"],
    ">": [">=", "<"],
    ">=": [">"],
}
_OTHER_CONTROL = {"ctrl": Modifier("negctrl"), "negctrl": Modifier("ctrl")}


class Size(IntEnum):
    """How much an edit changes. The smaller is the likelier."""

    SLIP = 1
    REWRITE = 2
    INSERTION = 3
    CONDITIONAL_INSERTION = 4


def with_part(node: N, old: Node, new: Node) -> N:
    """`node` with `new` in the place of that very `old`."""
    if node is old:
        return new  # type: ignore[return-value]
    names: tuple[str, ...] = node.__match_args__
    changes: dict[str, Any] = {}
    for name in names:
        if isinstance(part := getattr(node, name), Node):
            changes[name] = with_part(part, old, new)
        elif isinstance(part, tuple):
            changes[name] = tuple(with_part(item, old, new) for item in part)
    return replace(node, **changes)


def slips_in(expr: Expr, scope: Scope) -> Iterator[tuple[Expr, Expr]]:
    """Each part of `expr`, with what differs from it by one number, name or operator."""
    match expr:
        case Const(bool() as value):
            yield expr, const(not value)
        case Const(int()):
            yield from ((expr, shifted(expr, by)) for by in (1, -1) if expr.value or by > 0)
        case Const(Bits() as bits):
            flips = (Bits.of(bits.pattern ^ 1 << bit, bits.width) for bit in range(bits.width))
            yield from ((expr, const(flipped)) for flipped in flips)
        case Ref(symbol):
            for other in scope.symbols():
                is_like = (other.role, other.type) == (symbol.role, symbol.type)
                if is_like and other is not symbol and scope.lookup_strictly(other.name) is other:
                    yield expr, ref(other)
            if expr.type.is_integral:
                yield from ((expr, shifted(expr, by)) for by in (1, -1))
        case Unary(_, operand):
            yield expr, operand
        case Binary(operator, left, right):
            for other_operator in _MISTAKEN_FOR.get(operator, ()):
                yield expr, replace(expr, operator=other_operator)
            if operator == "-":
                yield expr, replace(expr, left=right, right=left)
    for part in children(expr):
        assert isinstance(part, Expr)
        if isinstance(expr, Binary) and expr.operator in "+-" and part == const(1):
            yield from ((expr, shifted(expr, by)) for by in (1, -1) if part is expr.right)
        else:
            yield from slips_in(part, scope)


def shifted(expr: Expr, by: int) -> Expr:
    """`expr + by`, folded into a number that ends it."""
    match expr:
        case Const(int() as value):
            return const(value + by)
        case Binary("+" | "-" as sign, left, Const(int() as value)):
            expr, by = left, by + (value if sign == "+" else -value)
    return binary("+" if by > 0 else "-", expr, const(abs(by))) if by else expr


def angle_slips(angle: Expr, scope: Scope) -> Iterator[Expr]:
    yield negated(angle)
    match angle:
        case Binary("/", left, Const(int() as divisor)):
            yield replace(angle, right=const(2 * divisor))
            if divisor % 2 == 0:
                yield left if divisor == 2 else replace(angle, right=const(divisor // 2))
        case Const(float() as value, text) if not (text or "").isalpha():
            yield from (const(value / 2), const(value * 2))
        case Const(int() as value):
            yield from (const(value / 2 if value % 2 else value // 2), const(value * 2))
        case _:
            yield from (binary("/", angle, const(2)), binary("*", const(2), angle))
    yield from (with_part(angle, *slip) for slip in slips_in(angle, scope))


def with_argument(call: GateCall, index: int, argument: Expr) -> GateCall:
    return replace(call, arguments=_with_item(call.arguments, index, argument))


def with_operand(call: GateCall, index: int, operand: Expr) -> GateCall:
    return replace(call, operands=_with_item(call.operands, index, operand))


def reorderings(call: GateCall) -> Iterator[GateCall]:
    for field in ("operands", "arguments"):
        items = getattr(call, field)
        for first, second in combinations(range(len(items)), 2):
            exchanged = _with_item(_with_item(items, first, items[second]), second, items[first])
            yield replace(call, **{field: exchanged})  # type: ignore[arg-type]
    if len(call.operands) > 3:
        yield replace(call, operands=call.operands[::-1])


def modifier_slips(call: GateCall, scope: Scope) -> Iterator[GateCall]:
    for index, modifier in enumerate(call.modifiers):
        others: Sequence[Modifier] = ()
        if modifier.kind in _OTHER_CONTROL:
            others = [replace(_OTHER_CONTROL[modifier.kind], argument=modifier.argument)]
        elif modifier.argument:
            others = [Modifier("pow", power) for power in angle_slips(modifier.argument, scope)]
        for other in others:
            yield replace(call, modifiers=_with_item(call.modifiers, index, other))
        if modifier.kind == "inv":
            yield replace(call, modifiers=call.modifiers[:index] + call.modifiers[index + 1 :])
    if call.definition and not scope.qasm2:
        yield inverted(call)


def inverted(call: GateCall) -> GateCall:
    if call.modifiers[:1] == (Modifier("inv"),):
        return replace(call, modifiers=call.modifiers[1:])
    return replace(call, modifiers=(Modifier("inv"), *call.modifiers))


def _with_item(items: tuple[N, ...], index: int, item: N) -> tuple[N, ...]:
    return (*items[:index], item, *items[index + 1 :])
