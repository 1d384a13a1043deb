"""From places in a program, which may have been rewritten, to lines of the user's files."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace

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
    for lines in sorted(ranges, key=astuple):
        if result and result[-1].file == lines.file and lines.first <= result[-1].last + 1:
            result[-1] = replace(result[-1], last=max(lines.last, result[-1].last))
        else:
            result.append(lines)
    return tuple(result)
