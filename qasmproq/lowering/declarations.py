"""The variables of a lowered program. Each has a name of its own, so blocks can be merged."""

import re
from dataclasses import dataclass, field
from typing import Any

from openqasm3 import ast

from qasmproq.lowering.namespace import Namespace, Variable, concatenated, size_of
from qasmproq.lowering.nodes import Refused, element, literal, root_name, value_of
from qasmproq.source.arithmetic import Number
from qasmproq.source.operands import MAX_OPERAND_QUBITS

_LOWERED_NAME = re.compile(r"\bv[0-9]+_\b")


@dataclass
class Declarations:
    """`variables` are by their lowered names."""

    globals: Namespace = field(default_factory=Namespace)
    variables: dict[str, Variable] = field(default_factory=dict)

    def add(self, name: str, kind: ast.ClassicalType | None, names: Namespace) -> Variable:
        if name in names.variables:
            raise Refused(None, f"`{name}` is already declared")
        lowered = f"v{len(self.variables)}_"
        variable = Variable(name, ast.Identifier(lowered), kind)
        names.variables[name] = self.variables[lowered] = variable
        return variable

    def classical(self, name: str, kind: Any, names: Namespace) -> tuple[Any, ast.Identifier]:
        """Declares a variable, and returns its lowered type and name."""
        kind = names.expression(kind)
        variable = self.add(name, kind, names)
        if isinstance(kind, ast.BitType):
            _give_members(variable, kind.size)
        return kind, _identifier(variable)

    def qubits(self, name: str, size: Any, names: Namespace) -> tuple[ast.Identifier, Any]:
        """Declares qubits, and returns their lowered name and size."""
        size = size and names.expression(size)
        variable = self.add(name, None, names)
        _give_members(variable, size)
        return _identifier(variable), size

    def alias(self, node: ast.AliasStatement, names: Namespace) -> ast.Statement:
        members, is_single = names.members(node.value), names.is_single(node.value)
        value = concatenated(members) if members else names.expression(node.value)
        first: ast.Expression = node.value
        while isinstance(first, ast.Concatenation):
            first = first.lhs
        variable = self.add(node.target.name, names.lookup(root_name(first) or "").type, names)
        variable.members, variable.is_single, variable.is_alias = members, is_single, True
        return ast.AliasStatement(_identifier(variable), value)  # type: ignore[arg-type]

    def temporary(self, kind: ast.ClassicalType) -> ast.Identifier:
        return self.classical("a temporary value", kind, Namespace())[1]

    def of(self, node: ast.QASMNode) -> Variable | None:
        """The variable that a lowered expression is, or is a part of."""
        return self.variables.get(root_name(node) or "")

    def in_own_words(self, message: str) -> str:
        """A simulator's message with the names that the program uses."""
        return _LOWERED_NAME.sub(
            lambda name: self.variables[name[0]].name if name[0] in self.variables else name[0],
            message,
        )


def held_value(value: Number | None, kind: ast.ClassicalType | None) -> Number | None:
    """`value` as a variable of this lowered type holds it."""
    return None if value is None or kind is None else value_of(ast.Cast(kind, literal(value)))


def _identifier(variable: Variable) -> ast.Identifier:
    assert isinstance(variable.spelling, ast.Identifier)
    return variable.spelling


def _give_members(variable: Variable, size: ast.Expression | None) -> None:
    if size is None:
        variable.members, variable.is_single = [variable.spelling], True
        return
    count = size_of(ast.BitType(size))
    if count is None or not 0 < count <= MAX_OPERAND_QUBITS:
        message = (
            f"the size of `{variable.name}` must be a constant from 1 to {MAX_OPERAND_QUBITS:,}"
        )
        raise Refused(None, message)
    variable.members = [element(variable.spelling, index) for index in range(count)]
