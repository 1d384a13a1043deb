"""Working out all of a condition that does not depend on its qubits."""

from collections.abc import Container
from dataclasses import replace

from qasmproq.diagnostics import ProqError, Span, placed_at
from qasmproq.program.evaluation import evaluate, holds
from qasmproq.program.nodes import Binary, Braced, Const, Expr, Range, Ref, within
from qasmproq.program.symbols import Symbol
from qasmproq.program.typed_nodes import binary, const, parts_of, rewritten
from qasmproq.program.types import BOOL, CONNECTIVES, VOID
from qasmproq.program.values import Values, settled, type_of


def folded(expr: Expr, values: Values, registers: Container[Symbol], span: Span) -> Expr:
    """With no name left but `registers`. Raises `Unknown` for a value that is missing.

    A part that has no value, such as `1 / 0`, is an error unless the other side of an `&&` or an
    `||` settles the matter.
    """

    def fold(part: Expr) -> Expr:
        if isinstance(part, Binary) and part.operator in CONNECTIVES:
            with placed_at(part.span_in(span)):
                return _connected(part)
        if not _is_ready(part, registers):
            return part
        try:
            value = evaluate(part, values)
        except ProqError:
            return part
        kind = part.type if type_of(value) == VOID else type_of(value)
        return Const(value, type=kind, start=part.start, end=part.end)

    result = rewritten(expr, after=fold)
    for part in within(result):
        if isinstance(part, Expr) and _is_ready(part, registers):
            with placed_at(part.span_in(span)):
                settled(evaluate(part, values))
    return result


def _is_ready(part: Expr, registers: Container[Symbol]) -> bool:
    """Whether it has a value of its own, and all that this is made from is known."""
    if isinstance(part, Ref):
        return part.symbol not in registers
    return not isinstance(part, Range | Braced) and all(map(_is_constant, parts_of(part)))


def _is_constant(part: Expr) -> bool:
    if isinstance(part, Range | Braced):
        return all(map(_is_constant, parts_of(part)))
    return isinstance(part, Const)


def _connected(part: Binary) -> Expr:
    decisive = part.operator == "||"
    sides = part.left, part.right
    if any(isinstance(side, Const) and holds(side, {}) == decisive for side in sides):
        return replace(const(decisive), start=part.start, end=part.end)
    match [side for side in sides if not isinstance(side, Const)]:
        case []:
            return replace(const(not decisive), start=part.start, end=part.end)
        case [side]:
            return side if side.type == BOOL else binary("!=", side, const(0), side.start, side.end)
    return part
