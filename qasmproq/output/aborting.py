"""`--on-fail abort`: nothing of the program runs after a failed check.

Without a working `end`, what follows a check is wrapped in tests of its flags. Declarations stay
outside the wrapping, so that their names stay in scope. A `while` loop gets a `break`. Past eight
checks, one bit that any failure sets replaces the nested tests.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import error
from qasmproq.manifest import BitRange
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import Spelling
from qasmproq.output.subroutines import Subroutines
from qasmproq.program.bodies import DECLARATIONS
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Block, Statement, descend

_UNWRAPPED = DECLARATIONS | {PRAGMA, "include", "OPENQASM", "defcalgrammar", "cal", "defcal"}


@dataclass
class Aborter:
    """`alarms` are the bits that show a failure after each directive.

    `looks` has, for each global statement with calls, a line that reads whether a check in a
    subroutine has failed, and the bit that it writes. The `exempt` statements need no guard.
    """

    draft: Draft
    spelling: Spelling
    alarms: Mapping[Statement, Sequence[BitRange]]
    subroutines: Subroutines
    looks: Mapping[Statement, tuple[str, BitRange]]
    exempt: Container[Statement] = ()

    def guard_program(self) -> None:
        if self.draft.target.has_working_end and not self.subroutines.definitions:
            for directive, alarms in self.alarms.items():
                self.draft.lines[directive] += [f"if ({a.register} != 0) end;" for a in alarms]
            return
        self._guard(self.draft.program.statements, None, None, [])
        for definition in self.subroutines.definitions:
            self._guard_block(definition.blocks[0], definition)
            self._add_final_return(definition)

    def _guard_block(self, block: Block, top: Statement) -> None:
        raised = self._raised_in(block.statements, top)
        if not raised:
            return
        if block.kind == "while" and not self.draft.target.has_working_break:
            message = f"{self.draft.target.title} cannot leave this loop when a check fails"
            raise error(block.header, message, "use --on-fail flag")
        # A `for` loop ends by itself, so its later iterations only need to do nothing.
        self._guard(block.statements, block, top, raised if block.kind == "for" else [])
        self.draft.splicer.brace(block)

    def _guard(
        self,
        statements: list[Statement],
        block: Block | None,
        top: Statement | None,
        guards: list[BitRange],
    ) -> list[BitRange]:
        """Wraps each run of statements in the alarms that may be raised before it."""
        run: list[Statement] = []
        for statement in statements:
            is_idle = statement.kind == DIRECTIVE and statement not in self.draft.lines
            if is_idle or statement.kind == ANNOTATION:
                continue
            if statement.kind in _UNWRAPPED or statement in self.exempt:
                self._wrap(run, block, guards)
                if statement.kind == "include" and statement.blocks:
                    guards = self._guard(statement.blocks[0].statements, None, None, guards)
                continue
            run.append(statement)
            if raised := self._raised_in([statement], top or statement):
                self._finish(statement, block, top or statement)
                if block and block.kind == "while":
                    self._after(statement, block, self.spelling.if_raised(raised, ["break;"]))
                else:
                    self._wrap(run, block, guards)
                    guards = list(dict.fromkeys(guards + raised))
        self._wrap(run, block, guards)
        return guards

    def _finish(self, statement: Statement, block: Block | None, top: Statement) -> None:
        """Guards the inside of a statement that may fail, and reads the outcome of its calls."""
        if statement.blocks and (calls := self.subroutines.calls_in(statement)):
            message = "--on-fail abort cannot stop between this call and the block that it heads"
            raise error(calls[0], message, "assign the call's result to a variable first")
        for inner in statement.blocks:
            self._guard_block(inner, top)
        if not statement.blocks and statement.kind not in (DIRECTIVE, "return"):
            self._after(statement, block, [self.looks[top][0]])

    def _raised_in(self, statements: list[Statement], top: Statement) -> list[BitRange]:
        raised = [bits for inner in descend(statements) for bits in self.alarms.get(inner, ())]
        if any(self.subroutines.sites_called_by(statement) for statement in statements):
            raised.append(self.looks[top][1])
        return list(dict.fromkeys(raised))

    def _wrap(self, run: list[Statement], block: Block | None, guards: list[BitRange]) -> None:
        if run and guards:
            openings, closings = self.spelling.if_zero(guards)
            if run[0].kind == DIRECTIVE:
                self.draft.lines[run[0]][:0] = openings
            else:
                self.draft.splicer.insert_before(run[0], openings)
            self._after(run[-1], block, closings)
        run.clear()

    def _after(self, statement: Statement, block: Block | None, lines: list[str]) -> None:
        if statement.kind == DIRECTIVE:
            self.draft.lines[statement] += lines
        else:
            self.draft.splicer.insert_after(
                statement, lines, tight=bool(block and not block.braced)
            )

    def _add_final_return(self, definition: Statement) -> None:
        """The subroutine's own `return` may now be skipped. Nothing that runs reads this value."""
        block = definition.blocks[0]
        if result := self.subroutines.result_type(definition):
            name = self.draft.names.fresh("proq_none")
            self.draft.splicer.insert_at_end(block, [f"{result} {name};", f"return {name};"])
