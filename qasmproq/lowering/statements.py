"""Lowering a program to the small part of OpenQASM that all simulators read in the same way.

Gates become primitives, and each gate, measurement and reset acts on single qubits. Constants are
computed, constant loops are unrolled, and physical qubits are declared.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from openqasm3 import ast

from qasmproq.lowering.declarations import Declarations, held_value
from qasmproq.lowering.gate_expansion import GateExpander
from qasmproq.lowering.namespace import Namespace, Variable
from qasmproq.lowering.nodes import (
    Primitive,
    Refused,
    assignment,
    literal,
    loop_values,
    measurement,
    place_number,
    placed,
    root_name,
    with_parts,
    within,
)
from qasmproq.lowering.syntax_tree import SyntaxTree
from qasmproq.source.gates import GateCall

# Gates that each call the last one twice reach any length in a few lines.
MAX_STATEMENTS = 1_000_000
MAX_UNROLLED_ROUNDS = 10_000
# A loop that does not use its variable gains little from unrolling.
_FEW_ROUNDS = 16

_JUMPS = (ast.BreakStatement, ast.ContinueStatement, ast.ReturnStatement, ast.EndStatement)


@dataclass(frozen=True)
class Lowered:
    statements: list[ast.Statement]
    declarations: Declarations


def lower(tree: SyntaxTree, inputs: Mapping[str, ast.Expression]) -> Lowered:
    """An `input` without a value in `inputs` stays one. Raises Refused."""
    lowering = _Lowering(tree, inputs)
    declarations = lowering.declarations
    used = (node.name for node in within(tree.statements) if isinstance(node, ast.Identifier))
    physical = [
        placed(ast.QubitDeclaration(*declarations.qubits(name, None, declarations.globals)), 0)
        for name in dict.fromkeys(name for name in used if name.startswith("$"))
    ]
    statements = [*physical, *lowering.block(tree.statements, declarations.globals)]
    return Lowered(statements, declarations)


class _Lowering:
    def __init__(self, tree: SyntaxTree, inputs: Mapping[str, ast.Expression]) -> None:
        self.inputs = inputs
        self.declarations = Declarations()
        self.gates = GateExpander(self.declarations, self.gate_body)
        self.assigned = {
            root_name(node.lvalue)
            for node in within(tree.statements if inputs else [])
            if isinstance(node, ast.ClassicalAssignment)
        }
        self.work = 0

    def block(self, statements: Sequence[ast.Statement], names: Namespace) -> list[ast.Statement]:
        result: list[ast.Statement] = []
        for statement in statements:
            place = place_number(statement)
            try:
                lowered = list(self.statement(statement, names))
                self.spend(len(lowered) if isinstance(statement, GateCall) else 0)
            except Refused as refusal:
                own = place if refusal.place is None else refusal.place
                raise Refused(own, refusal.message, refusal.hint) from None
            except RecursionError:
                raise Refused(place, "this is nested too deeply to simulate") from None
            result += (node if node.span else placed(node, place) for node in lowered)
        return result

    def gate_body(self, body: list[Any], names: Namespace) -> list[ast.Statement]:
        """Its steps take the place of the call, and faults in it are placed there."""
        steps = [step for statement in body for step in self.statement(statement, names)]
        _check_length(len(steps))
        allowed = (Primitive, ast.QuantumGate, ast.ClassicalDeclaration, ast.ForInLoop)
        if not all(isinstance(step, allowed) for step in steps):
            raise Refused(None, "this gate's definition does more than call gates")
        return steps

    def statement(self, node: Any, names: Namespace) -> Iterator[ast.Statement]:
        self.spend(1)
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                yield from self.gates.expand(node, names)
            case ast.QuantumGateDefinition():
                self.gates.define(node)
            case ast.QuantumReset(operand):
                yield from (ast.QuantumReset(qubit) for qubit in list[Any](names.qubits(operand)))
            case ast.QuantumMeasurementStatement(ast.QuantumMeasurement(operand), target):
                yield from self.measure(operand, target, names)
            case ast.ReturnStatement(ast.QuantumMeasurement(operand)):
                steps, bits = self.measure_apart(operand, names)
                yield from (*steps, ast.ReturnStatement(bits))
            case ast.QubitDeclaration(ast.Identifier(name), size):
                yield ast.QubitDeclaration(*self.declarations.qubits(name, size, names))
            case ast.AliasStatement():
                yield self.declarations.alias(node, names)
            case ast.IODeclaration() | ast.ClassicalDeclaration() | ast.ConstantDeclaration():
                yield from self.declaration(node, names)
            case ast.SubroutineDefinition():
                yield self.subroutine(node, names)
            case ast.CompoundStatement(body):
                yield from self.block(body, Namespace(names))
            case ast.BranchingStatement():
                yield from self.branch(node, names)
            case ast.WhileLoop(condition, body):
                yield ast.WhileLoop(names.expression(condition), self.block(body, Namespace(names)))
            case ast.ForInLoop():
                yield from self.for_loop(node, names)
            case ast.Pragma():
                hint = "write it as gates, or for noise remove it and give --noise"
                raise Refused(None, "only Braket can simulate this pragma", hint)
            case ast.ClassicalAssignment(target, operator, value):
                lowered = names.expression(target, keeps_type=True)
                yield ast.ClassicalAssignment(lowered, operator, names.expression(value))
            case _:
                yield with_parts(node, names.expression)

    def spend(self, work: int) -> None:
        self.work += work
        _check_length(self.work)

    def measure(self, operand: Any, target: Any, names: Namespace) -> Iterator[ast.Statement]:
        qubits = names.qubits(operand)
        if target and names.lookup(root_name(target) or "").type is None:
            raise Refused(None, f"`{root_name(target)}` cannot hold the result of a measurement")
        bits = names.members(target) if target else [None] * len(qubits)
        if bits is None:
            steps, result = self.measure_apart(operand, names)
            yield from (*steps, assignment(names.expression(target, keeps_type=True), result))
        elif len(bits) != len(qubits):
            raise Refused(None, f"this measures {len(qubits)} qubit(s) into {len(bits)} bit(s)")
        else:
            yield from map(measurement, qubits, bits)

    def measure_apart(self, operand: Any, names: Namespace) -> tuple[list[ast.Statement], Any]:
        """The statements that measure into new bits, and those bits."""
        qubits = names.qubits(operand)
        kind = ast.BitType(None if names.is_single(operand) else literal(len(qubits)))
        bits = self.declarations.temporary(kind)
        members = self.declarations.variables[bits.name].members or []
        return [ast.ClassicalDeclaration(kind, bits), *map(measurement, qubits, members)], bits

    def declaration(self, node: Any, names: Namespace) -> Iterator[ast.Statement]:
        name = node.identifier.name
        value: Any = getattr(node, "init_expression", None)
        is_constant = isinstance(node, ast.ConstantDeclaration)
        if getattr(node, "io_identifier", None) is ast.IOKeyword.input:
            if (value := self.inputs.get(name)) is None:
                yield ast.IODeclaration(
                    node.io_identifier, *self.declarations.classical(name, node.type, names)
                )
                return
            is_constant = name not in self.assigned and not isinstance(node.type, ast.ArrayType)
        is_measured = isinstance(value, ast.QuantumMeasurement)
        lowered = None if value is None or is_measured else names.expression(value)
        known = names.constant(value, with_angles=True) if is_constant else None
        kind, identifier = self.declarations.classical(name, node.type, names)
        if is_constant and lowered:
            names.lookup(name).value = held_value(known, kind)
            yield ast.ConstantDeclaration(kind, identifier, lowered)
        elif is_measured or isinstance(kind, ast.BitType):
            yield ast.ClassicalDeclaration(kind, identifier)
            if is_measured:
                yield from self.measure(value.qubit, node.identifier, names)
            elif lowered and getattr(lowered, "value", None) != 0:
                yield assignment(identifier, lowered)
        else:
            yield ast.ClassicalDeclaration(kind, identifier, lowered)

    def subroutine(self, node: ast.SubroutineDefinition, names: Namespace) -> ast.Statement:
        result, name = self.declarations.classical(node.name.name, node.return_type, names)
        self.declarations.variables[name.name].members = None
        inner = Namespace(names)
        parameters: list[Any] = []
        for old in node.arguments:
            if isinstance(old, ast.QuantumArgument):
                parameters.append(
                    ast.QuantumArgument(*self.declarations.qubits(old.name.name, old.size, inner))
                )
            else:
                kind, identifier = self.declarations.classical(old.name.name, old.type, inner)
                parameters.append(replace(old, type=kind, name=identifier))
        return ast.SubroutineDefinition(
            name, parameters, self.block(node.body, Namespace(inner)), result
        )

    def branch(self, node: ast.BranchingStatement, names: Namespace) -> list[ast.Statement]:
        condition = names.expression(node.condition)
        if isinstance(condition, ast.BooleanLiteral | ast.IntegerLiteral):
            return self.block(
                node.if_block if condition.value else node.else_block, Namespace(names)
            )
        arms = (self.block(arm, Namespace(names)) for arm in (node.if_block, node.else_block))
        return [ast.BranchingStatement(condition, *arms)]

    def for_loop(self, node: ast.ForInLoop, names: Namespace) -> Iterator[ast.Statement]:
        name, collection = node.identifier.name, names.expression(node.set_declaration)
        values = loop_values(collection)
        may_jump = any(isinstance(part, _JUMPS) for part in within(node.block))
        longest = MAX_UNROLLED_ROUNDS if node.identifier in within(node.block) else _FEW_ROUNDS
        if values is None or len(values) > longest or may_jump:
            inner = Namespace(names)
            kind, identifier = self.declarations.classical(name, node.type, inner)
            yield ast.ForInLoop(
                kind, identifier, collection, self.block(node.block, Namespace(inner))
            )
            return
        kind = names.expression(node.type)
        for value in values:
            self.spend(1)
            variable = Variable(
                name, ast.Cast(kind, literal(value)), kind, value=held_value(value, kind)
            )
            yield from self.block(node.block, Namespace(Namespace(names, {name: variable})))


def _check_length(statements: int) -> None:
    if statements > MAX_STATEMENTS:
        message = f"with gates and loops written out, this is over {MAX_STATEMENTS:,} statements"
        raise Refused(None, message, "simulate a smaller case")
