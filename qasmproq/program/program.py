"""A whole program, with the scope of each statement. Its nodes are built on demand."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from qasmproq.diagnostics import Span
from qasmproq.program.bodies import Body, Place, places_in
from qasmproq.program.effects import effects
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Value
from qasmproq.source.outline import Outline
from qasmproq.source.tree import PLAIN


@dataclass(eq=False)
class Program(Outline):
    """`unrolled` has each loop that was written out, and the lines that set its range.

    `iterations` has, for each directive in those, the loop variables of its copies, as in `k=3`.
    `inputs` are the values that a run gives.
    """

    unrolled: Mapping[Span, Sequence[Span]] = field(default_factory=dict)
    iterations: Mapping[Span, Sequence[str]] = field(default_factory=dict)
    inputs: Mapping[str, Value] = field(default_factory=dict)

    @cached_property
    def body(self) -> Body:
        return Body(self.statements, None, Scope(self.qasm2, inputs=self.inputs))

    @cached_property
    def feedback_bits(self) -> list[Symbol]:
        """Those that some `measure_ff` writes."""
        if not any("measure_ff" in file.text for file in self.files):
            return []
        places = (place for place in self.places({PLAIN}) if "measure_ff" in place.statement.text)
        written = {bit for place in places for bit in effects(place.statement, place.scope).writes}
        return [bit for bit in self.body.end.feedback_bits.values() if bit in written]

    def places(self, kinds: Container[str] | None = None) -> Iterator[Place]:
        """Every statement of one of these kinds, or of any, in reading order."""
        return places_in(self.body, kinds)
