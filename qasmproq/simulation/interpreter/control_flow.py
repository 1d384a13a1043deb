"""Following a program's control flow with all its branches at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Generic, TypeVar

from openqasm3 import ast

from qasmproq.simulation.interpreter.branches import Branch, S, forget, merged, total
from qasmproq.simulation.interpreter.calls import RESULT, Calls
from qasmproq.simulation.interpreter.expressions import Evaluator
from qasmproq.simulation.interpreter.fault import faults_at
from qasmproq.simulation.interpreter.loops import LoopWatch, fewest_statements
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.simulation.interpreter.simple_statements import SimpleStatements
from qasmproq.simulation.interpreter.values import Value, Variable, converted, number
from qasmproq.source.quick_parsing import Trees
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Block, Statement

T = TypeVar("T")

_TIMING = ("barrier", "delay", "nop", "cal", "defcal", "defcalgrammar")
_IDLE = frozenset({*_TIMING, "OPENQASM", "include", "extern", ANNOTATION, DIRECTIVE, PRAGMA})
_JUMPS = ("break", "continue", "return", "end")


class ControlFlow(Generic[S]):
    """Each method takes the branches that arrive, and returns those that go on to what follows.

    Those that jump wait in `left`, under their keyword, for the loop or call that they leave.
    """

    def __init__(
        self, machine: Machine[S], simple: SimpleStatements[S], observer: RunObserver[S]
    ) -> None:
        self.machine, self.simple, self.observer = machine, simple, observer
        self.left: dict[str, list[Branch[S]]] = {jump: [] for jump in _JUMPS}
        self.residual = 0.0
        self._trees = Trees(machine.gate_scope.qasm2)
        self._calls = Calls(machine, partial(self._until, "return"))

    def sequence(
        self, statements: Iterable[Statement], branches: list[Branch[S]]
    ) -> list[Branch[S]]:
        for statement in statements:
            if not branches:
                break
            with faults_at(statement.blocks[0].header if statement.blocks else statement.span):
                self.machine.budget.count_statement()
                branches = self.observer.before(statement, branches, self.machine)
                if branches and statement.kind not in _IDLE:
                    branches = self._statement(statement, branches)
        return branches

    def _statement(self, statement: Statement, branches: list[Branch[S]]) -> list[Branch[S]]:
        kind, blocks = statement.kind, statement.blocks
        if kind in ("gate", "opaque", "const") and len(self.machine.names.maps) == 1:
            self.machine.gate_scope = self.machine.gate_scope.after(statement)
        match kind:
            case "gate" | "opaque":
                return branches
            case "def":
                header = self._trees.header(blocks[0], ast.SubroutineDefinition)
                self._calls.definitions[header.name.name] = header, blocks[0]
                return branches
            case "if":
                return self._if(blocks, branches)
            case "switch":
                return self._switch(blocks, branches)
            case "while":
                return self._while(blocks[0], branches)
            case "for":
                return self._for(blocks[0], branches)
            case "break" | "continue" | "end":
                self.left[kind] += branches
                return []
        return self._block(blocks[0], branches) if blocks else self._simple(statement, branches)

    def _simple(self, statement: Statement, branches: list[Branch[S]]) -> list[Branch[S]]:
        node = self._trees.statement(statement)
        branches = self._calls.made(node, branches)
        touched = self.machine.touched = set()
        match node:
            case ast.ReturnStatement(None):
                pass
            case ast.ReturnStatement(ast.QASMNode() as value):
                branches = self.simple.assign(ast.Identifier(RESULT), "", value, branches)
            case ast.ExpressionStatement(ast.FunctionCall(name)) if self._calls.knows(name):
                pass
            case _ if branches:
                branches = self.simple.run(node, statement.span, branches)
        if self._calls.forget(branches):
            branches = merged(branches)
        if touched:
            self.observer.acted(statement, frozenset(touched), self.machine)
        if statement.kind == "return":
            self.left["return"] += branches
            return []
        return branches

    def _block(self, block: Block, branches: list[Branch[S]]) -> list[Branch[S]]:
        machine, waiting = self.machine, {jump: len(self.left[jump]) for jump in _JUMPS}
        machine.names = machine.names.new_child()
        branches = self.sequence(block.statements, branches)
        branches = branches and self.observer.at_end(block, branches, machine)
        own = list(machine.names.maps[0].values())
        machine.names = machine.names.parents
        jumped = [branch for jump in _JUMPS for branch in self.left[jump][waiting[jump] :]]
        forget(own, branches + jumped)
        return merged(branches) if own else branches

    def _until(self, jump: str, block: Block, branches: list[Branch[S]]) -> list[Branch[S]]:
        """Those that reach the end of the block, and those that leave it by this jump."""
        outer, self.left[jump] = self.left[jump], []
        branches = self._block(block, branches)
        jumped, self.left[jump] = self.left[jump], outer
        return branches + jumped

    def _sorted(
        self, node: ast.QASMNode, key: Callable[[Evaluator], T], branches: list[Branch[S]]
    ) -> dict[T, list[Branch[S]]]:
        """The branches by `key`, which evaluates `node`."""
        groups: dict[T, list[Branch[S]]] = defaultdict(list)
        branches = self._calls.made(node, branches)
        for branch, value in self.machine.each(branches, lambda b: key(self.machine.evaluator(b))):
            groups[value].append(branch)
        self._calls.forget([branch for group in groups.values() for branch in group])
        return groups

    def _test(self, test: ast.Expression, branches: list[Branch[S]]) -> dict[bool, list[Branch[S]]]:
        return self._sorted(test, lambda evaluator: bool(number(evaluator.value(test))), branches)

    def _if(self, blocks: Sequence[Block], branches: list[Branch[S]]) -> list[Branch[S]]:
        done: list[Branch[S]] = []
        for block in blocks:
            if block.kind == "else":
                return merged(done + self._block(block, branches))
            with faults_at(block.header):
                condition = self._trees.header(block, ast.BranchingStatement).condition
                sides = self._test(condition, branches)
            done += self._block(block, sides[True])
            branches = sides[False]
        return merged(done + branches)

    def _switch(self, blocks: Sequence[Block], branches: list[Branch[S]]) -> list[Branch[S]]:
        target = self._trees.header(blocks[0], ast.SwitchStatement).target
        arms = [
            (label, block)
            for block in blocks
            if block.kind == "case"
            for label in self._trees.header(block, ast.SwitchStatement).cases[0][0]
        ]
        default = blocks[-1] if blocks[-1].kind == "default" else None

        def arm(evaluator: Evaluator) -> Block | None:
            value = number(evaluator.value(target))
            return next(
                (b for label, b in arms if number(evaluator.value(label)) == value), default
            )

        done: list[Branch[S]] = []
        for block, group in self._sorted(target, arm, branches).items():
            done += self._block(block, group) if block else group
        return merged(done)

    def _while(self, block: Block, branches: list[Branch[S]]) -> list[Branch[S]]:
        condition = self._trees.header(block, ast.WhileLoop).while_condition
        watch = LoopWatch(self.machine.budget, total(branches))
        outer, self.left["break"] = self.left["break"], []
        while branches:
            sides = self._test(condition, branches)
            self.left["break"] = watch.gathered(self.left["break"] + sides[False])
            if watch.is_spent(inside := total(sides[True])):
                self.residual += inside
                break
            branches = merged(self._until("continue", block, sides[True]))
        done, self.left["break"] = self.left["break"], outer
        return merged(done)

    def _for(self, block: Block, branches: list[Branch[S]]) -> list[Branch[S]]:
        loop = self._trees.header(block, ast.ForInLoop)
        machine, variable = self.machine, Variable(loop.identifier.name)

        def course(evaluator: Evaluator) -> tuple[Value, Sequence[Value]]:
            return evaluator.zero(loop.type), evaluator.loop_values(loop.set_declaration)

        groups = self._sorted(loop.set_declaration, course, branches)
        outer, self.left["break"] = self.left["break"], []
        machine.names = machine.names.new_child({variable.name: variable})
        for (zero, values), group in groups.items():
            machine.budget.foresee_statements(fewest_statements(block, len(values)))
            for value in values:
                machine.budget.count_statement()
                for branch in group:
                    branch.values[variable] = converted(value, zero)
                if not (group := merged(self._until("continue", block, group))):
                    break
            self.left["break"] += group
        machine.names = machine.names.parents
        done, self.left["break"] = self.left["break"], outer
        forget([variable], done + self.left["return"])
        return merged(done)
