"""Sets of a program's lines as the bits of an integer, which are quick to join."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from qasmproq.diagnostics import SourceFile, Span
from qasmproq.flow.trace import union

LineSet = int

# In a longer program a bit stands for several lines, so that a union takes a bounded time.
_MOST_BITS = 1 << 14
_RUN = re.compile("1+")


class LineSets:
    """Each set is below `1 << width`."""

    def __init__(self, files: Iterable[SourceFile]) -> None:
        self._files = list(dict.fromkeys(files))
        self._grain = 1 + sum(len(file.line_starts) for file in self._files) // _MOST_BITS
        sizes = (1 + len(file.line_starts) // self._grain for file in self._files)
        *self._starts, self.width = accumulate(sizes, initial=0)
        self._start_of = dict(zip(self._files, self._starts, strict=True))
        self.everything = (1 << self.width) - 1

    def of(self, file: SourceFile, start: int, end: int) -> LineSet:
        """The lines that hold these characters."""
        first = bisect_right(file.line_starts, start)
        last = bisect_right(file.line_starts, end - 1, first)
        first, last = first // self._grain, last // self._grain
        return (2 << last - first) - 1 << self._start_of[file] + first

    def of_spans(self, spans: Iterable[Span]) -> LineSet:
        own = (span for span in spans if span.file in self._start_of)
        return union(self.of(span.file, span.start, span.end) for span in own)

    def spans(self, lines: LineSet, most: int) -> Iterator[Span]:
        """Where there are over `most` runs of lines, they are lengthened until enough have met."""
        reach = 1
        while (lines & ~(lines << 1)).bit_count() > most:
            lines, reach = lines | lines << reach, 2 * reach
        for file, start in self._start_of.items():
            starts = file.line_starts
            own = lines >> start & (2 << len(starts) // self._grain) - 1
            lowest = max((own & -own).bit_length() - 1, 0)
            for run in _RUN.finditer(f"{own >> lowest:b}"[::-1]):
                first, after = ((lowest + bit) * self._grain - 1 for bit in run.span())
                end = starts[after] if after < len(starts) else len(file.text)
                yield Span(file, starts[max(first, 0)], end)
