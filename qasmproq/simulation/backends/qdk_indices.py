"""Indices as QDK needs them.

QDK has no sets of indices, and no negative ones at run time. It also takes index 0 of a bit
register for the most significant bit, in literals, casts, shifts and comparisons alike. Storing
each register backwards rights them all.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from openqasm3 import ast

from qasmproq.lowering.declarations import Declarations
from qasmproq.lowering.namespace import size_of
from qasmproq.lowering.nodes import (
    Refused,
    binary,
    element,
    literal,
    value_of,
    with_parts,
    within,
)

_NUMBERS = (ast.IntType, ast.UintType, ast.AngleType)


@dataclass(frozen=True)
class QdkIndices:
    declarations: Declarations
    is_backwards: bool

    def rewritten(self, node: Any) -> Any:
        node = with_parts(node, self.rewritten)
        match node:
            case ast.IndexExpression(collection, ast.DiscreteSet(indices)):
                return self._sliced(collection, _as_range(indices))
            case ast.IndexExpression(collection, [ast.RangeDefinition() as bounds]):
                if self._is_backwards(collection) and bounds.step:
                    raise _misread("list the bits one by one")
                return self._sliced(collection, bounds)
            case ast.IndexExpression(collection, [ast.Expression() as index]):
                return element(collection, self._position(collection, index))
            case ast.ArrayType(ast.BitType(size)) if size and self.is_backwards:
                raise _misread("use an array of `uint`")
        return node

    def in_order(self, collection: Any) -> Any:
        """What a `for` must run over to meet the items of `collection` from index 0 up."""
        if not self._is_backwards(collection):
            return collection
        bounds = ast.RangeDefinition(
            self._position(collection, literal(0)), literal(0), literal(-1)
        )
        return ast.IndexExpression(collection, [bounds])

    def alias(self, node: ast.Expression) -> Any:
        """Any set of qubits is a concatenation of ranges."""
        match node:
            case ast.Concatenation(left, right):
                return ast.Concatenation(self.alias(left), self.alias(right))
            case ast.IndexExpression(collection, ast.DiscreteSet(indices)) if not _step(indices):
                halves = indices[: len(indices) // 2], indices[len(indices) // 2 :]
                parts = (ast.IndexExpression(collection, ast.DiscreteSet(half)) for half in halves)
                return ast.Concatenation(*map(self.alias, parts))
        return self.rewritten(node)

    def _sliced(self, collection: ast.Expression, bounds: ast.RangeDefinition) -> ast.Expression:
        first, last = (
            end and self._position(collection, end) for end in (bounds.start, bounds.end)
        )
        if self._is_backwards(collection):
            return ast.IndexExpression(collection, [ast.RangeDefinition(last, first, bounds.step)])
        if self.is_backwards and isinstance(self._type(collection), _NUMBERS):
            # A slice of a number does have its least significant bit first.
            if bounds.step or not (first and last):
                raise _misread("give both ends of the range, and no step")
            return ast.IndexExpression(collection, [ast.RangeDefinition(last, first, literal(-1))])
        return ast.IndexExpression(collection, [ast.RangeDefinition(first, last, bounds.step)])

    def _position(self, collection: ast.Expression, index: ast.Expression) -> ast.Expression:
        size = self._size(collection)
        if size is None:
            if self._is_backwards(collection):
                raise _misread("assign the bits to a variable first")
            return index
        if not any(isinstance(part, ast.FunctionCall) for part in within(index)):
            is_negative = ast.Cast(ast.IntType(), binary(index, "<", 0))
            index = binary(index, "+", binary(size, "*", is_negative))
        if self._is_backwards(collection):
            index = binary(size - 1, "-", index)
        value = value_of(index)
        return index if value is None else literal(value)

    def _size(self, collection: ast.Expression) -> int | None:
        variable = self.declarations.of(collection)
        if isinstance(collection, ast.Identifier) and variable and variable.members:
            return len(variable.members)
        return size_of(self._type(collection))

    def _is_backwards(self, collection: Any) -> bool:
        return self.is_backwards and isinstance(self._type(collection), ast.BitType)

    def _type(self, node: Any) -> ast.QASMNode | None:
        match node:
            case ast.Cast(kind, _):
                return kind
            case ast.BitstringLiteral(_, width):
                return ast.BitType(literal(width))
            case ast.UnaryExpression(_, first) | ast.BinaryExpression(_, first, _):
                return self._type(first)
            case ast.IndexExpression(collection, index):
                whole = self._type(collection)
                is_slice = isinstance(index, list) and isinstance(index[-1], ast.RangeDefinition)
                if isinstance(whole, ast.ArrayType | ast.ArrayReferenceType):
                    return whole if is_slice else whole.base_type
                return whole and ast.BitType(None)
        variable = self.declarations.of(node.name if isinstance(node, ast.FunctionCall) else node)
        return variable.type if variable else None


def _step(indices: list[ast.Expression]) -> int | None:
    values = [value for value in map(value_of, indices) if isinstance(value, int)]
    steps = {second - first for first, second in pairwise(values)}
    if len(indices) == 1:
        return 1
    return steps.pop() if len(steps) == 1 and len(values) == len(indices) else None


def _as_range(indices: list[ast.Expression]) -> ast.RangeDefinition:
    if not (step := _step(indices)):
        raise Refused(
            None, "QDK takes no set of indices here", "use a range, or name it with `let`"
        )
    return ast.RangeDefinition(indices[0], indices[-1], None if step == 1 else literal(step))


def _misread(hint: str) -> Refused:
    return Refused(None, "QDK would read these bits in the wrong order", hint)
