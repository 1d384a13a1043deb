"""One history of a run as a straight line of steps, with the statements that made them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from qasmproq.diagnostics import Span
from qasmproq.localisation.recording import Arrival, Called, Collapse, Event, Visit
from qasmproq.program.bodies import Body, definition_of
from qasmproq.program.evaluation import qubits
from qasmproq.program.expansion import Expander, broadcast, calls_in, control_bits
from qasmproq.program.nodes import Expr, GateCall
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.steps import Step, inverse
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.typed_nodes import const
from qasmproq.program.values import Unknown, Value, Values, Wire, Wires
from qasmproq.source.tree import CALLS, Block, Statement

# None holds the place of a measurement whose result is never needed.
Entry = Step | Collapse | Visit | None

_NOWHERE = Span.of_text("")
# A statement's kind is its first word, if that is a keyword.


class Context(NamedTuple):
    """What a call means where it runs. The rest is what the gate calls around it add."""

    values: Values
    controls: tuple[tuple[int, int], ...] = ()
    is_inverted: bool = False


class Occurrence(NamedTuple):
    start: int
    end: int
    context: Context


@dataclass(eq=False)
class Slot:
    """A place where calls can be put: that of `call`, or with none, a gap.

    A gap lies before the statement `at`, or at the end of that block.
    """

    at: Statement | Block | None
    scope: Scope
    call: GateCall | None
    occurrences: list[Occurrence] = field(default_factory=list)

    @property
    def is_repeated(self) -> bool:
        return len(self.occurrences) > 1


class Tape:
    """`wires` are the qubits by their numbers. `slots` are in the order of their last ends.

    `start` is the state before it, on all the wires, or None for |0...0>.
    """

    def __init__(
        self, program: Program, history: Iterable[Event], wires: Sequence[Wire], start: Any = None
    ) -> None:
        self.program, self.wires, self.start = program, wires, start
        self.numbers = {wire: number for number, wire in enumerate(wires)}
        self.entries: list[Entry] = []
        self._expander = Expander()
        self._slots: dict[tuple[Statement | Block | None, bool], Slot] = {}
        self._read(history)
        self.slots = sorted(self._slots.values(), key=lambda slot: slot.occurrences[-1].end)

    def steps(self, calls: Sequence[GateCall], context: Context) -> list[Step]:
        """Raises `KeyError` for a qubit that the run does not use."""
        steps: list[Step] = []
        for call in calls:
            for row in broadcast(call, context.values):
                places = [self.numbers[wire] for wire in row]
                own = self._expander.expand(call, len(row), context.values, _NOWHERE)
                steps += [step.moved(places) for step in own]
        if context.controls:
            steps = [step._replace(controls=context.controls + step.controls) for step in steps]
        return inverse(steps) if context.is_inverted else steps

    def steps_of(self, call: GateCall, qubits: Sequence[int], angle: float | None) -> list[Step]:
        """Of a call without operands, with `angle` as its argument if there is one."""
        call = call if angle is None else replace(call, arguments=(const(angle),))
        return [s.moved(qubits) for s in self._expander.expand(call, len(qubits), {}, _NOWHERE)]

    def qubits(self, operands: Iterable[Expr], context: Context) -> list[int]:
        return [self.numbers[w] for each in operands for w in qubits(each, context.values).items]

    def touched(self, start: int, end: int) -> set[int]:
        touched: set[int] = set()
        for entry in self.entries[start:end]:
            if isinstance(entry, Step):
                touched.update(entry.qubits)
            elif entry:
                touched |= entry.claim.qubits if isinstance(entry, Visit) else {entry.qubit}
        return touched

    def is_measured_before(self, position: int) -> bool:
        return any(e is None or isinstance(e, Collapse) for e in self.entries[:position])

    def _read(self, history: Iterable[Event]) -> None:
        # The interpreter collapses a qubit only when it must. Here that is moved back in time.
        measured_at: dict[int, int] = {}
        is_written = False
        for event in history:
            if isinstance(event, Arrival):
                for qubit in event.measured - measured_at.keys():
                    measured_at[qubit] = len(self.entries)
                    self.entries.append(None)
                is_written = self._arrive(event)
            elif isinstance(event, Called):
                self._write(event.at, event.scope, event.call, Context(event.values))
            elif isinstance(event, Collapse) and event.qubit in measured_at:
                self.entries[measured_at.pop(event.qubit)] = event
            elif not (is_written and isinstance(event, Step)):
                self.entries.append(event)

    def _arrive(self, arrival: Arrival) -> bool:
        """Whether this wrote the statement's steps."""
        at, scope, values, _ = arrival
        self._note(at, scope, None, len(self.entries), Context(values))
        if not isinstance(at, Statement) or at.kind not in CALLS:
            return False
        if not isinstance(call := op_of(at, scope), GateCall) or call.has_calls:
            return False
        try:
            self.steps([call], Context(values))
        except Unknown:
            return False
        self._write(at, scope, call, Context(values))
        return True

    def _write(self, at: Statement, scope: Scope, call: GateCall, context: Context) -> None:
        start = len(self.entries)
        body = definition_of(call.definition) if call.definition else None
        if body is None or any(modifier.kind == "pow" for modifier in call.modifiers):
            self.entries += self.steps([call], context)
        else:
            for row in broadcast(call, context.values):
                self._write_body(body, self._inside(call, body, row, context))
        self._note(at, scope, call, start, context)

    def _inside(self, call: GateCall, body: Body, row: list[Wire], outer: Context) -> Context:
        bits = control_bits(call, outer.values)
        given: list[Value] = [self._expander.angle(a, outer.values) for a in call.arguments]
        given += [Wires((wire,), is_single=True) for wire in row[len(bits) :]]
        controls = tuple((self.numbers[wire], bit) for wire, bit in zip(row, bits, strict=False))
        inversions = outer.is_inverted + sum(modifier.kind == "inv" for modifier in call.modifiers)
        values = {**outer.values, **dict(zip(body.parameters, given, strict=True))}
        return Context(values, outer.controls + controls, bool(inversions % 2))

    def _write_body(self, body: Body, context: Context) -> None:
        values: dict[Symbol, Value] = dict(context.values)
        calls = [(call, span, dict(values)) for call, span in calls_in(body, values)]
        if context.is_inverted:
            calls.reverse()
            self._note(body.block, body.end, None, len(self.entries), context)
        for call, span, own in calls:
            at, scope = self._statements[span]
            inner = context._replace(values=own)
            if not context.is_inverted:
                self._note(at, scope, None, len(self.entries), inner)
            self._write(at, scope, call, inner)
            if context.is_inverted:
                self._note(at, scope, None, len(self.entries), inner)
        if not context.is_inverted:
            self._note(body.block, body.end, None, len(self.entries), context)

    def _note(
        self,
        at: Statement | Block | None,
        scope: Scope,
        call: GateCall | None,
        start: int,
        context: Context,
    ) -> None:
        slot = self._slots.setdefault((at, call is None), Slot(at, scope, call))
        slot.occurrences.append(Occurrence(start, len(self.entries), context))

    @cached_property
    def _statements(self) -> dict[Span, tuple[Statement, Scope]]:
        return {p.statement.span: (p.statement, p.scope) for p in self.program.places()}
