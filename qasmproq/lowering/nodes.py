"""Building and walking syntax trees, and the one kind of node that lowered programs add."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from openqasm3 import ast

from qasmproq.source.arithmetic import NotConstant, Number, Undefined, evaluate
from qasmproq.source.constants import inclusive_range

Angle = float | ast.Expression
_Node = TypeVar("_Node", bound=ast.QASMNode)


@dataclass
class Primitive(ast.Statement):
    """A standard gate on the last of `qubits`, controlled by the others. `gphase` has none."""

    name: str
    angles: list[Angle]
    qubits: list[ast.Expression]


class Refused(Exception):
    """A statement that cannot be simulated. Its place is a number, which any process can pass."""

    def __init__(self, place: int | None, message: str, hint: str | None = None) -> None:
        super().__init__(place, message, hint)
        self.place, self.message, self.hint = place, message, hint


def placed(node: _Node, number: int) -> _Node:
    node.span = ast.Span(number, 0, number, 0)
    return node


def place_number(node: ast.QASMNode) -> int:
    assert node.span
    return node.span.start_line


def literal(value: Number) -> ast.Expression:
    if isinstance(value, bool):
        return ast.BooleanLiteral(value)
    if isinstance(value, complex):
        return binary(
            value.real, "-" if value.imag < 0 else "+", ast.ImaginaryLiteral(abs(value.imag))
        )
    if value < 0:
        return unary("-", literal(-value))
    return ast.IntegerLiteral(value) if isinstance(value, int) else ast.FloatLiteral(abs(value))


def as_node(value: Number | ast.Expression) -> ast.Expression:
    return value if isinstance(value, ast.Expression) else literal(value)


def value_of(node: ast.Expression) -> Number | None:
    """The value of an expression that names nothing."""

    def lookup(name: str) -> Number:
        raise NotConstant(name)

    try:
        return evaluate(node, lookup)
    except (NotConstant, Undefined):
        return None


def loop_values(collection: ast.QASMNode) -> Sequence[Number] | None:
    """What a `for` runs over, if that is a set or range that names nothing."""
    match collection:
        case ast.DiscreteSet(items):
            values = [value for value in map(value_of, items) if value is not None]
            return values if len(values) == len(items) else None
        case ast.RangeDefinition(start, end, stride) if start and end:
            first, last, step = map(value_of, (start, end, stride or literal(1)))
            if isinstance(first, int) and isinstance(last, int) and isinstance(step, int):
                with suppress(Undefined):
                    return inclusive_range(first, last, step)
    return None


def unary(operator: str, operand: ast.Expression) -> ast.Expression:
    return ast.UnaryExpression(ast.UnaryOperator[operator], operand)


def binary(
    left: Number | ast.Expression, operator: str, right: Number | ast.Expression
) -> ast.Expression:
    return ast.BinaryExpression(ast.BinaryOperator[operator], as_node(left), as_node(right))


def scaled(angle: Angle, factor: float) -> Angle:
    return binary(angle, "*", factor) if isinstance(angle, ast.Expression) else angle * factor


def element(collection: ast.Expression, index: int | ast.Expression) -> ast.Expression:
    return ast.IndexExpression(collection, [as_node(index)])


def assignment(target: Any, value: Number | ast.Expression) -> ast.Statement:
    return ast.ClassicalAssignment(target, ast.AssignmentOperator["="], as_node(value))


def measurement(qubit: Any, bit: Any) -> ast.Statement:
    return ast.QuantumMeasurementStatement(ast.QuantumMeasurement(qubit), bit)


def root_name(node: ast.QASMNode) -> str | None:
    """The variable that `node` is, or is a part of."""
    while isinstance(node, ast.IndexExpression):
        node = node.collection
    if isinstance(node, ast.IndexedIdentifier):
        node = node.name
    return node.name if isinstance(node, ast.Identifier) else None


def within(part: object) -> Iterator[ast.QASMNode]:
    """Every node in a node or a list of them."""
    pending = [part]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        elif isinstance(item, ast.QASMNode):
            yield item
            pending += reversed(vars(item).values())


def with_parts(node: _Node, change: Callable[[Any], Any]) -> _Node:
    """A copy of `node` in which `change` has replaced each node that it holds directly."""

    def changed(part: object) -> object:
        if isinstance(part, list):
            return [changed(item) for item in part]
        return change(part) if isinstance(part, ast.QASMNode) else part

    result = copy.copy(node)
    vars(result).update({name: changed(part) for name, part in vars(node).items()})
    return result


def with_blocks(node: _Node, change: Callable[[Any], list[ast.Statement]]) -> _Node:
    """A copy of a statement in which `change` has replaced each list of statements."""
    result = copy.copy(node)
    for name in ("if_block", "else_block", "block", "body"):
        if hasattr(node, name):
            setattr(result, name, change(getattr(node, name)))
    return result
