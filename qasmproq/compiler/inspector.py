"""Warnings on the classical code that checks depend on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.manifest import LineRange
from qasmproq.program.nodes import GateCall, Node
from qasmproq.program.pitfalls import Pitfall, pitfalls, warn_of_dropped_remainders
from qasmproq.program.program import Program
from qasmproq.program.values import Values
from qasmproq.targets.target import Target


@dataclass
class Inspector:
    """A run needs none of this: its simulator follows the specification, and sees every value."""

    target: Target
    is_for_running: bool
    diagnostics: Diagnostics
    _found: dict[Span, Pitfall] = field(default_factory=dict)

    def inspect(self, node: Node, values: Values, span: Span) -> None:
        if self.is_for_running:
            return
        if isinstance(node, GateCall):
            warn_of_dropped_remainders(node, values, span, self.diagnostics)
        for pitfall, expr in pitfalls(node, values) if self.target.pitfalls else ():
            if pitfall in self.target.pitfalls:
                self._found[expr.span_in(span).original] = pitfall

    def warn_within(self, program: Program, segments: Sequence[LineRange]) -> None:
        warned = {diagnostic.span for diagnostic in self.diagnostics}
        for span, pitfall in self._found.items():
            file, (difference, hint) = program.portable_name(span.file), pitfall.value
            holders = (r for r in segments if r.file == file and r.first <= span.line <= r.last)
            if span not in warned and any(holders):
                message = f"{self.target.pitfalls[pitfall]} {difference}, and a check depends on it"
                self.diagnostics.warn(span, message, hint)
