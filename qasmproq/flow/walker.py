"""The one way to follow a program's branches, loops, calls and jumps.

It moves a list of paths through the statements. A subclass says what a path holds beside its
variables, what a simple statement does to it, and how paths part and meet.
"""

import sys
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, Protocol, TypeVar

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.flow.loop_length import MAX_ROUNDS, endless, fewest_statements
from qasmproq.program.bodies import RESULT, Body, definition_of, new_body
from qasmproq.program.effects import passed_mutably
from qasmproq.program.expression_parser import TOO_DEEP, resolved
from qasmproq.program.nodes import (
    Assign,
    Binary,
    Call,
    Chain,
    Declare,
    Expr,
    FeedForward,
    For,
    GateCall,
    Idle,
    If,
    Jump,
    Measure,
    Node,
    Op,
    Opaque,
    Reset,
    While,
    children,
    within,
)
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.typed_nodes import const, ref
from qasmproq.program.types import CONNECTIVES
from qasmproq.program.values import Value
from qasmproq.source.tree import Statement

MAX_STATEMENTS = 2_000_000
MAX_CALL_DEPTH = 1000

# Enough of Python's stack for each call to stand inside a few blocks.
_FRAMES_FOR_A_CALL = 40
_JUMPS = ("break", "continue", "return", "end")

Simple = GateCall | Measure | Reset | Declare | Assign | Opaque


class Path(Protocol):
    values: dict[Symbol, Value]


P = TypeVar("P", bound=Path)
Round = Callable[[list[P]], list[P]]


