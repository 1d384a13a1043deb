"""The outline of a file: where each statement and block starts and ends, and nothing more."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qasmproq.diagnostics import SourceFile, Span

# Kinds of statement that no keyword names.
PLAIN = ""  # a gate call, an assignment or an expression
DIRECTIVE = "<directive>"
PRAGMA = "<pragma>"
ANNOTATION = "<annotation>"
SCOPE = "{"
BROKEN = "<broken>"  # the scanner has reported it

# Those that may be gate calls. A modifier gives its name to the statement that it starts.
CALLS = frozenset({PLAIN, "ctrl", "negctrl", "inv", "pow", "gphase"})
LOOPS = frozenset({"for", "while"})
BRANCHES = frozenset({"if", "else if", "else", "case", "default"})


@dataclass(slots=True, eq=False)
class Statement:
    """`kind` is the keyword that the statement starts with, or one of the kinds above.

    `lead` is where other tools' annotations on it start: nothing may be inserted after that.
    The block of an `include` holds the statements of the included file.
    """

    kind: str
    file: SourceFile
    lead: int
    start: int
    end: int
    blocks: tuple["Block", ...] = ()

    @property
    def span(self) -> Span:
        return Span(self.file, self.start, self.end)

    @property
    def text(self) -> str:
        return self.file.text[self.start : self.end]


@dataclass(slots=True, eq=False)
class Block:
    """A body under its `header`, such as `for int i in [0:3]`. `inside` leaves out the braces."""

    kind: str
    header: Span
    inside: Span
    braced: bool
    statements: list[Statement]


def descend(statements: Iterable[Statement]) -> Iterator[Statement]:
    """These statements and all that they hold, in reading order."""
    for statement in statements:
        yield statement
        for block in statement.blocks:
            yield from descend(block.statements)
