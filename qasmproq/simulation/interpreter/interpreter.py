"""Running a program on a quantum state, down all the branches of its measurements at once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from qasmproq.diagnostics import Code, Diagnostics, ProqError, Span
from qasmproq.flow.loop_length import fewest_statements
from qasmproq.flow.walker import Round, Simple, Walker
from qasmproq.passes.circuit import OwnGate, ProgramGate
from qasmproq.program.bodies import Body
from qasmproq.program.evaluation import holds, iterations, measured_into, qubits, updates
from qasmproq.program.expansion import broadcast
from qasmproq.program.nodes import Expr, For, GateCall, Measure, Opaque, Reset, While
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import operand_named, parse_gate
from qasmproq.program.steps import Step, step_of
from qasmproq.program.symbols import Scope
from qasmproq.program.values import Bits, Pending, Unknown, Value, Wire
from qasmproq.simulation.gate_steps import simulated_steps, simulating_expander
from qasmproq.simulation.interpreter.branches import Branch, S, merged, total
from qasmproq.simulation.interpreter.limits import Budget, Limits
from qasmproq.simulation.interpreter.loops import LoopWatch
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.source.tree import Statement

# A loop over no more values than this is followed to its end, however little is left in it.
_SHORT_RANGE = 1000

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)


class Interpreter(Walker[Branch[S]]):
    """Directives do nothing by themselves. Warnings go to `diagnostics`.

    The state numbers qubits in the order of their first use, and `wires` has each number's qubit.
    `residual` is the probability that was left inside loops.
    """

    def __init__(
        self,
        program: Program,
        observer: RunObserver[S],
        limits: Limits,
        diagnostics: Diagnostics,
    ) -> None:
        super().__init__(program)
        self.observer, self.budget = observer, Budget(limits)
        self.wires: list[Wire] = []
        self.residual = 0.0
        self._numbers: dict[Wire, int] = {}
        self._expander = simulating_expander(program, diagnostics)

    def follow(self, state: S, weight: float = 1.0) -> list[Branch[S]]:
        """The branches at the end of a run from `state`."""
        try:
            return self.walk(Branch(weight, state))
        except ProqError as failure:
            if not failure.has_code(Code.TOO_WIDE):
                raise
            way_out = self.budget.limits.way_out
            raise ProqError(
                *(replace(d, hint=d.hint or way_out) for d in failure.diagnostics)
            ) from None

    def number(self, wire: Wire) -> int:
        if wire not in self._numbers:
            self._numbers[wire] = len(self.wires)
            self.wires.append(wire)
        return self._numbers[wire]

    def qubits(self, operand: str | Expr, branch: Branch[S]) -> list[int]:
        """Those of a register, alias, parameter or operand such as `q[i + 1]`, in this scope."""
        expr = operand_named(operand, self.scope) if isinstance(operand, str) else operand
        return [self.number(wire) for wire in qubits(expr, branch.values).items]

    def steps(self, gate: ProgramGate, branch: Branch[S]) -> list[Step]:
        """Those of a call without operands, with the values that its arguments have in `branch`."""
        if isinstance(gate, OwnGate):
            return list(map(step_of, gate.gates()))
        span = Span.of_text(gate.label)
        quiet = replace(self._expander, diagnostics=Diagnostics())
        return quiet.expand(parse_gate(span, self.scope), gate.width, branch.values, span)

    def each(
        self, branches: Iterable[Branch[S]], action: Callable[[Branch[S]], T]
    ) -> Iterator[tuple[Branch[S], T]]:
        """Each branch with `action`'s result. Where that needs a pending bit, its parts instead."""
        waiting = list(branches)[::-1]
        while waiting:
            branch = waiting.pop()
            self.budget.charge(branch)
            try:
                result = action(branch)
            except Unknown as needed:
                waiting += reversed(self.replaced(branch, branch.split(needed.pending.source)))
            else:
                yield branch, result

    def replaced(self, branch: Branch[S], parts: list[Branch[S]]) -> list[Branch[S]]:
        """`parts`, with the first moved into `branch`, so that no older list keeps a dead state."""
        vars(branch).update(vars(parts[0]))
        for part in parts[1:]:
            self.budget.charge(part)
        return [branch, *parts[1:]]

    def statement(
        self, statement: Statement, scope: Scope, paths: list[Branch[S]]
    ) -> list[Branch[S]]:
        self.span = statement.span
        self.scope = scope.before(statement)
        return super().statement(statement, scope, self.observer.before(statement, paths, self))

    def leave(self, body: Body, paths: list[Branch[S]]) -> list[Branch[S]]:
        return self.observer.at_end(body.block, paths, self)

    def act(self, op: Simple, paths: list[Branch[S]]) -> list[Branch[S]]:
        if isinstance(op, Opaque):
            raise op.fault
        if not isinstance(op, GateCall | Measure | Reset):
            for branch, changes in (
                updated := list(self.each(paths, lambda b: updates(op, b.values)))
            ):
                branch.values.update(changes)
            return merged([branch for branch, _ in updated])
        touched: set[int] = set()
        if isinstance(op, GateCall):
            located = self.each(paths, lambda branch: self._gate_steps(op, branch, touched))
            paths = [part for branch, steps in located for part in self.apply(steps, branch)]
        elif isinstance(op, Measure):
            located_qubits = self.each(paths, lambda branch: self._measure(op, branch, touched))
            paths = merged([branch for branch, _ in located_qubits])
        else:
            paths = self._reset(op, paths, touched)
        self.observer.acted(touched)
        return paths

    def apply(self, steps: Sequence[Step], branch: Branch[S]) -> list[Branch[S]]:
        for step in _fused(steps):
            branch.state.apply(step)
        self.budget.charge(branch, len(steps))
        return [branch]

    def decide(
        self, condition: Expr, paths: list[Branch[S]]
    ) -> tuple[list[Branch[S]], list[Branch[S]]]:
        sides = self._grouped(paths, lambda branch: holds(condition, branch.values))
        return sides[True], sides[False]

    def courses(
        self, loop: For, paths: list[Branch[S]]
    ) -> Iterable[tuple[Sequence[Value], list[Branch[S]]]]:
        return self._grouped(paths, lambda branch: iterations(loop, branch.values)).items()

    def follow_course(self, loop: For, values: Sequence[Value], paths: list[Branch[S]]) -> None:
        """A range may be only a generous bound on retries, which drain as a `while` loop does."""
        may_drain = len(values) > _SHORT_RANGE and not fewest_statements(loop.body)
        least = self.budget.limits.residual * total(paths)
        for inside in self.rounds(loop, values, paths):
            if may_drain and total(inside) <= least:
                self.residual += total(inside)
                return

    def repeat(self, loop: While, one_round: Round[Branch[S]], paths: list[Branch[S]]) -> None:
        watch = LoopWatch(self.budget, total(paths))
        while paths:
            if watch.is_drained(inside := total(paths)):
                self.residual += inside
                return
            paths = one_round(paths)
            self.jumped["break"] = watch.gathered(self.jumped["break"])

    def join(self, paths: list[Branch[S]]) -> list[Branch[S]]:
        return merged(paths)

    def _grouped(
        self, branches: list[Branch[S]], key: Callable[[Branch[S]], Key]
    ) -> dict[Key, list[Branch[S]]]:
        groups: dict[Key, list[Branch[S]]] = defaultdict(list)
        for branch, value in self.each(branches, key):
            groups[value].append(branch)
        return groups

    def _gate_steps(self, call: GateCall, branch: Branch[S], touched: set[int]) -> list[Step]:
        """A measured qubit can control a gate, or take a phase, without being read."""
        steps: list[Step] = []
        for row in broadcast(call, branch.values):
            touched.update(places := [self.number(wire) for wire in row])
            own = simulated_steps(self._expander, call, len(row), branch.values, self.span)
            steps += [step.moved(places) for step in own]
        for step in steps if branch.measured else ():
            if not branch.measured.isdisjoint(step.targets) and not step.is_diagonal:
                require_settled(branch, step.targets)
        return steps

    def _measure(self, op: Measure, branch: Branch[S], touched: set[int]) -> None:
        touched.update(numbers := self.qubits(op.operand, branch))
        branch.values.update(measured_into(op, Bits(tuple(map(Pending, numbers))), branch.values))
        branch.measured = branch.measured.union(numbers)

    def _reset(self, op: Reset, branches: list[Branch[S]], touched: set[int]) -> list[Branch[S]]:
        def unrecorded_qubits(branch: Branch[S]) -> list[int]:
            # An index set may name a qubit twice.
            numbers = list(dict.fromkeys(self.qubits(op.operand, branch)))
            if not branch.measured.isdisjoint(numbers):
                require_settled(branch, sorted(branch.recorded().intersection(numbers)))
            return numbers

        results = []
        for branch, numbers in self.each(branches, unrecorded_qubits):
            touched.update(numbers)
            branch.measured = branch.measured.difference(numbers)
            parts = [branch.fork(share, state) for share, state in branch.state.reset(numbers)]
            results += self.replaced(branch, parts)
        return merged(results)


def require_settled(branch: Branch[S], qubits: Iterable[int]) -> None:
    for qubit in qubits:
        if qubit in branch.measured:
            raise Unknown(Pending(qubit))


def _fused(steps: Sequence[Step]) -> list[Step]:
    """With neighbours on the same qubits multiplied, such as the repeats of a power."""
    fused = list(steps[:1])
    for step in steps[1:]:
        if (fused[-1].targets, fused[-1].controls) == (step.targets, step.controls):
            fused[-1] = step._replace(matrix=step.matrix @ fused[-1].matrix)
        else:
            fused.append(step)
    return fused
