"""What the names in an expression stand for, while a program is lowered."""

import cmath
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from openqasm3 import ast

from qasmproq.diagnostics import did_you_mean
from qasmproq.lowering.nodes import (
    Refused,
    element,
    literal,
    root_name,
    value_of,
    with_parts,
    within,
)
from qasmproq.source.arithmetic import BUILT_IN_CONSTANTS, NotConstant, Number, Undefined, evaluate
from qasmproq.source.constants import inclusive_range
from qasmproq.source.operands import MAX_OPERAND_QUBITS

_NEED_A_WIDTH = ("popcount", "rotl", "rotr", "sizeof")


@dataclass(eq=False)
class Variable:
    """`spelling` stands for it in the lowered program. `type` is None for qubits.

    `members` are the single bits or qubits of a register, and `value` that of a constant.
    """

    name: str
    spelling: ast.Expression
    type: ast.ClassicalType | None = None
    members: list[ast.Expression] | None = None
    is_single: bool = False
    is_alias: bool = False
    value: Number | None = None


@dataclass
class Namespace:
    parent: "Namespace | None" = None
    variables: dict[str, Variable] = field(default_factory=dict)

    def find(self, name: str) -> Variable | None:
        return self.variables.get(name) or (self.parent.find(name) if self.parent else None)

    def lookup(self, name: str) -> Variable:
        if variable := self.find(name):
            return variable
        raise Refused(None, f"unknown name `{name}`", did_you_mean(name, self._names()))

    def constant(self, node: ast.Expression, with_angles: bool = False) -> Number | None:
        """Its value, if that is known and a plain number can stand for it."""

        def lookup(name: str) -> Number:
            variable = self.lookup(name)
            if variable.value is None or isinstance(variable.type, unfit):
                raise NotConstant(name)
            return variable.value

        unfit = (ast.BitType,) if with_angles else (ast.BitType, ast.AngleType)
        for part in within(node):
            is_inversion = isinstance(part, ast.UnaryExpression) and part.op.name == "~"
            if is_inversion or isinstance(part, (ast.BitstringLiteral, *unfit)):
                return None
        try:
            value = evaluate(node, lookup)
        except (NotConstant, Undefined):
            return None
        return value if isinstance(value, int) or cmath.isfinite(value) else None

    def expression(self, node: Any, keeps_type: bool = False) -> Any:
        """`node` with its names replaced and its constant parts computed."""
        if (node := _as_expression(node)) is None:
            return None
        is_foldable = isinstance(node, ast.Expression) and not keeps_type
        if is_foldable and (value := self.constant(node)) is not None:
            return literal(value)
        match node:
            case ast.Identifier(name) if name in BUILT_IN_CONSTANTS:
                return node
            case ast.Identifier(name):
                variable = self.lookup(name)
                selection = variable.is_alias and self._selection(node)
                return selection or variable.spelling
            case ast.IndexExpression(collection):
                indexed = with_parts(ast.IndexExpression(literal(0), node.index), self.expression)
                indexed.collection = self.expression(collection, keeps_type=True)
                return self._selection(node) or indexed
            case ast.FunctionCall(ast.Identifier(name), arguments):
                subroutine = self.find(name)
                callee: Any = subroutine.spelling if subroutine else node.name
                lowered = [self.expression(item, name in _NEED_A_WIDTH) for item in arguments]
                return ast.FunctionCall(callee, lowered)
            case ast.BinaryExpression(op, left) if op.name in ("&&", "||"):
                # The right side may be out of range where the left decides.
                if self.constant(left) is (decisive := op.name == "||"):
                    return literal(decisive)
            case ast.Cast(ast.BitType() | ast.AngleType() as kind, argument):
                return ast.Cast(self.expression(kind), self.expression(argument, keeps_type=True))
            case ast.UnaryExpression(op, operand) if op.name == "~":
                return ast.UnaryExpression(op, self.expression(operand, keeps_type=True))
        return with_parts(node, self.expression)

    def members(self, node: Any) -> list[ast.Expression] | None:
        """The single bits or qubits that `node` names, if it is known how many they are."""
        match _as_expression(node):
            case ast.Identifier(name):
                return self.lookup(name).members
            case ast.Concatenation(left, right):
                first, second = self.members(left), self.members(right)
                if len(first or ()) + len(second or ()) > MAX_OPERAND_QUBITS:
                    raise Refused(None, f"this joins more than the limit of {MAX_OPERAND_QUBITS:,}")
                return first + second if first and second else None
            case ast.IndexExpression(collection, ast.DiscreteSet(indices) | indices):
                if not (members := self.members(collection)):
                    return None
                if self.is_single(collection):
                    raise Refused(None, f"`{root_name(node)}` takes no index here")
                if isinstance(bounds := indices[0], ast.RangeDefinition):
                    return self._slice(members, bounds)
                return [self._member(collection, members, index) for index in indices]
        return None

    def is_single(self, node: Any) -> bool:
        """Whether it is one bit or qubit, and not a register of them."""
        match _as_expression(node):
            case ast.Identifier(name):
                return self.lookup(name).is_single
            case ast.IndexExpression(_, [ast.Expression()]):
                return True
        return False

    def qubits(self, node: Any) -> list[ast.Expression]:
        name = root_name(node) or ""
        if self.lookup(name).type is not None:
            raise Refused(None, f"`{name}` is not a qubit")
        if members := self.members(node):
            return members
        message = f"cannot tell before the run how many qubits of `{name}` this acts on"
        raise Refused(None, message, "loop over them one by one")

    def _member(
        self, collection: ast.Expression, members: list[ast.Expression], index: Any
    ) -> ast.Expression:
        position = self.constant(index)
        if position is not None:
            return members[_within_range(position, len(members))]
        whole = (
            self.lookup(collection.name).spelling
            if isinstance(collection, ast.Identifier)
            else None
        )
        return element(whole or self.expression(collection), self.expression(index))

    def _slice(
        self, members: list[ast.Expression], bounds: ast.RangeDefinition
    ) -> list[ast.Expression] | None:
        step = self.constant(bounds.step) if bounds.step else 1
        if not isinstance(step, int) or not step:
            return None
        first = self.constant(bounds.start) if bounds.start else (0 if step > 0 else -1)
        last = self.constant(bounds.end) if bounds.end else (-1 if step > 0 else 0)
        if first is None or last is None:
            return None
        ends = _within_range(first, len(members)), _within_range(last, len(members))
        if positions := inclusive_range(*ends, step):
            return [members[position] for position in positions]
        raise Refused(None, "this range is empty", "a range is start:end or start:step:end")

    def _selection(self, node: ast.Expression) -> ast.Expression | None:
        """`node` as one member, or as a set of members of one register, if it is either."""
        if not (members := self.members(node)):
            return None
        joined = members[0] if self.is_single(node) else concatenated(members)
        return None if isinstance(joined, ast.Concatenation) else joined

    def _names(self) -> list[str]:
        return [*self.variables, *(self.parent._names() if self.parent else ())]


