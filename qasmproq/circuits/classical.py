"""Qiskit's classical types, expressions and conditions as OpenQASM."""

from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qasmproq.circuits.wiring import Registers, Scope
from qasmproq.diagnostics import error

_OPERATORS = {
    "BIT_NOT": "~",
    "LOGIC_NOT": "!",
    "NEGATE": "-",
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
    "SHIFT_LEFT": "<<",
    "SHIFT_RIGHT": ">>",
    "ADD": "+",
    "SUB": "-",
    "MUL": "*",
    "DIV": "/",
}
# OpenQASM's integers are exact until they are cast, where Qiskit's keep their width.
_WRAPPING = ("+", "-", "*")
_TYPES = {types.Bool: "bool", types.Float: "float[64]", types.Duration: "duration"}


def type_text(kind: types.Type) -> str:
    if kind.kind is types.Uint:
        return f"uint[{kind.width}]"
    if kind.kind not in _TYPES:
        raise error(None, f"the type {kind} cannot be exported")
    return _TYPES[kind.kind]


def duration_text(value: float, unit: str) -> str:
    return f"{value / 1000}ns" if unit == "ps" else f"{value}{unit}"


class Expressions:
    """Writes no bracket or cast that is not needed, as Qiskit loads only the plainest tests."""

    def __init__(self, scope: Scope, registers: Registers) -> None:
        self._scope, self._registers = scope, registers

    def condition(self, condition: Any) -> str:
        return self.equality(*condition) if isinstance(condition, tuple) else self.text(condition)

    def equality(self, subject: Any, value: int) -> str:
        node = expr.lift(subject)
        if node.type.kind is types.Bool:
            return self._operand(node) if value else f"!{self._operand(node)}"
        return f"{self._operand(node)} == {int(value)}"

    def text(self, node: expr.Expr) -> str:
        if isinstance(node, expr.Var) and isinstance(node.var, Clbit):
            return self._scope.wires[node.var]
        if isinstance(node, expr.Var) and isinstance(node.var, ClassicalRegister):
            if joined := self._registers.as_one(self._scope.listed(node.var)):
                return joined
            message = f"`{node.var.name}` is used as a number, but its bits are in two registers"
            raise error(None, message, "keep them in one ClassicalRegister")
        if isinstance(node, expr.Var | expr.Stretch):
            return self._scope.symbols[node]
        if isinstance(node, expr.Value) and node.type.kind is types.Duration:
            return duration_text(node.value.value(), node.value.unit())
        if isinstance(node, expr.Value):
            return str(node.value).lower()
        if isinstance(node, expr.Cast):
            return f"{type_text(node.type)}({self.text(node.operand)})"
        if isinstance(node, expr.Index):
            return f"{self._operand(node.target)}[{self.text(node.index)}]"
        if isinstance(node, expr.Unary | expr.Binary) and node.op.name in _OPERATORS:
            return self._operation(node, _OPERATORS[node.op.name])
        raise error(None, f"the expression {node} cannot be exported")

    def _operation(self, node: expr.Expr, symbol: str) -> str:
        is_bool = node.type.kind is types.Bool
        if isinstance(node, expr.Unary):
            return ("!" if is_bool else symbol) + self._sized(node.operand)
        left = self._sized(node.left) if symbol == "<<" else self._operand(node.left)
        text = f"{left} {symbol} {self._operand(node.right)}"
        wraps = symbol in _WRAPPING and node.type.kind is types.Uint
        return f"{type_text(node.type)}({text})" if wraps else text

    def _operand(self, node: expr.Expr) -> str:
        text = self.text(node)
        return f"({text})" if isinstance(node, expr.Binary) else text

    def _sized(self, node: expr.Expr) -> str:
        """The result of `~` and `<<` depends on a width, which a literal does not have."""
        if node.type.kind is types.Uint and not isinstance(node, expr.Var):
            return f"{type_text(node.type)}({self.text(node)})"
        return self._operand(node)
