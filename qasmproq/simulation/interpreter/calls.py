"""Calling subroutines. A call can split a branch, so it is made before its expression is read."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Generic

from openqasm3 import ast

from qasmproq.simulation.interpreter.branches import Branch, S, forget, merged
from qasmproq.simulation.interpreter.expressions import Evaluator, result_name
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.simulation.interpreter.values import (
    MAX_ELEMENTS,
    Qubits,
    Value,
    Variable,
    converted,
    number,
)
from qasmproq.source.tree import Block

# A subroutine's result is a variable of its own, under a name that no program can use.
RESULT = "<result>"

Parameter = ast.ClassicalArgument | ast.QuantumArgument


@dataclass
class Calls(Generic[S]):
    """`run_body` gives the branches that leave a subroutine's body, by `return` or at its end."""

    machine: Machine[S]
    run_body: Callable[[Block, list[Branch[S]]], list[Branch[S]]]
    definitions: dict[str, tuple[ast.SubroutineDefinition, Block]] = field(default_factory=dict)
    _results: list[str] = field(default_factory=list)

    def knows(self, function: ast.Identifier) -> bool:
        return function.name in self.definitions

    def are_in(self, part: object) -> bool:
        if isinstance(part, ast.FunctionCall) and self.knows(part.name):
            return True
        return bool(self.definitions) and any(map(self.are_in, _parts(part)))

    def made(self, part: object, branches: list[Branch[S]]) -> list[Branch[S]]:
        """After the calls in `part`, from left to right. `forget` their results once used."""
        if not branches or not self.are_in(part):
            return branches
        if isinstance(part, ast.BinaryExpression) and part.op.name in ("&&", "||"):
            sides: dict[bool, list[Branch[S]]] = {False: [], True: []}
            left = self.made(part.lhs, branches)
            for branch, holds in self.machine.each(left, partial(self._truth, part.lhs)):
                sides[holds].append(branch)
            settled = part.op.name == "||"
            return sides[settled] + self.made(part.rhs, sides[not settled])
        for inner in _parts(part):
            branches = self.made(inner, branches)
        if branches and isinstance(part, ast.FunctionCall) and self.knows(part.name):
            return self._call(part, branches)
        return branches

    def forget(self, branches: list[Branch[S]]) -> bool:
        """Drop the results of the running statement's calls, and say whether it made any."""
        results = [self.machine.names.pop(name) for name in self._results]
        self._results = []
        forget(results, branches)
        return bool(results)

    def _truth(self, condition: ast.Expression, branch: Branch[S]) -> bool:
        return bool(number(self.machine.evaluator(branch).value(condition)))

    def _call(self, call: ast.FunctionCall, branches: list[Branch[S]]) -> list[Branch[S]]:
        machine = self.machine
        header, body = self.definitions[call.name.name]
        if len(call.arguments) != len(header.arguments):
            counts = f"{len(header.arguments)} argument(s), not {len(call.arguments)}"
            raise Fault(f"`{call.name.name}` takes {counts}")
        pairs = list(zip(header.arguments, call.arguments, strict=True))
        own = {p.name.name: Variable(p.name.name) for p in header.arguments}
        result = Variable(RESULT)

        def bind(branch: Branch[S]) -> None:
            evaluator = machine.evaluator(branch)
            values = {own[p.name.name]: _passed(evaluator, p, argument) for p, argument in pairs}
            if header.return_type:
                values[result] = evaluator.zero(header.return_type)
            branch.values.update(values)

        def hand_back(branch: Branch[S]) -> None:
            for parameter, argument in pairs:
                if getattr(parameter, "access", None) is ast.AccessControl.mutable:
                    array = branch.values[own[parameter.name.name]]
                    machine.evaluator(branch).assign(argument, array)

        branches = [branch for branch, _ in machine.each(branches, bind)]
        with self._frame({**own, RESULT: result}):
            branches = self.run_body(body, branches)
        branches = [branch for branch, _ in machine.each(branches, hand_back)]
        forget(list(own.values()), branches)
        machine.names[result_name(call)] = result
        self._results.append(result_name(call))
        return merged(branches)

    @contextmanager
    def _frame(self, own: dict[str, Variable]) -> Iterator[None]:
        names, results = self.machine.names, self._results
        self.machine.names, self._results = ChainMap(own, names.maps[-1]), []
        yield
        self.machine.names, self._results = names, results


def _passed(evaluator: Evaluator, parameter: Parameter, argument: ast.Expression) -> Value:
    value = evaluator.value(argument)
    if isinstance(parameter, ast.QuantumArgument):
        size = evaluator.size(parameter.size, 1, MAX_ELEMENTS)
        return converted(value, Qubits((0,) * size, is_single=parameter.size is None))
    if isinstance(parameter.type, ast.ArrayReferenceType):
        return value
    return converted(value, evaluator.zero(parameter.type))


def _parts(part: object) -> list[object]:
    if isinstance(part, ast.QASMNode) and not isinstance(part, ast.DurationOf):
        return list(vars(part).values())
    return part if isinstance(part, list) else []