def concatenated(members: list[ast.Expression]) -> ast.Expression:
    """One expression for the register that these bits or qubits make."""
    parts: list[ast.Expression] = []
    for whole, run in groupby(members, key=lambda member: getattr(member, "collection", None)):
        if whole is None:
            parts += run
        else:
            indices = [vars(member)["index"][0] for member in run]
            parts.append(ast.IndexExpression(whole, ast.DiscreteSet(indices)))
    joined = parts[0]
    for part in parts[1:]:
        joined = ast.Concatenation(joined, part)
    return joined


def size_of(kind: ast.QASMNode | None) -> int | None:
    """The size of a lowered type, if it has a known one."""
    size = getattr(kind, "size", None)
    value = value_of(size) if size else None
    return value if isinstance(value, int) else None


def _as_expression(node: Any) -> Any:
    """The parser has one node for an index that is read, and another for one that is written."""
    if not isinstance(node, ast.IndexedIdentifier):
        return node
    whole: ast.Expression = node.name
    for index in node.indices:
        whole = ast.IndexExpression(whole, index)
    return whole


def _within_range(index: Number, size: int) -> int:
    if not isinstance(index, int) or not -size <= index < size:
        raise Refused(None, f"index {index} is out of range", f"use one from 0 to {size - 1}")
    return index % size
