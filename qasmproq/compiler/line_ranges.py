"""From places in a program, which may have been rewritten, to lines of the user's files."""

from collections.abc import Iterable, Iterator, Sequence

from qasmproq.diagnostics import Span
from qasmproq.manifest import LineRange
from qasmproq.program.program import Program


def between(program: Program, first: Span | None, last: Span) -> Iterator[Span]:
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


def as_written(program: Program, spans: Iterable[Span]) -> Iterator[LineRange]:
    for span in spans:
        for piece in span.original_pieces():
            if piece.start < piece.end:
                last = piece.file.line_of(piece.end - 1)
                yield LineRange(program.portable_name(piece.file), piece.line, last)


def merged(ranges: Iterable[LineRange]) -> tuple[LineRange, ...]:
    """The same lines in as few ranges as possible, sorted."""
    result: list[LineRange] = []
    for lines in sorted(ranges, key=lambda lines: (lines.file, lines.first)):
        if result and result[-1].file == lines.file and lines.first <= result[-1].last + 1:
            result[-1] = LineRange(lines.file, result[-1].first, max(lines.last, result[-1].last))
        else:
            result.append(lines)
    return tuple(result)


def common(some: Sequence[LineRange], others: Sequence[LineRange]) -> Iterator[LineRange]:
    """The lines that are in both. Each must be as `merged` gives it."""
    mine = theirs = 0
    while mine < len(some) and theirs < len(others):
        one, other = some[mine], others[theirs]
        first, last = max(one.first, other.first), min(one.last, other.last)
        if one.file == other.file and first <= last:
            yield LineRange(one.file, first, last)
        if (one.file, one.last) < (other.file, other.last):
            mine += 1
        else:
            theirs += 1
