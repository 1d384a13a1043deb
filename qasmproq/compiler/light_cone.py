"""The lines that can affect each qubit and variable: its backward light cone."""

from collections import Counter
from collections.abc import Iterable, Sequence

from qasmproq.compiler.line_sets import LineSet, LineSets
from qasmproq.compiler.origins import Origins
from qasmproq.flow.fixpoint import FixpointWalker
from qasmproq.flow.trace import Taint, Trace, choice_of
from qasmproq.flow.walker import Simple
from qasmproq.program.bodies import Body
from qasmproq.program.nodes import Declare, Expr, For
from qasmproq.program.program import Program
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Wire
from qasmproq.source.tree import Statement

_JUMPS = ("break", "continue", "return", "end")
# A cone may gain one qubit a round. After this many of unknown rounds, it gets all that they wrote.
_ROUNDS_BEFORE_POOLING = 4


class ConeWalker(FixpointWalker):
    """The low bits of a taint are lines, and those above them are a subclass's own.

    `running` has the lines of the running statement, of the blocks and calls around it, and of
    what their conditions read. `everywhere` has the lines that may affect any later state: what a
    jump or a known condition skips is not followed, so it could have acted on anything.
    """

    def __init__(self, program: Program, origins: Origins) -> None:
        super().__init__(program)
        self.lines = LineSets(stretch.file for stretch in program.stretches)
        self.running: LineSet = 0
        self.everywhere: LineSet = 0
        self._origins = origins
        self._definitions: dict[Symbol, LineSet] = {}
        self._last_of_a_subroutine: set[Statement] = set()
        self._unknown_rounds: Counter[Body] = Counter()

    def statement(self, statement: Statement, scope: Scope, paths: list[Trace]) -> list[Trace]:
        outer = self.running
        end = statement.blocks[0].header.end if statement.blocks else statement.end
        self.running |= self.lines.of(statement.file, statement.start, end)
        if statement.kind in _JUMPS and statement not in self._last_of_a_subroutine:
            self.everywhere |= self.running
        paths = super().statement(statement, scope, paths)
        self.running = outer
        return paths

    def block(self, body: Body, paths: list[Trace]) -> list[Trace]:
        if body.block:
            self.running |= self.lines.of_spans([body.block.header])
            if body.block.kind == "def":
                self._last_of_a_subroutine.update(body.statements[-1:])
        return super().block(body, paths)

    def act(self, op: Simple, paths: list[Trace]) -> list[Trace]:
        paths = super().act(op, paths)
        if isinstance(op, Declare) and op.symbol.role == "qubit" and op.value is None:
            # Declaring a qubit does nothing to it.
            for trace in paths:
                trace.taints.pop(choice_of(op.symbol), None)
        return paths

    def steer(self, control: Taint) -> None:
        self.running |= control & self.lines.everything | self.lines.of_spans([self.span])
        if control >> self.lines.width:
            super().steer(control)

    def decide(self, condition: Expr, paths: list[Trace]) -> tuple[list[Trace], list[Trace]]:
        sides = super().decide(condition, paths)
        if not all(sides):
            self.everywhere |= self.running
        return sides

    def for_loop(self, loop: For, paths: list[Trace]) -> None:
        before = self.statements_run
        super().for_loop(loop, paths)
        if self.statements_run == before:
            self.everywhere |= self.running

    def write(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        super().write(wires, taint | self.running, trace)

    def forget_writes(self, body: Body, paths: list[Trace]) -> None:
        super().forget_writes(body, paths)
        self._unknown_rounds[body] += 1
        if self._unknown_rounds[body] > _ROUNDS_BEFORE_POOLING:
            written = self.regions[-1].written
            for trace in paths:
                pooled = trace.taint_of(written) & self.lines.everything
                trace.taints |= {wire: trace.taint_of([wire]) | pooled for wire in written}

    def definitions(self, symbols: Iterable[Symbol]) -> LineSet:
        """The lines that give these gates and constants their meaning."""
        lines = 0
        for symbol in symbols:
            if symbol.role in ("gate", "const"):
                if symbol not in self._definitions:
                    self._definitions[symbol] = self.lines.of_spans(self._origins.lines([symbol]))
                lines |= self._definitions[symbol]
        return lines
