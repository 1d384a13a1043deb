"""The edits of all but gate calls. They change the way that a run takes, so no sweep can tell."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from qasmproq.diagnostics import Span
from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.variants import Size, angle_slips, shifted, slips_in, with_part
from qasmproq.program.bodies import Place
from qasmproq.program.nodes import (
    Arm,
    Assign,
    Binary,
    Call,
    Const,
    Declare,
    Expr,
    For,
    Measure,
    Node,
    Range,
    Reset,
    While,
    within,
)
from qasmproq.program.printer import printed
from qasmproq.program.statement_parser import expressions_of
from qasmproq.program.typed_nodes import const, unary
from qasmproq.source.tree import Statement

# A register of up to so many bits is compared with each of its values.
_FEW_BITS = 4


def flow_edits(editor: Editor, statements: Iterable[Statement]) -> Iterator[Edit]:
    for statement in statements:
        place = editor.places[statement]
        for span, node in expressions_of(statement, place.scope):
            is_spaced = any(f" {sign} " in span.text for sign in ("+", "-", "*", "/", "==", "<"))
            for old, new in _variants(node, place):
                text = printed(new, place.scope.qasm2)
                text = text if is_spaced else text.replace(" ", "")
                yield Edit(_balanced(old.span_in(span)), text, Size.SLIP)
            is_call = isinstance(node, Assign) and node.target is None
            if is_call or isinstance(node, Measure | Reset):
                yield Edit(*editor.replacing(statement, ()), Size.REWRITE)


def _variants(node: Node, place: Place) -> Iterator[tuple[Expr, Expr]]:
    match node:
        case For(_, Range(first, last, _)):
            for bound in filter(None, (last, first)):
                yield from ((bound, shifted(bound, by)) for by in (1, -1))
        case Arm(Expr() as condition, _) | While(condition, _) if place.statement.kind != "switch":
            yield from ((condition, each) for each in _conditions(condition, place))
        case Measure(operand, target):
            for part in filter(None, (operand, target)):
                yield from _slips(part, place)
        case Reset(operand):
            yield from _slips(operand, place)
        case Assign(None, Call() as call):
            for argument in call.arguments:
                yield from _slips(argument, place)
            for first_argument, second in zip(call.arguments, call.arguments[1:], strict=False):
                exchanged = (
                    second if a is first_argument else first_argument if a is second else a
                    for a in call.arguments
                )
                yield call, replace(call, arguments=tuple(exchanged))
        case Assign(_, value) | Declare(_, Expr() as value):
            yield from _slips(value, place)


def _slips(expr: Expr, place: Place) -> Iterator[tuple[Expr, Expr]]:
    if expr.type.kind in ("float", "angle"):
        yield from ((expr, each) for each in angle_slips(expr, place.scope))
    else:
        yield from ((expr, with_part(expr, *slip)) for slip in slips_in(expr, place.scope))


def _conditions(condition: Expr, place: Place) -> Iterator[Expr]:
    seen = {condition}
    for part in within(condition):
        match part:
            case Binary("==" | "!=", left, Const(int()) as value) if left.type.kind == "bit":
                others = map(const, range(1 << min(left.type.width, _FEW_BITS)))
                for other in (with_part(condition, value, each) for each in others):
                    if other not in seen:
                        seen.add(other)
                        yield other
    for _, other in _slips(condition, place):
        is_in_dialect = not place.scope.qasm2 or getattr(other, "operator", "") == "=="
        if is_in_dialect and other not in seen:
            yield other
    if not isinstance(condition, Binary) and not place.scope.qasm2:
        yield unary("!", condition)


def _balanced(span: Span) -> Span:
    """An expression's place leaves out brackets at its very ends, as in `(a + b) * c`."""
    start, end, text = span.start, span.end, span.file.text
    depth = lowest = 0
    for character in span.text:
        depth += (character == "(") - (character == ")")
        lowest = min(lowest, depth)
    for _ in range(-lowest):
        start = text.rindex("(", 0, start)
    for _ in range(depth - lowest):
        end = text.index(")", end) + 1
    return Span(span.file, start, end)
