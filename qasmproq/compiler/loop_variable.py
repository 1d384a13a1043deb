"""Putting a loop variable's value in the place of its name, so that the body means the same.

It becomes a plain number where that means the same, and keeps its type elsewhere: for a `uint[2]`,
`~k` becomes `~uint[2](1)`. If the body assigns to it or takes a bit of it, each round declares it.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from qasmproq.diagnostics import ProqError, Span, placed_at
from qasmproq.language import syntax
from qasmproq.language.parser import parse_directive
from qasmproq.program.bodies import Place, places_in
from qasmproq.program.evaluation import evaluate, known
from qasmproq.program.nodes import (
    Binary,
    Builtin,
    Call,
    Cast,
    Expr,
    For,
    GateCall,
    Index,
    Node,
    Ref,
    Unary,
    children,
    symbols_in,
    within,
)
from qasmproq.program.operators import FUNCTIONS
from qasmproq.program.printer import literal, operand_text
from qasmproq.program.statement_parser import expressions_of, parse_expression, parse_gate
from qasmproq.program.types import BITWISE, SHIFTS, Type
from qasmproq.program.values import Bits, Value, Word, number
from qasmproq.source.rewriting import Piece, in_place_of
from qasmproq.source.tree import DIRECTIVE

_ENDS_IN_A_NAME = re.compile(r"\w(?<!\bin)(?<!\bor)(?<!\band)(?<!\bnot)\s*\Z", re.IGNORECASE)


@dataclass(frozen=True)
class _Use:
    span: Span
    type: Type
    needs_type: bool


class Substitution:
    """`is_indexed` holds if the body takes a bit of the variable, which no literal allows.

    In a predicate, the name of a `let` keeps its meaning. `lets` are those from before the loop.
    """

    def __init__(self, loop: For, lets: Iterable[str]) -> None:
        self.is_indexed = False
        self._variable = loop.variable
        self._uses: list[_Use] = []
        self._indices: list[tuple[Span, Expr]] = []
        self._in_predicates: list[Span] = []
        self._lets = set(lets)
        for place in places_in(loop.body):
            if place.statement.kind == DIRECTIVE:
                self._find_in_directive(place)
            for span, node in expressions_of(place.statement, place.scope):
                self._find(node, None, span)

    def rewrites(self, value: Value) -> dict[Span, list[Piece]]:
        found = {use.span: self._text(use, value) for use in self._uses}
        for span, index in self._indices:
            with placed_at(span):
                found[span] = literal(number(evaluate(index, {self._variable: value})))
        for name in self._in_predicates:
            # After a name, a bracket would make a call.
            before = name.file.text[name.file.line_starts[name.line - 1] : name.start]
            times = "*" if _ENDS_IN_A_NAME.search(before) else ""
            plain = number(value)
            found[name] = f"{times}({literal(int(plain) if isinstance(plain, bool) else plain)})"
        return {span: in_place_of(span, text) for span, text in found.items()}

    def _text(self, use: _Use, value: Value) -> str:
        is_register = isinstance(value, Bits) and use.type.size is not None
        if isinstance(value, Bits) and use.needs_type and not is_register:
            return f"bit({value.pattern})"
        keeps_type = is_register or (use.needs_type and isinstance(value, Word))
        return operand_text(value if keeps_type else number(value))

    def _find(self, node: Node, parent: Node | None, statement: Span) -> None:
        if isinstance(node, Expr) and self._is_whole_index(node, parent):
            self._indices.append((node.span_in(statement), node))
        elif isinstance(node, Ref) and node.symbol is self._variable:
            self.is_indexed |= isinstance(parent, Index) and parent.base is node
            self._uses.append(
                _Use(node.span_in(statement), node.type, _needs_type(node.type, parent))
            )
        else:
            for part in children(node):
                self._find(part, node, statement)

    def _is_whole_index(self, node: Node, parent: Node | None) -> bool:
        """An index of constants becomes one number, which is all that Cirq takes."""
        if not isinstance(parent, Index) or parent.base is node:
            return False
        is_number = isinstance(node, Ref | Unary | Binary) and node.type.is_integral
        is_constant = set(symbols_in(node)) == {self._variable}
        return is_number and is_constant and not any(map(_must_stay, within(node)))

    def _find_in_directive(self, place: Place) -> None:
        directive, name = parse_directive(place.statement.span), self._variable.name
        for span, node in _openqasm_in(directive, place):
            self._find(node, None, span)
        if place.scope.lookup(name) is self._variable and name not in self._lets:
            names = (e for e in syntax.expressions_in(directive) if isinstance(e, syntax.Name))
            self._in_predicates += [each.span for each in names if each.word == name]
        if isinstance(directive, syntax.Let):
            self._lets.add(directive.name.text)


def _openqasm_in(directive: syntax.Directive, place: Place) -> Iterator[tuple[Span, Node]]:
    """What is wrong in a directive is reported when its copies are compiled."""
    for operand in syntax.operands_of(directive):
        with suppress(ProqError):
            yield operand, parse_expression(operand, place.scope)
    for part in syntax.expressions_in(directive):
        with suppress(ProqError):
            if isinstance(part, syntax.Apply):
                yield part.gate, parse_gate(part.gate, place.scope)


def _must_stay(node: Node) -> bool:
    """A call may act, and a condition may keep the loop from a division by zero."""
    if isinstance(node, Binary) and node.operator in ("/", "%", "**", *SHIFTS):
        return not known(node.right, {})
    return isinstance(node, Call)


def _needs_type(kind: Type, parent: Node | None) -> bool:
    """Whether a plain number would mean something else there."""
    if kind.kind == "angle":
        return not isinstance(parent, GateCall)
    match parent:
        case Unary(operator) | Binary(operator):
            return kind.is_pattern and (operator == "~" or operator in SHIFTS | BITWISE)
        case Builtin(name):
            return name == "popcount" or name not in FUNCTIONS
    return isinstance(parent, Cast) and parent.type.kind == "angle" and kind.kind == "bit"
