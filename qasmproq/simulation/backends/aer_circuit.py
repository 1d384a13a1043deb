"""Loading a lowered program as a Qiskit circuit, with its noise and a limit on each loop."""

import re
from contextlib import suppress
from functools import reduce
from typing import Any

from openqasm3 import ast
from qiskit import ClassicalRegister
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import IGate, SwapGate
from qiskit.exceptions import QiskitError
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.exceptions import ConversionError
from qiskit_qasm3_import.expression import ValueResolver

from qasmproq.lowering.nodes import Primitive, loop_values, place_number, value_of, within
from qasmproq.lowering.statements import MAX_UNROLLED_ROUNDS
from qasmproq.results.noise.gate_faults import faults_of
from qasmproq.simulation.backends.aer_gates import (
    NATIVE_GATES,
    ONE_QUBIT_FAULT,
    TWO_QUBIT_FAULT,
    spelt,
)
from qasmproq.simulation.backends.job import ROUND_BITS, Job, NotLoadable

_CONSTRUCTS = {
    ast.SubroutineDefinition: "`def`",
    ast.ClassicalAssignment: "classical assignment",
    ast.EndStatement: "`end`",
}


class AerCircuit(ConvertVisitor):  # type: ignore[misc]
    """`layout` has the positions of each returned register's bits.

    `overruns` has, by the place of each `while`, the position of the bit that stops it.
    """

    def __init__(self, job: Job, method: str) -> None:
        super().__init__()
        self.gate_names: set[str] = set()
        self.used_qubits: set[object] = set()
        self._job, self._native = job, NATIVE_GATES[method]
        self._overruns: list[tuple[int, Clbit]] = []
        self._unread = Clbit()
        state = self.convert(ast.Program(list[Any](job.program.statements)))
        self.circuit = state.circuit
        self.layout = [
            self._positions(state.symbol_table.get(name).data) if name else []
            for name in job.returned
        ]
        self.overruns = [(place, *self._positions(bit)) for place, bit in self._overruns]

    def visit(self, node: ast.QASMNode, context: Any = None) -> Any:
        if not isinstance(node, ast.Statement):
            return super().visit(node, context)
        if type(node) in _CONSTRUCTS:
            raise NotLoadable(place_number(node), f"it has no {_CONSTRUCTS[type(node)]}")
        try:
            return super().visit(node, context)
        except (ConversionError, QiskitError) as failure:
            cause = re.sub(r"^\d+,\d+: ", "", failure.message)
            raise NotLoadable(place_number(node), cause) from None

    def visit_ConstantDeclaration(self, node: ast.ConstantDeclaration, context: Any) -> Any:
        return context

    def visit_AliasStatement(self, node: ast.AliasStatement, context: Any) -> Any:
        """Lowering has replaced every use that Qiskit could load, but for tests of bits."""
        variable = self._job.program.declarations.variables[node.target.name]
        is_needed = variable.type and isinstance(node.value, ast.Concatenation)
        return super().visit_AliasStatement(node, context) if is_needed else context

    def visit_Primitive(self, node: Primitive, context: Any) -> Any:
        qubits = [self._qubit(operand, context) for operand in node.qubits]
        if not qubits:
            return context
        for gate, positions in spelt(node.name, tuple(node.angles), len(qubits), self._native):
            self.gate_names.add(gate.name)
            context.circuit.append(gate, [qubits[position] for position in positions], copy=False)
        for fault in faults_of(node) if self._job.noise else ():
            struck = [qubits[position] for position in fault]
            if len(struck) == 1:
                context.circuit.append(IGate(label=ONE_QUBIT_FAULT), struck)
            else:
                context.circuit.append(SwapGate(label=TWO_QUBIT_FAULT), struck)
                context.circuit.swap(*struck)
        return context

    def visit_QuantumMeasurementStatement(self, node: Any, context: Any) -> Any:
        qubit = self._qubit(node.measure.qubit, context)
        if node.target:
            return super().visit_QuantumMeasurementStatement(node, context)
        if self._unread not in context.circuit.clbits:
            context.circuit.add_bits([self._unread])
        context.circuit.measure(qubit, self._unread)
        return context

    def visit_BranchingStatement(self, node: ast.BranchingStatement, context: Any) -> Any:
        condition = self._condition(node.condition, context)
        with context.circuit.if_test(condition) as otherwise:
            self._visit_all(node.if_block, context)
        if node.else_block:
            with otherwise:
                self._visit_all(node.else_block, context)
        return context

    def visit_WhileLoop(self, node: ast.WhileLoop, context: Any) -> Any:
        """Aer cannot add, so rounds are counted bit by bit."""
        rounds = ClassicalRegister(ROUND_BITS + 1, f"rounds{len(self._overruns)}")
        context.circuit.add_register(rounds)
        self._overruns.append((place_number(node), rounds[-1]))
        condition = self._condition(node.while_condition, context)
        with context.circuit.while_loop(expr.logic_and(condition, expr.logic_not(rounds[-1]))):
            for position in reversed(range(len(rounds))):
                carry = reduce(expr.logic_and, rounds[:position], expr.lift(True))
                context.circuit.store(rounds[position], expr.bit_xor(rounds[position], carry))
            self._visit_all(node.block, context)
        return context

    def visit_ForInLoop(self, node: ast.ForInLoop, context: Any) -> Any:
        values = loop_values(node.set_declaration)
        if (
            values is None
            or len(values) > MAX_UNROLLED_ROUNDS
            or node.identifier in within(node.block)
        ):
            raise ConversionError("it cannot run a loop that is so long or so variable")
        with context.circuit.for_loop(range(len(values))):
            self._visit_all(node.block, context)
        return context

    def _visit_all(self, statements: list[ast.Statement], context: Any) -> None:
        for statement in statements:
            if isinstance(statement, ast.ClassicalDeclaration):
                raise NotLoadable(place_number(statement), "it has no variables inside a block")
            self.visit(statement, context)

    def _qubit(self, operand: ast.Expression, context: Any) -> object:
        qubit, _ = ValueResolver(context).resolve(operand)
        self.used_qubits.add(qubit)
        return qubit

    def _condition(self, node: ast.Expression, context: Any) -> Any:
        """The loader takes `c[0]` and `c == 1`, but not `c[0] == 1`, `c != 1` or `&&`."""
        if (value := value_of(node)) is not None:
            return expr.lift(bool(value))
        match node:
            case ast.UnaryExpression(op, operand) if op.name == "!":
                return expr.logic_not(self._condition(operand, context))
            case ast.BinaryExpression(op, left, right) if op.name in ("&&", "||"):
                join = expr.logic_and if op.name == "&&" else expr.logic_or
                return join(self._condition(left, context), self._condition(right, context))
            case ast.BinaryExpression(op, left, right) if op.name in ("==", "!="):
                for subject, number in ((left, value_of(right)), (right, value_of(left))):
                    if isinstance(number, int):
                        test = _equals(self._bits(subject, context), number)
                        return test if op.name == "==" else expr.logic_not(test)
        return expr.logic_not(_equals(self._bits(node, context), 0))

    def _bits(self, node: ast.Expression, context: Any) -> list[Clbit]:
        with suppress(ConversionError):
            bits = _listed(ValueResolver(context).resolve(node)[0])
            if all(isinstance(bit, Clbit) for bit in bits):
                return bits
        raise ConversionError("it has no classical arithmetic")

    def _positions(self, bits: Any) -> list[int]:
        return [self.circuit.find_bit(bit).index for bit in _listed(bits)]


def _listed(bits: Any) -> list[Any]:
    return list(bits) if isinstance(bits, ClassicalRegister | list | tuple) else [bits]


def _equals(bits: list[Clbit], number: int) -> Any:
    if not 0 <= number < 1 << len(bits):
        return expr.lift(False)
    tests = [
        expr.lift(bit) if number >> n & 1 else expr.logic_not(bit) for n, bit in enumerate(bits)
    ]
    while len(tests) > 1:  # In pairs, as a chain of hundreds would be too deep for Qiskit.
        tests = [*map(expr.logic_and, tests[::2], tests[1::2]), *tests[len(tests) & ~1 :]]
    return tests[0]