class Walker(ABC, Generic[P]):
    """Each method takes the paths that arrive, and returns those that go on to what follows.

    Those that jump wait in `jumped`, under their keyword, for the loop or call that they leave.
    `span` and `scope` are those of the running statement, or of the header of its block.
    """

    most_statements = MAX_STATEMENTS
    deepest_call = MAX_CALL_DEPTH

    def __init__(self, program: Program) -> None:
        self.program = program
        self.jumped: dict[str, list[P]] = {jump: [] for jump in _JUMPS}
        self.span, self.scope = Span(program.main, 0, 0), program.body.start
        self.statements_run = 0
        self._depths: Counter[Symbol] = Counter()
        self._frames: dict[tuple[Symbol, int], Body] = {}

    @abstractmethod
    def act(self, op: Simple, paths: list[P]) -> list[P]:
        """The calls in `op` have been made."""

    @abstractmethod
    def decide(self, condition: Expr, paths: list[P]) -> tuple[list[P], list[P]]:
        """Those on which it holds, and the others."""

    @abstractmethod
    def courses(self, loop: For, paths: list[P]) -> Iterable[tuple[Sequence[Value], list[P]]]:
        """The paths, grouped by the values that the loop runs over."""

    @abstractmethod
    def repeat(self, loop: While, one_round: Round[P], paths: list[P]) -> None:
        """Make rounds of a loop whose end is not known, until all paths have jumped out."""

    @abstractmethod
    def join(self, paths: list[P]) -> list[P]:
        """Where paths meet."""

    def region(self, run: Round[P], paths: list[P]) -> list[P]:
        """Surrounds an `if`, a loop or a call: the paths that part in it meet at its end."""
        return self.join(run(paths))

    def leave(self, body: Body, paths: list[P]) -> list[P]:
        """At the end of a block, while its names are still in scope."""
        return paths

    def walk(self, start: P) -> list[P]:
        """The paths at the end of the program. Raises `ProqError`."""
        limit = sys.getrecursionlimit()
        if any(symbol.role == "subroutine" for symbol in self.program.body.locals):
            sys.setrecursionlimit(limit + MAX_CALL_DEPTH * _FRAMES_FOR_A_CALL)
        try:
            paths = [start]
            for bit in self.program.feedback_bits:
                paths = self.act(Declare(bit), paths)
            return self.sequence(self.program.body, paths) + self.jumped["end"]
        except ProqError as fault:
            raise fault.at(self.span) from None
        except RecursionError:
            raise error(self.span, TOO_DEEP) from None
        finally:
            sys.setrecursionlimit(limit)

    def sequence(self, body: Body, paths: list[P]) -> list[P]:
        for statement, scope in body:
            if not paths:
                return paths
            paths = self.statement(statement, scope, paths)
        self.scope = body.end
        return paths and self.leave(body, paths)

    def statement(self, statement: Statement, scope: Scope, paths: list[P]) -> list[P]:
        self.span = statement.blocks[0].header if statement.blocks else statement.span
        self.scope = scope
        self.count_statements(1)
        return self.run(op_of(statement, scope), paths)

    def run(self, op: Op, paths: list[P]) -> list[P]:
        match op:
            case _ if not paths or isinstance(op, Idle):
                return paths
            case Chain(ops, temporaries):
                waiting = self.jump_counts()
                for part in ops:
                    paths = self.run(part, paths)
                return self._without(temporaries, paths, waiting)
            case Jump(keyword):
                self.jumped[keyword] += paths
                return []
            case If():
                return self.region(lambda paths: self._branches(op, paths), paths)
            case FeedForward():
                return self.region(lambda paths: self._feed_forward(op, paths), paths)
            case While() | For():
                return self.region(lambda paths: self._loop(op, paths), paths)
            case Declare(symbol, None) if (
                symbol.role == "input" and symbol.name in self.program.inputs
            ):
                return self.act(Declare(symbol, const(self.program.inputs[symbol.name])), paths)
        assert isinstance(op, Simple)
        if not op.has_calls:
            return self.act(op, paths)
        paths = self._after_calls(op, paths)
        return self._without(results_in(op), paths and self.act(op, paths))

    def block(self, body: Body, paths: list[P]) -> list[P]:
        span, scope, waiting = self.span, self.scope, self.jump_counts()
        paths = self.sequence(body, paths)
        self.span, self.scope = span, scope
        return self._without(body.locals, paths, waiting)

    def round(self, body: Body, paths: list[P]) -> list[P]:
        """One pass through the body of a loop."""
        self.count_statements(1)
        return self.join(self._until("continue", body, paths))

    def for_loop(self, loop: For, paths: list[P]) -> None:
        """The paths leave by `jumped["break"]`."""
        for values, group in self.courses(loop, paths):
            self.foresee(loop, len(values))
            self.follow_course(loop, values, group)

    def follow_course(self, loop: For, values: Sequence[Value], paths: list[P]) -> None:
        for _ in self.rounds(loop, values, paths):
            pass

    def rounds(self, loop: For, values: Sequence[Value], paths: list[P]) -> Iterator[list[P]]:
        """The paths that are still inside before each round. Whoever stops early drops those."""
        cannot_finish = len(values) > self.most_statements
        for number, value in enumerate(values):
            if not paths:
                return
            if cannot_finish and number == MAX_ROUNDS:
                raise endless()
            yield paths
            paths = self.round(loop.body, self.act(Declare(loop.variable, const(value)), paths))
        self.jumped["break"] += paths

    def foresee(self, loop: For, rounds: int) -> None:
        """Refuses at once a loop that is sure to be too long."""
        self._require_room(rounds * fewest_statements(loop.body))

    def call(self, call: Call, body: Body, paths: list[P]) -> list[P]:
        """Qubits go by reference. So does a `mutable` array, which is copied back at the end."""
        if len(call.arguments) != len(body.parameters):
            counts = f"{len(body.parameters)} argument(s), not {len(call.arguments)}"
            raise error(None, f"`{call.subroutine.name}` takes {counts}")
        result = body.start.lookup(RESULT)
        own = [*body.parameters, result] if result else body.parameters
        for symbol, argument in zip(own, [*call.arguments, None], strict=False):
            resolved(symbol)
            paths = self.act(Declare(symbol, argument), paths)
        paths = self._until("return", body, paths)
        copies: list[Simple] = [Assign(given, ref(p)) for p, given in passed_mutably(call, body)]
        for op in [*copies, Declare(call.result, ref(result))] if result else copies:
            paths = paths and self.act(op, paths)
        return self._without(own, paths)

    def count_statements(self, count: int) -> None:
        self.statements_run += count
        self._require_room(0)

    def jump_counts(self) -> list[int]:
        return [len(waiting) for waiting in self.jumped.values()]

    def _require_room(self, count: int) -> None:
        if self.statements_run + count > self.most_statements:
            message = f"the program runs more than the limit of {self.most_statements:,} statements"
            raise error(None, message, "shorten its loops")

    def _branches(self, op: If, paths: list[P]) -> list[P]:
        done: list[P] = []
        for arm in op.arms:
            taken, others = paths, list[P]()
            if paths and arm.condition and arm.body.block:
                self.span = arm.body.block.header
                taken, others = self._test(arm.condition, op.has_calls, paths)
            done, paths = done + (taken and self.block(arm.body, taken)), others
        return done + paths

    def _feed_forward(self, op: FeedForward, paths: list[P]) -> list[P]:
        if op.bit.symbol not in self.program.feedback_bits:
            raise error(None, "no `measure_ff` has this feedback key", "give both the same key")
        taken, others = self.decide(op.bit, paths)
        return self.run(op.gate, taken) + others

    def _loop(self, loop: While | For, paths: list[P]) -> list[P]:
        outer, self.jumped["break"] = self.jumped["break"], []
        waiting = self.jump_counts()
        if isinstance(loop, While):
            self.repeat(loop, lambda paths: self._while_round(loop, paths), paths)
            own = []
        else:
            self.for_loop(loop, self._after_calls(loop, paths) if loop.has_calls else paths)
            own = [loop.variable, *results_in(loop)]
        paths, self.jumped["break"] = self.jumped["break"], []
        paths = self._without(own, paths, waiting)
        self.jumped["break"] = outer
        return paths

    def _while_round(self, loop: While, paths: list[P]) -> list[P]:
        staying, leaving = self._test(loop.condition, loop.has_calls, paths)
        self.jumped["break"] += leaving
        return staying and self.round(loop.body, staying)

    def _until(self, jump: str, body: Body, paths: list[P]) -> list[P]:
        """Those that reach the end of the block, and those that leave it by this jump."""
        outer, self.jumped[jump] = self.jumped[jump], []
        paths = self.block(body, paths)
        jumped, self.jumped[jump] = self.jumped[jump], outer
        return paths + jumped

    def _test(self, condition: Expr, has_calls: bool, paths: list[P]) -> tuple[list[P], list[P]]:
        if not has_calls:
            return self.decide(condition, paths)
        yes, no = self.decide(condition, self._after_calls(condition, paths))
        results = results_in(condition)
        return self._without(results, yes), self._without(results, no)

    def _after_calls(self, node: Node, paths: list[P]) -> list[P]:
        """Makes the calls in `node` from left to right, but none that `&&` or `||` skips."""
        if isinstance(node, Binary) and node.operator in CONNECTIVES and results_in(node.right):
            return self.region(lambda paths: self._short_circuit(node, paths), paths)
        for part in children(node):
            paths = self._after_calls(part, paths)
        if not paths or not isinstance(node, Call):
            return paths
        body = self._frame(node.subroutine)
        self._depths[node.subroutine] += 1
        paths = self.region(lambda paths: self.call(node, body, paths), paths)
        self._depths[node.subroutine] -= 1
        return paths

    def _short_circuit(self, connective: Binary, paths: list[P]) -> list[P]:
        yes, no = self.decide(connective.left, self._after_calls(connective.left, paths))
        settled, open_ = (yes, no) if connective.operator == "||" else (no, yes)
        return settled + self._after_calls(connective.right, open_)

    def _frame(self, subroutine: Symbol) -> Body:
        """Each level of a recursion has its own copy of the body, and so its own variables."""
        key = subroutine, self._depths[subroutine]
        if key[1] >= self.deepest_call:
            message = f"`{subroutine.name}` calls itself deeper than the limit of {key[1]:,} calls"
            raise error(None, message, "make sure that it stops, or write it as a `while` loop")
        if key not in self._frames:
            body, declared = definition_of(subroutine), subroutine.declaration
            assert body and body.block and declared
            is_outermost = not self._depths[subroutine]
            self._frames[key] = (
                body if is_outermost else new_body(declared.statement, body.block, declared.after)
            )
        return self._frames[key]

    def _without(
        self, symbols: Sequence[Symbol], paths: list[P], waiting: list[int] | None = None
    ) -> list[P]:
        """Ends these variables, also on the paths that have jumped since `waiting` was counted."""
        if not symbols:
            return paths
        counts = zip(self.jumped.values(), waiting or self.jump_counts(), strict=True)
        for path in [*paths, *(path for jumped, count in counts for path in jumped[count:])]:
            for symbol in symbols:
                path.values.pop(symbol, None)
        return self.join(paths)


def results_in(node: Node) -> list[Symbol]:
    return [part.result for part in within(node) if isinstance(part, Call)]
