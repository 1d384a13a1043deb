"""The lines to suspect when an assertion is the first to fail.

One pass forward keeps, for each qubit and variable, the last assertion that vouches for it. A
statement that joins several gives them all the earliest of theirs. An assertion's segment runs
from the earliest among its qubits, and takes in the loops and definitions that ran on the way.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.manifest import LineRange
from qasmproq.passes.subspace.placement import covered, placed
from qasmproq.source.lexicon import COMMENT, WORD
from qasmproq.source.program import Program
from qasmproq.source.scopes import DECLARATIONS, declared_name
from qasmproq.source.tree import BRANCHES, DIRECTIVE, LOOPS, Block, Statement

# A register and an index into it, or "" for all of it.
Wire = tuple[str, str]

# Marks count the assertions passed so far. A variable that no qubit has fed needs no voucher.
_START = 0
_UNTAINTED = sys.maxsize
_WIRE = re.compile(rf"{COMMENT}|({WORD}|\$[0-9]+)(?:\[([0-9]+)\])?")


def find_segments(program: Program, sites: Sequence[Site]) -> dict[Site, tuple[LineRange, ...]]:
    tracer = _Tracer({site.place.statement: site for site in sites})
    tracer.trace(program.statements, _UNTAINTED)
    return {
        site: merged(_as_written(program, tracer.lines_of(suspect, program)))
        for site, suspect in tracer.suspects.items()
    }


@dataclass
class _Suspect:
    """Runs of the program, each from a mark to a statement's end, and what is called in them."""

    site: Site
    runs: list[tuple[int, Statement]]
    definitions: set[str]
    reaches_callers: bool = False


