"""What has run, and which names were read, since each assertion on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import TypeVar

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.flow.trace import Taint
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Wire

# Text that ran without a jump: from the start of a span, or of the program, to the end of one.
Run = tuple[Span | None, Span]
T = TypeVar("T")


@dataclass
class Mark:
    """An assertion that has passed, and where the first jump after it came.

    `unpinned` has the qubits that it covers but leaves more than one state, with their old taints.
    """

    site: Site | None
    jump: Span | None = None
    unpinned: dict[Wire, Taint] = field(default_factory=dict)


class History:
    """Mark 0 is the start of the program."""

    def __init__(self) -> None:
        self.marks = [Mark(None)]
        # Where the text that is running began, and the newest mark at that time.
        self._start: Span | None = None
        self._mark_at_start = -1
        # Each with the newest mark when it last began or was read, oldest first.
        self._runs: dict[Run, int] = {}
        self._reads: dict[Symbol, int] = {}

    def note_reads(self, symbols: Iterable[Symbol]) -> None:
        for symbol in symbols:
            _renew(self._reads, symbol, len(self.marks) - 1)

    def jump(self, source: Span, destination: Span) -> None:
        for mark in takewhile(lambda mark: mark.jump is None, reversed(self.marks)):
            mark.jump = source
        _renew(self._runs, (self._start, source), self._mark_at_start)
        self._start, self._mark_at_start = destination, len(self.marks) - 1

    def reads_since(self, mark: int) -> Iterator[Symbol]:
        return _since(self._reads, mark)

    def runs_since(self, mark: int, here: Span) -> list[Run]:
        site, jump = self.marks[mark].site, self.marks[mark].jump
        assertion = site.place.header if site else None
        # A loop that goes round is shown in one piece.
        is_in_the_loop = assertion and jump and jump.holds(assertion)
        start = assertion if is_in_the_loop else assertion and _next_line(assertion)
        if jump:
            return [(start, jump), *_since(self._runs, mark), (self._start, here)]
        return [(start, here)]


def _renew(log: dict[T, int], entry: T, mark: int) -> None:
    log.pop(entry, None)
    log[entry] = mark


def _since(log: dict[T, int], mark: int) -> Iterator[T]:
    return takewhile(lambda entry: log[entry] >= mark, reversed(log))


def _next_line(span: Span) -> Span:
    starts = span.file.line_starts
    start = starts[span.line] if span.line < len(starts) else span.end
    return Span(span.file, start, start)
