"""The lines to suspect when an assertion is the first to fail.

Each qubit has a mark: the last assertion that covered it. A gate gives its qubits the earliest of
their marks, and so does a measurement whose result steers it. An assertion's segment is all that
ran since the earliest mark among its qubits, and the origins of the names that were read there.
The same walk finds its light cone: the lines of the segment that can affect its qubits.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

from qasmproq.compiler.history import History, Mark, Run
from qasmproq.compiler.light_cone import ConeWalker
from qasmproq.compiler.line_ranges import as_written, between, common, merged
from qasmproq.compiler.line_sets import LineSet
from qasmproq.compiler.origins import Origins
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span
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

# The runs of lines in a light cone, which go into the manifest: the most in one, the most in all,
# and the share that each gets however many they are.
_MOST_RUNS, _MOST_RUNS_IN_ALL, _FEWEST_RUNS = 500, 5000, 8


@dataclass(frozen=True)
class Blame:
    segment: tuple[LineRange, ...]
    light_cone: tuple[LineRange, ...]


def find_blame(program: Program, sites: Sequence[Site], inspect: Inspect) -> dict[Site, Blame]:
    origins = Origins(program)
    tracer = _Tracer(program, origins, sites, inspect)
    try:
        tracer.walk(Trace(initial=tracer.mark(0)))
    except ProqError:
        # Too long or too deep to follow, so any line may be at fault.
        everything = merged(as_written(program, program.stretches))
        return dict.fromkeys(sites, Blame(everything, everything))
    blame = {}
    for site, suspect in tracer.suspects.items():
        most = min(_MOST_RUNS, max(_MOST_RUNS_IN_ALL // len(sites), _FEWEST_RUNS))
        spans = list(suspect.lines(program, origins))
        within = suspect.cone & tracer.lines.of_spans(spans)
        # An unrolled loop has left no statement for its range.
        unrolled = (span for span in spans if not tracer.lines.of_spans([span]))
        cone = [site.place.header, *tracer.lines.spans(within, most), *unrolled]
        segment = merged(as_written(program, spans))
        blame[site] = Blame(segment, tuple(common(segment, merged(as_written(program, cone)))))
    return blame


@dataclass
class _Suspect:
    """`last` is the last global statement that came to the assertion. Nothing after it has run."""

    place: Place
    last: Statement
    runs: set[Run]
    reads: set[Symbol] = field(default_factory=set)
    covering: set[Site] = field(default_factory=set)
    cone: LineSet = 0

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


class _Tracer(ConeWalker):
    """The clock counts marks."""

    def __init__(
        self, program: Program, origins: Origins, sites: Sequence[Site], inspect: Inspect
    ) -> None:
        super().__init__(program, origins)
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
        # The clock at the last gate or reset on each qubit.
        self._changed: dict[Wire, int] = {}

    def mark(self, number: int) -> Taint:
        return 1 << self.lines.width + number

    def statement(self, statement: Statement, scope: Scope, paths: list[Trace]) -> list[Trace]:
        if plain := plain_gate(statement, scope):
            self._plain_gate(statement, plain, scope, paths[0])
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
                self.write(wires_of(op.symbol), self.mark(self.clock), trace)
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
        operands = (wire for operand in call.operands for wire in trace.reach(operand).wires)
        is_known = all(wire.symbol.role == "qubit" for wire in qubits)
        self._changed |= dict.fromkeys(qubits if is_known else operands, self.clock)

    def measure(self, qubit: Reach, bit: Reach | None, trace: Trace) -> None:
        self.mix(qubit.wires, qubit.taint, trace)
        if bit:
            self.overwrite(bit, trace.taint_of(qubit.wires), trace)

    def reset(self, qubit: Wire, taint: Taint, trace: Trace) -> None:
        self.write([qubit], self.mark(self.clock) | taint, trace)
        self._changed[qubit] = self.clock

    def settled(self, taint: Taint, entered: int, began: int) -> object:
        since = self._earliest(taint)
        age = since if since is None or since <= entered else since > began
        return age, taint & self.lines.everything

    def _plain_gate(
        self, statement: Statement, call: PlainGate, scope: Scope, trace: Trace
    ) -> None:
        name, reads, qubits = call
        is_in_a_block, gate = len(self.regions) > 1, scope.gate(name)
        if is_in_a_block:
            self.count_statements(1)
        taint = self.lines.of(statement.file, statement.start, statement.end)
        if gate or reads:
            self._note_reads(names := [gate, *reads] if gate else reads)
            taint |= self.definitions(names) | trace.taint_of([Wire(symbol, 0) for symbol in reads])
        if is_in_a_block:
            self.mix(qubits, taint, trace)
        else:
            # The same as `mix`, without the cost of what only blocks need.
            for wire in qubits:
                taint |= trace.taints.get(wire, trace.initial)
            for wire in qubits:
                trace.taints[wire] = taint
        for wire in qubits:
            self._changed[wire] = self.clock

    def _look_at(self, node: Node, paths: list[Trace]) -> None:
        self._note_reads(reads := own_effects(node).reads)
        self.running |= self.definitions(reads)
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
        taints = self._past_weaker([wire for operand in operands for wire in operand.wires], trace)
        taint = union(taints.values()) | union(operand.taint for operand in operands)
        taint |= (tested := self._tested(site, scope, trace))
        # A decision matters unless the qubits have been covered since.
        for region in reversed(self.regions):
            if (self._earliest(taint) or 0) <= region.decided:
                taint |= region.control
        self._note_reads(site.reads)
        self._blame(site, self._earliest(taint) or 0)
        cone = taint & self.lines.everything | self.running | self.definitions(site.reads)
        self.suspects[site].cone |= cone | self.everywhere
        if site.tolerance:
            # Dropping the shots that fail it can change whatever is entangled with its qubits.
            self.everywhere |= cone | self.lines.of_spans([site.place.header])
        if not site.expectation:
            self._cover(site, operands, taints, tested, trace)

    def _tested(self, site: Site, scope: Scope, trace: Trace) -> Taint:
        """What the measured bits that it names depend on."""
        bits = (site.dependence.bits[n] for n in site.dependence.named) if site.dependence else ()
        return union(trace.read(operand_named(bit.text, scope)) for bit in bits)

    def _past_weaker(self, qubits: Sequence[Wire], trace: Trace) -> dict[Wire, Taint]:
        """Their taints. If no gate has followed a weaker assertion, the fault came before it."""
        last_change = max((self._changed.get(wire, 0) for wire in qubits), default=0)
        taints = {}
        for wire in qubits:
            taint = trace.taint_of([wire])
            while (since := self._earliest(taint) or 0) > last_change and (
                before := self._history.marks[since].unpinned.get(wire)
            ):
                taint |= before
            taints[wire] = taint
        return taints

    def _cover(
        self,
        site: Site,
        operands: Sequence[Reach],
        taints: dict[Wire, Taint],
        tested: Taint,
        trace: Trace,
    ) -> None:
        self._history.marks.append(mark := Mark(site))
        self.clock += 1
        # It covers its qubits only as far as its own operands and predicate are right.
        self._note_reads(site.reads)
        constrained, pinned = set(range(len(operands))), set(range(len(operands)))
        for case in site.cases:
            factors = [f for each in case.projections for f in placed(each.subspace, each.qubits)]
            constrained &= set(covered(factors))
            pinned &= set(covered(f for f in factors if f.form.rank == 1 and not site.tolerance))
        for position in sorted(constrained):
            operand = operands[position]
            for wire in operand.wires if operand.is_sure else ():
                taint = self.mark(self.clock) | operand.taint | tested
                if position not in pinned:
                    mark.unpinned[wire] = taints[wire]
                    taint |= taints[wire] & self.lines.everything
                self.write([wire], taint, trace)

    def _blame(self, site: Site, since: int) -> None:
        suspect, history, here = self.suspects[site], self._history, site.place.header
        suspect.last = self._top or suspect.last
        suspect.runs.update(history.runs_since(since, here))
        suspect.reads.update(history.reads_since(since))
        if covering := history.marks[since].site:
            suspect.covering.add(covering)

    def _earliest(self, taint: Taint) -> int | None:
        marks = taint >> self.lines.width
        return (marks & -marks).bit_length() - 1 if marks else None
