"""Deciding contracts again after an edit, which must break none that held."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from qasmproq.compiler.contracts import Contract, contracts_in
from qasmproq.compiler.directives import parse_directives
from qasmproq.compiler.environment import Resources
from qasmproq.contracts.deciding import Inputs, violation_of
from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.localisation.edits import Edit
from qasmproq.localisation.effort import STATEMENT, Effort
from qasmproq.program.expansion import Expander
from qasmproq.program.program import Program


@dataclass(frozen=True)
class Verdicts:
    """Whether each contract `holds` at the inputs of all `trials`, before any edit."""

    holds: Mapping[Contract, bool]
    trials: Sequence[Inputs]

    def failing_after(
        self, edit: Edit, edited: Program, effort: Effort, mended: Contract | None = None
    ) -> tuple[str, ...] | None:
        """Their names, or None if one of them held before or was to be `mended`."""
        touched = [contract for contract in self.holds if _can_change(edit, contract)]
        log, holds = Diagnostics(), dict(self.holds)
        if touched:
            effort.spend(STATEMENT * sum(len(file.line_starts) for file in edited.files) / 4)
            directives = parse_directives(edited, log)
            names = {directive.span.original: "" for directive in directives.values()}
            anew = contracts_in(directives, names, Resources(edited, Expander()))
        for contract in sorted(touched, key=lambda contract: contract is not mended):
            holds[contract] = not violation_of(anew[contract.ordinal], self.trials, effort, log)
            if not holds[contract] and (self.holds[contract] or contract is mended):
                return None
        if mended and not holds[mended]:
            return None
        return tuple(contract.name for contract in holds if not holds[contract])


def _can_change(edit: Edit, contract: Contract) -> bool:
    """The edit may be of another copy of the program, so places are told by name and offset."""

    def holds_edit(span: Span) -> bool:
        return span.file.name == edit.span.file.name and span.start <= edit.span.start <= span.end

    # A `let` may apply any gate, and a gate may read any constant.
    kinds = ("const", "gate") if contract.lets else ("const",)
    others = (symbol for symbol in contract.place.scope.symbols() if symbol.role in kinds)
    statements = contract.definitions(contract.calls)
    statements += [symbol.declaration.statement for symbol in others if symbol.declaration]
    return any(holds_edit(statement.span) for statement in statements)
