"""Dependence through loops that are too long to follow, or whose end is not known."""

from qasmproq.diagnostics import ProqError
from qasmproq.flow.dependence import DependenceWalker
from qasmproq.flow.trace import Taint, Trace
from qasmproq.flow.walker import Round, Simple
from qasmproq.program.bodies import Body
from qasmproq.program.effects import own_effects
from qasmproq.program.nodes import Call, For, While
from qasmproq.program.program import Program
from qasmproq.program.typed_nodes import ref

# Loops are followed round by round while the statements run so far stay below this.
_MOST_FOLLOWED = 5000
_MOST_REPEATS = 100_000
_SHORTEST_STATEMENT = len("x q;")


class FixpointWalker(DependenceWalker):
    """Makes rounds with unknown values until the taints stop changing. It refuses no statement.

    `walk` raises only where the program is too long to follow even so.
    """

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        length = sum(len(file.text) for file in program.files) // _SHORTEST_STATEMENT
        self.most_statements = _MOST_REPEATS + length
        self._followed = 0

    def settled(self, taint: Taint, entered: int, began: int) -> object:
        """What of a taint must stop changing. The numbers are the clock at the loop and round."""
        return taint

    def act(self, op: Simple, paths: list[Trace]) -> list[Trace]:
        try:
            return super().act(op, paths)
        except ProqError:
            effects = own_effects(op)
            named = [
                s for s in effects.reads | effects.writes if s.role not in ("gate", "subroutine")
            ]
            for trace in paths:
                reaches = [trace.reach(ref(symbol)) for symbol in named]
                self.mix([wire for reach in reaches for wire in reach.wires], 0, trace)
                for symbol in effects.writes:
                    trace.values.pop(symbol, None)
            return paths

    def call(self, call: Call, body: Body, paths: list[Trace]) -> list[Trace]:
        is_sound = len(call.arguments) == len(body.parameters)
        return super().call(call, body, paths) if is_sound else paths

    def round(self, body: Body, paths: list[Trace]) -> list[Trace]:
        self._followed += 1 + len(body.statements)
        return super().round(body, paths)

    def foresee(self, loop: For, rounds: int) -> None:
        """A long loop inside this one will not be followed round by round."""

    def follows_each_round(self, loop: For, count: int) -> bool:
        return (
            count < 2 or self._followed + count * (1 + len(loop.body.statements)) < _MOST_FOLLOWED
        )

    def repeat(self, loop: While, one_round: Round[Trace], paths: list[Trace]) -> None:
        waiting = self.jump_counts()
        while paths and self.jump_counts() == waiting and self._followed < _MOST_FOLLOWED:
            before = [dict(trace.values) for trace in paths]
            paths = one_round(paths)
            if before == [trace.values for trace in paths]:
                break
        self._to_a_fixpoint(loop.body, one_round, paths)

    def unknown_rounds(
        self, loop: For, count: int | None, one_round: Round[Trace], paths: list[Trace]
    ) -> None:
        def leave_or_go_on(paths: list[Trace]) -> list[Trace]:
            self.jumped["break"] += [trace.copy() for trace in paths]
            return one_round(paths)

        self._to_a_fixpoint(loop.body, leave_or_go_on, one_round(paths) if count else paths)

    def _to_a_fixpoint(self, body: Body, one_round: Round[Trace], paths: list[Trace]) -> None:
        entered, seen = self.clock, []
        while paths:
            self.forget_writes(body, paths)
            began, paths = self.clock, one_round(paths)
            written = self.regions[-1].written
            state = [
                {wire: self.settled(trace.taint_of([wire]), entered, began) for wire in written}
                for trace in paths
            ]
            if state in seen:
                return
            seen.append(state)
