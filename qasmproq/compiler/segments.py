"""The lines to suspect when an assertion is the first to fail.

Each qubit has a mark: the last assertion that covered it. A gate gives its qubits the earliest of
their marks, and so does a measurement whose result steers it. An assertion's segment is all that
ran since the earliest mark among its qubits, and the origins of the names that were read there.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

from qasmproq.compiler.history import History, Mark, Run
from qasmproq.compiler.line_ranges import as_written, between, merged
from qasmproq.compiler.origins import Origins
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span
from qasmproq.flow.fixpoint import FixpointWalker
from qasmproq.flow.trace import Reach, Taint, Trace, union, wires_of
from qasmproq.flow.walker import Simple
from qasmproq.manifest import LineRange
from qasmproq.passes.subspace.placement import covered, placed
from qasmproq.program.bodies import Body, Place, definition_of
from qasmproq.program.effects import effects_of_definition, own_effects
from qasmproq.program.nodes import Call, Declare, Expr, For, GateCall, Node
from qasmproq.program.plain_gates import PlainGate, plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import expressions_of, operand_named
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Values, Wire
from qasmproq.source.tree import LOOPS, Statement

Inspect = Callable[[Node, Values, Span], None]


def find_segments(
    program: Program, sites: Sequence[Site], inspect: Inspect
) -> dict[Site, tuple[LineRange, ...]]:
    tracer, origins = _Tracer(program, sites, inspect), Origins(program)
    try:
        tracer.walk(Trace(initial=_mark(0)))
    except ProqError:
        # Too long or too deep to follow, so any line may be at fault.
        return dict.fromkeys(sites, merged(as_written(program, program.stretches)))
    return {
        site: merged(as_written(program, suspect.lines(program, origins)))
        for site, suspect in tracer.suspects.items()
    }


@dataclass
class _Suspect:
    """`last` is the last global statement that came to the assertion. Nothing after it has run."""

    place: Place
    last: Statement
    runs: set[Run]
    reads: set[Symbol] = field(default_factory=set)
    covering: set[Site] = field(default_factory=set)

    def lines(self, program: Program, origins: Origins) -> Iterator[Span]:
        text = [span for first, last in self.runs for span in between(program, first, last)]
        yield from text
        before = list(between(program, None, self.last.span))
        lines = origins.lines(self.reads)
        # A passed assertion vouches for the state, not for the way that led to it.
        for site in self.covering:
            lines |= origins.decisions(site.place, self.place)
        yield from (line for line in lines if any(span.holds(line) for span in before))
        # A gate's last definition counts wherever it stands.
        yield from (
            s.declaration.statement.span for s in self.reads if s.role == "gate" and s.declaration
        )
        text += [site.place.header for site in self.covering]
        pieces = [piece for span in text for piece in span.original_pieces()]
        for loop, ranges in program.unrolled.items():
            if any(loop.holds(piece) for piece in pieces):
                yield from ranges


@dataclass
class _Loop:
    statement: Statement
    entered: int
    has_run: bool = False


class _Tracer(FixpointWalker):
    """The clock counts marks."""

    def __init__(self, program: Program, sites: Sequence[Site], inspect: Inspect) -> None:
        super().__init__(program)
        self.suspects = {
            site: _Suspect(site.place, site.place.top, {(site.place.header, site.place.header)})
            for site in sites
        }
        self._sites = {site.place.statement: site for site in sites}
        self._asserting = {site.place.top for site in sites}
        self._inspect = inspect
        self._history = History()
        self._inspected: set[Symbol] = set()
        self._loops: list[_Loop] = []
        self._top: Statement | None = None

    def statement(self, statement: Statement, scope: Scope, paths: list[Trace]) -> list[Trace]:
        if plain := plain_gate(statement, scope):
            self._plain_gate(plain, scope, paths[0])
            return paths
        if len(self.regions) == 1:
            self._top = statement
        if site := self._sites.get(statement):
            self._check(site, scope, paths[0])
        if statement.kind not in LOOPS:
            return super().statement(statement, scope, paths)
        self._loops.append(_Loop(statement, self.clock))
        paths = super().statement(statement, scope, paths)
        self._loops.pop()
        return paths

    def act(self, op: Simple, paths: list[Trace]) -> list[Trace]:
        self._look_at(op, paths)
        paths = super().act(op, paths)
        if isinstance(op, Declare) and op.value is None and op.symbol.role == "variable":
            # Bits that wait for a measurement have a history, as qubits do.
            for trace in paths if op.symbol.type and op.symbol.type.kind == "bit" else ():
                trace.values.pop(op.symbol, None)
                self.write(wires_of(op.symbol), _mark(self.clock), trace)
        return paths

    def decide(self, condition: Expr, paths: list[Trace]) -> tuple[list[Trace], list[Trace]]:
        self._look_at(condition, paths)
        return super().decide(condition, paths)

    def for_loop(self, loop: For, paths: list[Trace]) -> None:
        self._look_at(loop.collection, paths)
        super().for_loop(loop, paths)

    def round(self, body: Body, paths: list[Trace]) -> list[Trace]:
        loop = self._loops[-1]
        if loop.has_run and self.clock > loop.entered:
            self._history.jump(loop.statement.span, loop.statement.span)
        loop.has_run = True
        return super().round(body, paths)

    def call(self, call: Call, body: Body, paths: list[Trace]) -> list[Trace]:
        self._note_reads([call.subroutine])
        callees = {call.subroutine, *effects_of_definition(body).reads}
        definitions = {
            s.declaration.statement for s in callees if s.role == "subroutine" and s.declaration
        }
        if self._asserting.isdisjoint(definitions) or not call.subroutine.declaration:
            return super().call(call, body, paths)
        caller, definition = self.span, call.subroutine.declaration.statement.span
        self._history.jump(caller, definition)
        paths = super().call(call, body, paths)
        self._history.jump(definition, caller)
        return paths

    def gate(self, call: GateCall, qubits: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        self.mix(qubits, taint, trace)

    def measure(self, qubit: Reach, bit: Reach | None, trace: Trace) -> None:
        self.mix(qubit.wires, qubit.taint, trace)
        if bit:
            self.overwrite(bit, trace.taint_of(qubit.wires), trace)

    def reset(self, qubit: Wire, taint: Taint, trace: Trace) -> None:
        self.write([qubit], _mark(self.clock) | taint, trace)

    def settled(self, taint: Taint, entered: int, began: int) -> object:
        since = _earliest(taint)
        return since if since is None or since <= entered else since > began

    def _plain_gate(self, call: PlainGate, scope: Scope, trace: Trace) -> None:
        name, reads, qubits = call
        is_in_a_block, gate = len(self.regions) > 1, scope.gate(name)
        if is_in_a_block:
            self.count_statements(1)
        if gate or reads:
            self._note_reads([gate, *reads] if gate else reads)
        if len(qubits) > 1 or reads or is_in_a_block:
            self.mix(qubits, trace.taint_of([Wire(symbol, 0) for symbol in reads]), trace)

    def _look_at(self, node: Node, paths: list[Trace]) -> None:
        self._note_reads(own_effects(node).reads)
        for trace in paths:
            self._inspect(node, trace.values, self.span)

    def _note_reads(self, symbols: Collection[Symbol]) -> None:
        self._history.note_reads(symbols)
        for gate in symbols:
            if gate.role == "gate" and gate not in self._inspected:
                self._inspected.add(gate)
                for statement, scope in definition_of(gate) or ():
                    for span, node in expressions_of(statement, scope):
                        self._inspect(node, {}, span)
                        self._note_reads([s for s in own_effects(node).reads if s.role == "gate"])

    def _check(self, site: Site, scope: Scope, trace: Trace) -> None:
        operands = [trace.reach(operand_named(q.text, scope)) for q in site.qubits]
        taint = union(operand.taint | trace.taint_of(operand.wires) for operand in operands)
        # A decision matters unless the qubits have been covered since.
        for region in reversed(self.regions):
            if (_earliest(taint) or 0) <= region.decided:
                taint |= region.control
        self._note_reads(site.reads)
        self._blame(site, _earliest(taint) or 0)
        if site.expectation:
            return
        self._history.marks.append(Mark(site))
        self.clock += 1
        # It covers its qubits only as far as its own operands and predicate are right.
        self._note_reads(site.reads)
        for projection in site.projections:
            for position in covered(placed(projection.subspace, projection.qubits)):
                if (operand := operands[position]).is_sure:
                    self.write(operand.wires, _mark(self.clock) | operand.taint, trace)

    def _blame(self, site: Site, since: int) -> None:
        suspect, history, here = self.suspects[site], self._history, site.place.header
        suspect.last = self._top or suspect.last
        suspect.runs.update(history.runs_since(since, here))
        suspect.reads.update(history.reads_since(since))
        if covering := history.marks[since].site:
            suspect.covering.add(covering)


def _mark(number: int) -> Taint:
    """All the bits from its number up, so that the union of two marks is the earlier."""
    return -1 << number


def _earliest(taint: Taint) -> int | None:
    return (taint & -taint).bit_length() - 1 if taint else None
