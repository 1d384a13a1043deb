"""What a running program's statements share, and what an observer may ask of it."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np
from openqasm3 import ast

from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.expressions import Evaluator, Names
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.gate_steps import BoundCall, GateSteps
from qasmproq.simulation.interpreter.limits import Budget, Limits
from qasmproq.simulation.interpreter.values import (
    Qubits,
    Unread,
    Value,
    Variable,
    number,
    real,
)
from qasmproq.source.gates import GateCall, Step
from qasmproq.source.operands import Qubit
from qasmproq.source.quick_parsing import parse_operand
from qasmproq.source.scopes import Scope

T = TypeVar("T")


class Machine(Generic[S]):
    """`names` are those in scope at the running statement, and the same for all its branches.

    `labels` names each qubit of the state by its declaration, as in `q[2]` or `$5`.
    """

    def __init__(self, qasm2: bool, limits: Limits) -> None:
        self.names: Names = ChainMap()
        self.labels: list[str] = []
        self.budget = Budget(limits)
        # The gates and constants so far, which are all that the body of a gate can see.
        self.gate_scope = Scope(qasm2)
        self.touched: set[int] = set()
        # Most branches of a statement make the same calls.
        self._steps = lru_cache(maxsize=64)(GateSteps().of)

    def register(self, operand: str, branch: Branch[S]) -> tuple[int, ...]:
        """The state's numbers for a register, alias, parameter or operand such as `q[i + 1]`.

        They can differ between branches. An index that is a result of a measurement raises
        `Unread`, so call this under `each` if there may be one.
        """
        return self.evaluator(branch).qubits(parse_operand(operand)).items

    def index(self, qubit: Qubit, branch: Branch[S]) -> int:
        """The same for one qubit of an operand that was resolved at the running statement."""
        return self.register(qubit.text, branch)[0]

    def each(
        self, branches: Iterable[Branch[S]], action: Callable[[Branch[S]], T]
    ) -> Iterator[tuple[Branch[S], T]]:
        """Each branch with `action`'s result. Where that raises `Unread`, its parts instead."""
        waiting = list(branches)[::-1]
        while waiting:
            branch = waiting.pop()
            self.budget.charge(branch)
            try:
                result = action(branch)
            except Unread as unread:
                waiting += reversed(self.replaced(branch, branch.split(unread.qubit)))
            else:
                yield branch, result

    def replaced(self, branch: Branch[S], parts: list[Branch[S]]) -> list[Branch[S]]:
        """`parts`, with the first moved into `branch`, so that no older list keeps a dead state."""
        vars(branch).update(vars(parts[0]))
        for part in parts[1:]:
            self.budget.charge(part)
        return [branch, *parts[1:]]

    def evaluator(self, branch: Branch[S]) -> Evaluator:
        return Evaluator(self.names, branch.values)

    def declare(self, name: str, bindings: Iterable[tuple[Branch[S], Value]]) -> list[Branch[S]]:
        """A new variable in the innermost scope. Its values are all computed before it is seen."""
        variable, branches = Variable(name), []
        for branch, value in bindings:
            branch.values[variable] = value
            branches.append(branch)
        self.names[name] = variable
        return branches

    def add_qubits(self, name: str, size: int | None, branches: list[Branch[S]]) -> None:
        first, count, limits = len(self.labels), size or 1, self.budget.limits
        if first + count > limits.qubits:
            message = f"this makes {first + count:,} qubits, and the limit is {limits.qubits:,}"
            raise Fault(message, limits.way_out)
        self.labels += [name] if size is None else [f"{name}[{index}]" for index in range(size)]
        for branch in branches:
            branch.state.add_qubits(count)
        qubits = Qubits(tuple(range(first, first + count)), is_single=size is None)
        self.declare(name, ((branch, qubits) for branch in branches))

    def steps(self, call: GateCall, qubits: Sequence[int], branch: Branch[S]) -> Sequence[Step]:
        """The gate of `call` on `qubits`, with the values that its arguments have in `branch`."""
        if len(set(qubits)) < len(qubits):
            twice = next(qubit for qubit in qubits if qubits.count(qubit) > 1)
            raise Fault(f"`{self.labels[twice]}` is used twice in one gate")
        value = self.evaluator(branch).value
        modifiers = tuple(
            (m.modifier, number(value(m.argument)) if m.argument else None) for m in call.modifiers
        )
        if isinstance(call, ast.QuantumPhase):
            name, arguments = None, [call.argument]
        else:
            name, arguments = call.name.name, call.arguments
        angles = tuple(real(value(argument)) for argument in arguments)
        return self._steps(BoundCall(modifiers, name, angles, tuple(qubits)), self.gate_scope)

    def apply(self, steps: Sequence[Step], branch: Branch[S]) -> None:
        """A measured qubit can control a gate, or take a phase, without being read."""
        for step in steps if branch.measured else ():
            if not branch.measured.isdisjoint(step.targets) and not _is_diagonal(step):
                require_settled(branch, step.targets)
        for step in steps:
            branch.state.apply(step)
        self.budget.charge(branch, len(steps))


def require_settled(branch: Branch[S], qubits: Iterable[int]) -> None:
    for qubit in qubits:
        if qubit in branch.measured:
            raise Unread(qubit)


def _is_diagonal(step: Step) -> bool:
    return bool(np.count_nonzero(step.matrix) == np.count_nonzero(step.matrix.diagonal()))
