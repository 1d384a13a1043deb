"""The statements that hold no block and leave none."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from openqasm3 import ast

from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.simulation.interpreter import operators
from qasmproq.simulation.interpreter.branches import Branch, S, forget, merged
from qasmproq.simulation.interpreter.expressions import Evaluator
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.machine import Machine, require_settled
from qasmproq.simulation.interpreter.values import (
    MAX_ELEMENTS,
    Bits,
    Qubits,
    Reading,
    Value,
    converted,
)
from qasmproq.source.gates import GateCall, Modifier, Step

_MEASUREMENT = "<measurement>"

Source = TypeVar("Source", bound=ast.QASMNode | None)


@dataclass
class SimpleStatements(Generic[S]):
    machine: Machine[S]
    inputs: Mapping[str, ast.Expression]
    diagnostics: Diagnostics

    def run(self, node: ast.Statement, span: Span, branches: list[Branch[S]]) -> list[Branch[S]]:
        machine = self.machine
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                return [b for b, _ in machine.each(branches, lambda b: self._gate(node, span, b))]
            case ast.QuantumReset(operand):
                return self._reset(operand, branches)
            case ast.QuantumMeasurementStatement(measurement, target):
                return self.assign(target, "", measurement, branches)
            case ast.ClassicalAssignment(target, op, source):
                return self.assign(target, op.name.removesuffix("="), source, branches)
            case ast.ExpressionStatement(expression):
                return self.assign(None, "", expression, branches)
            case ast.QubitDeclaration(ast.Identifier(name), size):
                count = machine.evaluator(branches[0]).size(size, 1, MAX_ELEMENTS)
                machine.add_qubits(name, count if size else None, branches)
                return branches
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration():
                start, branches = self._measured(node.init_expression, branches)
                initial = partial(_initial, kind=node.type, start=start)
                return self._done(self._declare(node.identifier.name, initial, branches))
            case ast.IODeclaration(ast.IOKeyword.input, kind, ast.Identifier(name)):
                initial = partial(_initial, kind=kind, start=self.inputs[name])
                return self._declare(name, initial, branches)
            case ast.IODeclaration(_, kind, ast.Identifier(name)):
                return self._declare(name, lambda evaluator: evaluator.zero(kind), branches)
            case ast.AliasStatement(ast.Identifier(name), value):
                return self._declare(name, lambda evaluator: evaluator.alias(value), branches)
        raise Fault("a statement of this kind cannot be simulated")

    def _gate(self, call: GateCall, span: Span, branch: Branch[S]) -> None:
        operands = list(map(self.machine.evaluator(branch).qubits, call.qubits))
        steps: list[Step] = []
        for qubits in _broadcast(operands):
            steps += self.machine.steps(call, qubits, branch)
            self.machine.touched.update(qubits)
        is_power = any(modifier.modifier is Modifier.pow for modifier in call.modifiers)
        if any(step.vendor_phase and (step.controls or is_power) for step in steps):
            message = "this modifies a U gate, whose phase differs between toolchains"
            self.diagnostics.warn(span, message, "it is simulated with Qiskit's phase")
        self.machine.apply(steps, branch)

    def _reset(self, operand: ast.QASMNode, branches: list[Branch[S]]) -> list[Branch[S]]:
        def unrecorded_qubits(branch: Branch[S]) -> tuple[int, ...]:
            qubits = self.machine.evaluator(branch).qubits(operand).items
            if not branch.measured.isdisjoint(qubits):
                require_settled(branch, sorted(branch.recorded().intersection(qubits)))
            return qubits

        results = []
        for branch, qubits in self.machine.each(branches, unrecorded_qubits):
            self.machine.touched.update(qubits)
            branch.measured = branch.measured.difference(qubits)
            parts = [branch.fork(share, state) for share, state in branch.state.reset(qubits)]
            results += self.machine.replaced(branch, parts)
        return merged(results)

    def assign(
        self,
        target: ast.QASMNode | None,
        operator: str,
        source: ast.QASMNode,
        branches: list[Branch[S]],
    ) -> list[Branch[S]]:
        operand, branches = self._measured(source, branches)

        def assign(branch: Branch[S]) -> None:
            evaluator = self.machine.evaluator(branch)
            value = evaluator.value(operand)
            if target and operator == "~":
                value = operators.unary(operator, value)
            elif target and operator:
                value = operators.binary(operator, evaluator.value(target), value)
            if target:
                evaluator.assign(target, value)

        return merged(self._done([branch for branch, _ in self.machine.each(branches, assign)]))

    def _measured(
        self, source: Source, branches: list[Branch[S]]
    ) -> tuple[Source | ast.Identifier, list[Branch[S]]]:
        """Makes a measurement once, however often its use is tried again. Follow with `_done`."""
        if not isinstance(source, ast.QuantumMeasurement):
            return source, branches

        def measure(branch: Branch[S]) -> Bits:
            qubits = self.machine.evaluator(branch).qubits(source.qubit).items
            branch.measured = branch.measured.union(qubits)
            self.machine.touched.update(qubits)
            return Bits(tuple(map(Reading, qubits)))

        results = self.machine.each(branches, measure)
        return ast.Identifier(_MEASUREMENT), self.machine.declare(_MEASUREMENT, results)

    def _done(self, branches: list[Branch[S]]) -> list[Branch[S]]:
        if results := self.machine.names.pop(_MEASUREMENT, None):
            forget([results], branches)
        return branches

    def _declare(
        self, name: str, value: Callable[[Evaluator], Value], branches: list[Branch[S]]
    ) -> list[Branch[S]]:
        machine = self.machine
        return machine.declare(name, machine.each(branches, lambda b: value(machine.evaluator(b))))


def _initial(evaluator: Evaluator, kind: ast.ClassicalType, start: ast.QASMNode | None) -> Value:
    zero = evaluator.zero(kind)
    return converted(evaluator.value(start), zero) if start else zero


def _broadcast(operands: list[Qubits]) -> list[list[int]]:
    sizes = {len(operand.items) for operand in operands if not operand.is_single}
    if len(sizes) > 1:
        listed = " and ".join(map(str, sorted(sizes)))
        raise Fault(f"a gate cannot be broadcast over registers of {listed} qubits")
    return [
        [operand.items[0 if operand.is_single else position] for operand in operands]
        for position in range(sizes.pop() if sizes else 1)
    ]
