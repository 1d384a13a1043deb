"""Syntax trees for statements whose syntax has been checked already.

The reference parser takes 4 ms a line, so the common gate calls, measurements and resets are read
here. Their arithmetic is also Python's, so Python's parser reads that.
"""

import ast as python
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeVar

from openqasm3 import ast

from qasmproq.diagnostics import Span
from qasmproq.source.lexicon import WORD
from qasmproq.source.reference import parse_statement
from qasmproq.source.tree import PLAIN, Block, Statement

_OPERAND = rf"(?:{WORD}|\$[0-9]+)(?:\[[0-9]{{1,9}}\])?"
_ARGUMENTS = r"\(([A-Za-z0-9_π.,+\-*/() ]*)\)"
_GATE = re.compile(rf"({WORD})\s*(?:{_ARGUMENTS})?\s*({_OPERAND}(?:\s*,\s*{_OPERAND})*)\s*;")
_MEASURE_INTO = re.compile(rf"measure\s+(?P<qubit>{_OPERAND})\s*->\s*(?P<bit>{_OPERAND})\s*;")
_ASSIGN_MEASURE = re.compile(rf"(?P<bit>{_OPERAND})\s*=\s*measure\s+(?P<qubit>{_OPERAND})\s*;")
_RESET = re.compile(rf"reset\s+({_OPERAND})\s*;")
_OPERATORS = {python.Add: "+", python.Sub: "-", python.Mult: "*", python.Div: "/"}

Operand = ast.Identifier | ast.IndexedIdentifier
Node = TypeVar("Node", bound=ast.Statement)


@dataclass
class Trees:
    """Parses each distinct text once."""

    qasm2: bool
    _known: dict[str, ast.Statement] = field(default_factory=dict)

    def statement(self, statement: Statement) -> ast.Statement:
        if (text := statement.text) not in self._known:
            self._known[text] = parse_simple(statement, self.qasm2)
        return self._known[text]

    def header(self, block: Block, kind: type[Node]) -> Node:
        """With an empty body. That of a `case` is a `switch` which has no other."""
        if (text := block.header.text) not in self._known:
            around = ("switch (a) {", " {}}") if block.kind == "case" else ("", " {}")
            self._known[text] = parse_statement(block.header, self.qasm2, *around)
        node = self._known[text]
        assert isinstance(node, kind)
        return node


def parse_simple(statement: Statement, qasm2: bool) -> ast.Statement:
    """A statement that has no block."""
    text = statement.text
    if statement.kind == PLAIN and (call := _GATE.fullmatch(text)):
        arguments = _arguments(call[2] or "", qasm2)
        if arguments is not None:
            qubits = [_plain_operand(operand.strip()) for operand in call[3].split(",")]
            return ast.QuantumGate([], ast.Identifier(call[1]), arguments, qubits)
    if parts := _MEASURE_INTO.fullmatch(text) or _ASSIGN_MEASURE.fullmatch(text):
        measurement = ast.QuantumMeasurement(_plain_operand(parts["qubit"]))
        return ast.QuantumMeasurementStatement(measurement, _plain_operand(parts["bit"]))
    if reset := _RESET.fullmatch(text):
        return ast.QuantumReset(_plain_operand(reset[1]))
    if statement.kind == "return":
        definition = parse_statement(statement.span, qasm2, "def f() {", "}")
        assert isinstance(definition, ast.SubroutineDefinition)
        return definition.body[0]
    return parse_statement(statement.span, qasm2)


@lru_cache(maxsize=4096)
def parse_operand(text: str) -> ast.QASMNode:
    if re.fullmatch(_OPERAND, text):
        return _plain_operand(text)
    barrier = parse_statement(Span.of_text(text), False, "barrier ", ";")
    assert isinstance(barrier, ast.QuantumBarrier)
    return barrier.qubits[0]


def _plain_operand(text: str) -> Operand:
    name, _, index = text.partition("[")
    if not index:
        return ast.Identifier(name)
    return ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(int(index[:-1]))]])


def _arguments(text: str, qasm2: bool) -> list[ast.Expression] | None:
    if not text:
        return []
    try:
        items = python.parse(f"[{text}]", mode="eval").body
        assert isinstance(items, python.List)
        return [_expression(item, qasm2) for item in items.elts]
    except (SyntaxError, RecursionError, MemoryError):
        return None


def _expression(node: python.expr, qasm2: bool) -> ast.Expression:
    match node:
        case python.Constant(int() as whole) if not qasm2 and not isinstance(whole, bool):
            return ast.IntegerLiteral(whole)
        case python.Constant(int() | float() as number) if not isinstance(number, bool):
            return ast.FloatLiteral(float(str(number)))
        case python.Name(name) if name not in ("true", "false"):
            return ast.Identifier(name)
        case python.UnaryOp(python.USub(), operand):
            return ast.UnaryExpression(ast.UnaryOperator["-"], _expression(operand, qasm2))
        case python.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            sides = _expression(left, qasm2), _expression(right, qasm2)
            return ast.BinaryExpression(ast.BinaryOperator[_OPERATORS[type(operator)]], *sides)
    raise SyntaxError
