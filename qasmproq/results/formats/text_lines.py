"""The lines of a terminal report. Only they hold escape sequences, and never the user's."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qasmproq.diagnostics import printable

_STYLES = {"pass": "32", "fail": "1;31", "inconclusive": "33", "strong": "1", "faint": "2"}
_STYLES |= {"-": "31", "+": "32", "|": "0"}
_WIDTH = 88


@dataclass(frozen=True)
class TextLine:
    """`lead` is shown in one of `_STYLES`, and `rest` plainly after it."""

    lead: str = ""
    rest: str = ""
    style: str = "faint"

    def shown(self, colour: bool) -> str:
        lead, rest = printable(self.lead), printable(self.rest)
        lead = lead if rest else lead.rstrip()
        if colour and lead.strip():
            lead = f"\x1b[{_STYLES[self.style]}m{lead}\x1b[0m"
        return (lead + rest).rstrip()


def wrapped(text: str, lead: str = "") -> Iterator[TextLine]:
    """Broken at spaces only, so that a ket or a place stays whole."""
    pieces = textwrap.wrap(text, _WIDTH - len(lead), break_long_words=False, break_on_hyphens=False)
    for position, piece in enumerate(pieces):
        yield TextLine(" " * len(lead) if position else lead, piece)


def joined(lines: Iterable[TextLine], colour: bool = False) -> str:
    return "\n".join(line.shown(colour) for line in lines)