@dataclass
class _Tracer:
    sites: dict[Statement, Site]
    marks: list[Statement | None] = field(default_factory=lambda: [None])
    vouchers: dict[str, dict[str, int]] = field(
        default_factory=lambda: defaultdict(lambda: {"": _START})
    )
    registers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    definitions: dict[str, tuple[Statement, set[str]]] = field(default_factory=dict)
    last_called: dict[str, int] = field(default_factory=dict)
    calls: dict[str, list[tuple[int, Statement]]] = field(default_factory=lambda: defaultdict(list))
    suspects: dict[Site, _Suspect] = field(default_factory=dict)
    raised: list[tuple[Wire, int]] = field(default_factory=list)
    # What each name that a block declares again stood for outside it.
    shadowed: list[tuple[str, tuple[str, ...], dict[str, int]]] = field(default_factory=list)

    def trace(self, statements: Iterable[Statement], control: int) -> None:
        """`control` is the voucher of the conditions under which the statements run."""
        for statement in statements:
            if statement.kind in DECLARATIONS:
                self.declare(statement)
            if statement.kind == DIRECTIVE:
                if site := self.sites.get(statement):
                    self.check(site)
                    # A pass here also vouches for the decision to enter this block.
                    control = _UNTAINTED
            elif statement.kind in ("gate", "def"):
                self.define(statement)
            elif statement.kind == "reset":
                for wire in self.wires(statement.text, statement):
                    if wire[1] or "[" not in statement.text:
                        self.vouch(wire)
            elif statement.blocks:
                self.trace_blocks(statement, control)
            elif statement.kind not in ("barrier", "let", "delay"):
                self.join(self.wires(statement.text, statement), control)

    def trace_blocks(self, statement: Statement, control: int) -> None:
        for block in statement.blocks:
            if block.kind != "include":
                control = min(control, self.earliest(self.wires(block.header.text, statement)))
            first_mark, first_raised = len(self.marks), len(self.raised)
            first_shadowed = len(self.shadowed)
            self.trace(block.statements, control)
            while block.kind != "include" and len(self.shadowed) > first_shadowed:
                name, registers, vouchers = self.shadowed.pop()
                self.registers[name], self.vouchers[name] = registers, vouchers
            if block.kind in LOOPS:
                self.close_loop(statement, first_mark)
            if block.kind in BRANCHES or block.kind == "while":
                # The block may not have run, so its assertions vouch for nothing after it.
                for wire, voucher in self.raised[first_raised:]:
                    self.join([wire], voucher)

    def close_loop(self, loop: Statement, first_mark: int) -> None:
        """A segment that reaches out of a loop also comes round from its last iteration."""
        for mark in self.marks[first_mark:]:
            if mark in self.sites:
                suspect = self.suspects[self.sites[mark]]
                if (since := suspect.runs[0][0]) < first_mark:
                    suspect.runs.append((since, loop))
                    suspect.definitions |= self.called_since(since)

    def declare(self, statement: Statement) -> None:
        if statement.blocks or statement.kind in ("const", "extern", "opaque"):
            return
        name = declared_name(statement.span, statement.kind in ("qreg", "creg"))
        if name in self.registers:
            self.shadowed.append((name, self.registers[name], dict(self.vouchers[name])))
        if statement.kind == "let":
            self.registers[name] = tuple(
                {wire[0] for wire in self.wires(statement.text, statement)}
            )
        else:
            self.registers[name] = (name,)
            self.vouchers[name] = {"": _START if statement.kind[0] == "q" else _UNTAINTED}

    def define(self, statement: Statement) -> None:
        block = statement.blocks[0]
        callees = {name for name, _ in _WIRE.findall(block.inside.text) if name in self.definitions}
        callees = callees.union(*(self.definitions[name][1] for name in callees))
        name = declared_name(block.header, False)
        self.definitions[name] = statement, callees | {name}
        if statement.kind == "def":
            self.trace_subroutine(statement, block)

    def trace_subroutine(self, statement: Statement, block: Block) -> None:
        names = [name for name, _ in _WIRE.findall(block.header.text) if name]
        parameters: dict[str, tuple[str, ...]] = {name: (name,) for name in names}
        inner = _Tracer(self.sites, self.marks, registers=parameters, definitions=self.definitions)
        entry = len(self.marks)
        inner.trace(block.statements, _UNTAINTED)
        for suspect in inner.suspects.values():
            suspect.reaches_callers = any(since < entry for since, _ in suspect.runs)
        self.suspects |= inner.suspects

    def check(self, site: Site) -> None:
        wires = [
            (qubit.register, str(qubit.index) if isinstance(qubit.index, int) else "")
            for qubit in site.qubits
        ]
        since = self.earliest(
            [(r, i) for name, i in wires for r in self.registers.get(name, [name])]
        )
        # Only a qubit whose name was wrongly declared twice has no history.
        since = _START if since == _UNTAINTED else since
        runs = [(since, site.place.statement)]
        self.suspects[site] = _Suspect(site, runs, self.called_since(since))
        self.marks.append(site.place.statement)
        for projection in site.projections:
            for position in covered(placed(projection.subspace, projection.qubits)):
                if isinstance(site.qubits[position].index, int | None):
                    self.vouch(wires[position])
        for register, size in {(qubit.register, qubit.register_size) for qubit in site.qubits}:
            known = self.vouchers[register]
            if size and len(known) > size:
                # Every qubit has its own voucher now, so the default must not hold them back.
                known[""] = _UNTAINTED

    def wires(self, text: str, statement: Statement) -> list[Wire]:
        """The wires that `text` names. Notes the definitions that it calls."""
        wires: list[Wire] = []
        subroutines: list[str] = []
        for name, index in _WIRE.findall(text):
            if registers := self.registers.get(name):
                wires += [(r, index if r == name else "") for r in registers]
            elif name in self.definitions:
                self.last_called[name] = len(self.marks) - 1
                if self.definitions[name][0].kind == "def":
                    subroutines += self.definitions[name][1]
            elif name.startswith("$"):
                wires.append((name, ""))
        for name in subroutines:
            self.calls[name].append((min(self.earliest(wires), len(self.marks) - 1), statement))
        return wires

    def earliest(self, wires: Iterable[Wire]) -> int:
        earliest = _UNTAINTED
        for register, index in wires:
            known = self.vouchers[register]
            voucher = known.get(index, known[""]) if index else min(known.values())
            if voucher < earliest:
                earliest = voucher
        return earliest

    def join(self, wires: list[Wire], control: int) -> None:
        if len(wires) > 1 or control != _UNTAINTED:
            earliest = min(control, self.earliest(wires))
            for register, index in wires:
                if index:
                    self.vouchers[register][index] = earliest
                else:
                    self.vouchers[register] = {"": earliest}

    def vouch(self, wire: Wire) -> None:
        register, index = wire
        self.raised.append((wire, self.earliest([wire])))
        if not index:
            self.vouchers[register].clear()
        self.vouchers[register][index] = len(self.marks) - 1

    def called_since(self, mark: int) -> set[str]:
        called = (self.definitions[name][1] for name, at in self.last_called.items() if at >= mark)
        return set().union(*called)

    def lines_of(self, suspect: _Suspect, program: Program) -> Iterator[Span]:
        runs, definitions = list(suspect.runs), set(suspect.definitions)
        if suspect.reaches_callers:
            subroutine = suspect.site.place.top
            name = declared_name(subroutine.blocks[0].header, False)
            yield subroutine.span
            runs = self.calls[name]
            definitions |= self.called_since(min((since for since, _ in runs), default=_UNTAINTED))
        for since, last in runs:
            yield from _between(program, self.marks[since], last)
        for name in definitions:
            yield self.definitions[name][0].span


def _between(program: Program, first: Statement | None, last: Statement) -> Iterator[Span]:
    """The text in reading order, from the line after `first` to the end of `last`."""
    started = first is None
    for stretch in program.stretches:
        start = stretch.start
        if first and stretch.holds(first.span):
            started, start = True, _next_line(first)
        if stretch.holds(last.span):
            yield Span(stretch.file, min(start, last.start), last.end)
            return
        if started and start < stretch.end:
            yield Span(stretch.file, start, stretch.end)


def _next_line(statement: Statement) -> int:
    starts, line = statement.file.line_starts, statement.span.line
    return starts[line] if line < len(starts) else statement.end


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
