"""Functions and powers in a gate's arguments, which Qiskit's circuits hold but its loader refuses.

Each is loaded as an `input` of its own, which is given its value afterwards.
"""

import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openqasm3 import ast, dumps
from openqasm3.visitor import QASMTransformer

# numpy calls the method of the same name on a `ParameterExpression`.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for name in ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "log")
} | {"sqrt": lambda value: value**0.5}
_MAY_BE_REAL = re.compile(r"[.]|[^\W\d]")


class Lifter(QASMTransformer[bool]):
    """`functions` gives each new input from its operands, which may use the inputs before it."""

    def __init__(self) -> None:
        self.functions: dict[str, Callable[..., Any]] = {}
        self._operands: list[Sequence[ast.Expression]] = []

    def lift(self, program: ast.Program) -> ast.Program:
        """Changes `program`, and returns another with one `U` on the operands of each function."""
        self.visit(program)
        program.statements[:0] = [
            ast.IODeclaration(ast.IOKeyword.input, ast.FloatType(), ast.Identifier(name))
            for name in self.functions
        ]
        inputs = [each for each in program.statements if isinstance(each, ast.IODeclaration)]
        qubit, zero = ast.Identifier("proq qubit"), ast.FloatLiteral(0.0)
        calls = [
            ast.QuantumGate([], ast.Identifier("U"), [*operands, zero, zero][:3], [qubit])
            for operands in self._operands
        ]
        return ast.Program([*inputs, ast.QubitDeclaration(qubit), *calls])

    def visit_QuantumGateDefinition(self, node: ast.QuantumGateDefinition) -> ast.QASMNode:
        return node

    def visit_QuantumGate(self, node: ast.QuantumGate) -> ast.QASMNode:
        node.arguments = [self.visit(argument, True) for argument in node.arguments]
        return node

    def visit_QuantumPhase(self, node: ast.QuantumPhase) -> ast.QASMNode:
        node.argument = self.visit(node.argument, True)
        return node

    def visit_FunctionCall(self, node: ast.FunctionCall, in_angle: bool = False) -> ast.QASMNode:
        if not in_angle or node.name.name not in _FUNCTIONS or len(node.arguments) != 1:
            return node
        function = _FUNCTIONS[node.name.name]
        return self._lifted(lambda first, _: function(first), node.arguments)

    def visit_BinaryExpression(
        self, node: ast.BinaryExpression, in_angle: bool = False
    ) -> ast.QASMNode:
        # A power of integers must stay an integer, whose quotients are rounded.
        if in_angle and node.op.name == "**" and _MAY_BE_REAL.search(dumps(node)):
            return self._lifted(operator.pow, [node.lhs, node.rhs])
        return self.generic_visit(node, in_angle)

    def _lifted(
        self, function: Callable[..., Any], operands: Sequence[ast.Expression]
    ) -> ast.Identifier:
        inner = [self.visit(operand, True) for operand in operands]
        self._operands.append(inner)
        name = f"proq function {len(self.functions)}"
        self.functions[name] = function
        return ast.Identifier(name)
