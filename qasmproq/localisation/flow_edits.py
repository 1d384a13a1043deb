"""The edits of all but gate calls. They change the way that a run takes, so no sweep can tell."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from qasmproq.diagnostics import ProqError, Span
from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.variants import Size, angle_slips, shifted, slips_in, with_part
from qasmproq.program.bodies import Place
from qasmproq.program.evaluation import holds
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
from qasmproq.program.values import Unknown, Values
from qasmproq.source.tree import Statement

# The statements that the failing run came to, with the values of the variables each time.
Reached = Mapping[Statement, Sequence[Values]]

# A register of up to so many bits is compared with each of its values.
_FEW_BITS = 4
# Measurements and resets are many and seldom wrong, so loops and conditions are tried first.
_DOUBT_OF_A_READOUT = 0.5


def flow_edits(editor: Editor, reached: Reached) -> Iterator[Edit]:
    for statement, visits in reached.items():
        place = editor.places[statement]
        for span, node in expressions_of(statement, place.scope):
            is_spaced = any(f" {sign} " in span.text for sign in ("+", "-", "*", "/", "==", "<"))
            doubt = _DOUBT_OF_A_READOUT if isinstance(node, Measure | Reset) else 0.0
            for old, new in _variants(node, place):
                if isinstance(node, Arm) and _decide_alike(old, new, visits):
                    continue
                text = printed(new, place.scope.qasm2)
                text = text if is_spaced else text.replace(" ", "")
                yield Edit(_balanced(old.span_in(span)), text, Size.SLIP, doubt, is_of_flow=True)
            if _is_call(node) or isinstance(node, Measure | Reset):
                yield Edit(*editor.replacing(statement, ()), Size.REWRITE, is_of_flow=True)


def missing_calls(editor: Editor, reached: Reached) -> Iterator[Edit]:
    """A subroutine call like one that the program has, before each statement of its block."""
    for statement in reached:
        place = editor.places[statement]
        for _, node in expressions_of(statement, place.scope):
            if not isinstance(node, Assign) or not _is_call(node):
                continue
            calls = chain([node.value], (with_part(node.value, *v) for v in _variants(node, place)))
            for text in (f"{printed(call, place.scope.qasm2)};" for call in calls):
                for gap in filter(reached.__contains__, editor.siblings(statement)):
                    for host in editor.hosts(gap)[:1]:
                        inserted = editor.inserting(text, host, is_before=host is gap)
                        doubt = float(host is not statement)
                        yield Edit(*inserted, Size.INSERTION, doubt, is_of_flow=True)


def _decide_alike(old: Expr, new: Expr, visits: Sequence[Values]) -> bool:
    """If so, the failing run takes the same way as before, and fails again."""
    with suppress(Unknown, ProqError):
        return all(holds(old, values) == holds(new, values) for values in visits)
    return False


def _is_call(node: Node) -> bool:
    return isinstance(node, Assign) and node.target is None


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
