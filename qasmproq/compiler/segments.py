"""The lines to suspect when an assertion is the first to fail.

Each qubit has a mark: the last assertion that covered it. A gate gives its qubits the earliest of
their marks, and so does a measurement whose result steers it. An assertion's segment is all that
ran since the earliest mark among its qubits, and the origins of the names that were read there.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace
from itertools import takewhile
from typing import TypeVar

from qasmproq.compiler.origins import Origins
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span
from qasmproq.flow.dependence import Reach, Taint, Trace
from qasmproq.flow.fixpoint import FixpointWalker
from qasmproq.flow.walker import Simple
from qasmproq.manifest import LineRange
from qasmproq.passes.subspace.placement import covered, placed
from qasmproq.program.bodies import Body, definition_of
from qasmproq.program.effects import effects_of_definition, own_effects
from qasmproq.program.nodes import Call, Declare, Expr, For, GateCall, Node
from qasmproq.program.plain_gates import PlainGate, plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of, operand_named
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Values, Wire
from qasmproq.source.tree import LOOPS, Statement

Inspect = Callable[[Node, Values, Span], None]
# The text that ran without a jump, from the start of one span to the end of another.
Run = tuple[Span | None, Span]
T = TypeVar("T")


def find_segments(
    program: Program, sites: Sequence[Site], inspect: Inspect
) -> dict[Site, tuple[LineRange, ...]]:
    tracer, origins = _Tracer(program, sites, inspect), Origins(program)
    try:
        tracer.walk(Trace())
    except ProqError:
        # Too long or too deep to follow, so any line may be at fault.
        return dict.fromkeys(sites, merged(_as_written(program, program.stretches)))
    return {
        site: merged(_as_written(program, suspect.lines(program, origins)))
        for site, suspect in tracer.suspects.items()
    }


@dataclass
class _Suspect:
    """`last` is the last global statement that came to the assertion. Nothing after it has run."""

    last: Statement
    runs: set[Run]
    reads: set[Symbol] = field(default_factory=set)
    assertions: set[Span] = field(default_factory=set)

    def lines(self, program: Program, origins: Origins) -> Iterator[Span]:
        for first, last in self.runs:
            yield from _between(program, first, last)
        before = list(_between(program, None, self.last.span))
        lines = origins.lines(self.reads)
        yield from (line for line in lines if any(text.holds(line) for text in before))
        yield from (
            s.declaration.statement.span for s in self.reads if s.role == "gate" and s.declaration
        )
        for loop, ranges in program.unrolled.items():
            if any(loop.holds(assertion.original) for assertion in self.assertions):
                yield from ranges


@dataclass
class _Mark:
    """An assertion that has passed. The text that ran after it goes from `start` to `end`."""

    assertion: Span | None
    start: Span | None
    end: Span | None = None


@dataclass
class _Loop:
    statement: Statement
    entered: int
    has_run: bool = False


class _Tracer(FixpointWalker):
    """The clock counts marks. Mark n has all bits from n up, so `|` gives the earlier."""

    initial = -1

    def __init__(self, program: Program, sites: Sequence[Site], inspect: Inspect) -> None:
        super().__init__(program)
        self.suspects = {
            site: _Suspect(site.place.top, {(site.place.header, site.place.header)})
            for site in sites
        }
        self._sites = {site.place.statement: site for site in sites}
        self._asserting = {site.place.top for site in sites}
        self._inspect = inspect
        self._marks = [_Mark(None, None)]
        self._loops: list[_Loop] = []
        self._top: Statement | None = None
        self._run_start: Span | None = None
        self._run_began = -1
        # Each with the clock when it last began or was read, oldest first.
        self._runs: dict[Run, int] = {}
        self._reads: dict[Symbol, int] = {}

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
                self.write(self.whole(op.symbol), self._now, trace)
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
            self._jump(loop.statement.span, loop.statement.span)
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
        self._jump(caller, definition)
        paths = super().call(call, body, paths)
        self._jump(definition, caller)
        return paths

    def gate(self, call: GateCall, qubits: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        self.mix(qubits, taint, trace)

    def measure(self, qubit: Reach, bit: Reach | None, trace: Trace) -> None:
        self.mix(qubit.wires, qubit.taint, trace)
        if bit:
            taint = self.taint_of(qubit.wires, trace) | bit.taint
            (self.write if bit.is_sure else self.mix)(bit.wires, taint, trace)

    def reset(self, qubit: Wire, taint: Taint, trace: Trace) -> None:
        self.write([qubit], self._now | taint, trace)

    def settled(self, taint: Taint, entered: int, began: int) -> object:
        since = _earliest(taint)
        return since if since is None or since <= entered else since > began

    @property
    def _now(self) -> Taint:
        return -1 << self.clock

    def _plain_gate(self, call: PlainGate, scope: Scope, trace: Trace) -> None:
        name, reads, qubits = call
        is_in_a_block, gate = len(self.regions) > 1, scope.gate(name)
        if is_in_a_block:
            self.count_statements(1)
        if gate or reads:
            self._note_reads([gate, *reads] if gate else reads)
        if len(qubits) > 1 or reads or is_in_a_block:
            self.mix(qubits, self.taint_of([Wire(symbol, 0) for symbol in reads], trace), trace)

    def _look_at(self, node: Node, paths: list[Trace]) -> None:
        self._note_reads(own_effects(node).reads)
        for trace in paths:
            self._inspect(node, trace.values, self.span)

    def _note_reads(self, symbols: Iterable[Symbol]) -> None:
        for symbol in symbols:
            last = self._reads.get(symbol)
            if last is None and symbol.role == "gate":
                self._reads[symbol] = self.clock
                self._inspect_gate(symbol)
            if last != self.clock:
                _renew(self._reads, symbol, self.clock)

    def _inspect_gate(self, gate: Symbol) -> None:
        for statement, scope in definition_of(gate) or ():
            if not statement.blocks:
                self._inspect(op := op_of(statement, scope), {}, statement.span)
                self._note_reads([s for s in own_effects(op).reads if s.role == "gate"])

    def _jump(self, source: Span, destination: Span) -> None:
        for mark in takewhile(lambda mark: mark.end is None, reversed(self._marks)):
            mark.end = source
        _renew(self._runs, (self._run_start, source), self._run_began)
        self._run_start, self._run_began = destination, self.clock

    def _check(self, site: Site, scope: Scope, trace: Trace) -> None:
        operands = [self.reach(operand_named(q.text, scope), trace, True) for q in site.qubits]
        taint = 0
        for operand in operands:
            taint |= operand.taint | self.taint_of(operand.wires, trace)
        # A decision matters unless the qubits have been covered since.
        for region in reversed(self.regions):
            if (_earliest(taint) or 0) <= region.decided:
                taint |= region.control
        self._note_reads(site.reads)
        self._blame(site, _earliest(taint) or 0)
        if site.expectation:
            return
        statement = site.place.statement
        self._marks.append(_Mark(statement.span, _next_line(statement)))
        self.clock += 1
        # It covers its qubits only as far as its own operands and predicate are right.
        self._note_reads(site.reads)
        for projection in site.projections:
            for position in covered(placed(projection.subspace, projection.qubits)):
                if (operand := operands[position]).is_sure:
                    self.write(operand.wires, self._now | operand.taint, trace)

    def _blame(self, site: Site, since: int) -> None:
        suspect, mark, here = self.suspects[site], self._marks[since], site.place.header
        suspect.last = self._top or suspect.last
        suspect.runs.add((mark.assertion, mark.end) if mark.end else (mark.start, here))
        if mark.end:
            suspect.runs.update(_since(self._runs, since), [(self._run_start, here)])
        suspect.reads.update(_since(self._reads, since))
        suspect.assertions.update([here, mark.assertion or here])


def _renew(log: dict[T, int], entry: T, clock: int) -> None:
    log.pop(entry, None)
    log[entry] = clock


def _since(log: dict[T, int], clock: int) -> Iterator[T]:
    return takewhile(lambda entry: log[entry] >= clock, reversed(log))


def _earliest(taint: Taint) -> int | None:
    return (taint & -taint).bit_length() - 1 if taint else None


def _between(program: Program, first: Span | None, last: Span) -> Iterator[Span]:
    """The text in reading order, from the start of `first` to the end of `last`."""
    started = first is None
    for stretch in program.stretches:
        start = stretch.start
        if first and stretch.holds(first):
            started, start = True, first.start
        if stretch.holds(last):
            yield Span(stretch.file, min(start, last.end - 1), last.end)
            return
        if started and start < stretch.end:
            yield Span(stretch.file, start, stretch.end)


def _next_line(statement: Statement) -> Span:
    starts, line = statement.file.line_starts, statement.span.line
    start = starts[line] if line < len(starts) else statement.end
    return Span(statement.file, start, start)


def _as_written(program: Program, spans: Iterable[Span]) -> Iterator[LineRange]:
    for span in spans:
        for piece in span.original_pieces():
            if piece.start < piece.end:
                last = piece.file.line_of(piece.end - 1)
                yield LineRange(program.portable_name(piece.file), piece.line, last)


def merged(ranges: Iterable[LineRange]) -> tuple[LineRange, ...]:
    """The same lines in as few ranges as possible, sorted."""
    result: list[LineRange] = []
    for lines in sorted(ranges, key=astuple):
        if result and result[-1].file == lines.file and lines.first <= result[-1].last + 1:
            result[-1] = replace(result[-1], last=max(lines.last, result[-1].last))
        else:
            result.append(lines)
    return tuple(result)
