"""Choosing which lines of a long source to show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from qasmproq.manifest import LineRange
from qasmproq.results.formats.figures import shortened

TAB_WIDTH = 4


@dataclass(frozen=True)
class Line:
    number: int
    text: str


@dataclass(frozen=True)
class OmittedLines:
    """So many lines that are left out."""

    length: int

    def __str__(self) -> str:
        return f"{self.length:,} lines not shown"


def around(line: int, reach: int) -> range:
    return range(line - reach, line + reach + 1)


def excerpt(
    source: Sequence[str], within: LineRange, wanted: Iterable[int]
) -> Iterator[Line | OmittedLines]:
    """The `wanted` lines of a range, as far as `source` has them, and the gaps between those."""
    position, end = max(within.first, 1), min(within.last, len(source)) + 1
    for number in [*sorted({number for number in wanted if position <= number < end}), end]:
        if number - position == 1:
            # Saying that one line is left out would take as much room as the line.
            yield _line(source, position)
        elif number > position:
            yield OmittedLines(number - position)
        if number < end:
            yield _line(source, number)
        position = number + 1


def _line(source: Sequence[str], number: int) -> Line:
    return Line(number, shortened(source[number - 1].expandtabs(TAB_WIDTH)))
