"""Places in a file, and the errors and warnings that point at them."""

import difflib
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Literal

LINE_END = re.compile(r"\r\n|\r|\n")
_INDENTATION = re.compile(r"[ \t]*")

# A directive can hold thousands of amplitudes; an excerpt shows this much on each side of a fault.
_EXCERPT_REACH = 60

# A file that is no program at all has a fault on every line.
MAX_LISTED_ERRORS = 1000


@dataclass(frozen=True, eq=False)
class SourceFile:
    """Decoded text, the name that messages give it, and its path if it came from disk.

    A rewritten file has `origins`: where each of its pieces starts, and what that was made from.
    """

    name: str
    text: str = field(repr=False)
    path: Path | None = None
    origins: Sequence[tuple[int, "Span"]] = field(default=(), repr=False)
    encoding: str = "utf-8"

    @property
    def original(self) -> "SourceFile":
        return self.origins[0][1].file.original if self.origins else self

    @cached_property
    def newline(self) -> str:
        first = LINE_END.search(self.text)
        return first[0] if first else "\n"

    @property
    def folder(self) -> Path:
        """Where the files that this one names are looked for."""
        return self.path.parent if self.path else Path()

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in LINE_END.finditer(self.text))]

    @property
    def lines(self) -> list[str]:
        lines = LINE_END.split(self.text)
        return lines if lines[-1] else lines[:-1]

    def line_of(self, offset: int) -> int:
        """The line that holds `offset`, counted from 1."""
        return bisect_right(self.line_starts, offset)

    def line_span(self, line: int) -> "Span":
        """A line without its line end."""
        start = self.line_starts[line - 1]
        line_end = LINE_END.search(self.text, start)
        return Span(self, start, line_end.start() if line_end else len(self.text))


@dataclass(frozen=True, slots=True)
class Span:
    """The characters from `start` up to, but without, `end`."""

    file: SourceFile
    start: int
    end: int

    @classmethod
    def of_text(cls, text: str) -> "Span":
        """Text that stands in no file."""
        return cls(SourceFile("", text), 0, len(text))

    @property
    def text(self) -> str:
        return self.file.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.file.line_of(self.start)

    @property
    def column(self) -> int:
        return self.start - self.file.line_starts[self.line - 1] + 1

    @property
    def indentation(self) -> str:
        """The spaces and tabs that its first line starts with."""
        spaces = _INDENTATION.match(self.file.text, self.file.line_starts[self.line - 1])
        return spaces[0] if spaces else ""

    @property
    def original(self) -> "Span":
        """The same place in the file that the user wrote."""
        first, *rest = self.original_pieces()
        return Span(first.file, first.start, max([first.end, *(piece.end for piece in rest)]))

    def original_pieces(self) -> Iterator["Span"]:
        """The parts of the user's file that this text was made from. There is at least one."""
        origins = self.file.origins
        if not origins:
            yield self
            return
        first = bisect_right(origins, self.start, key=lambda pair: pair[0]) - 1
        for index in range(first, len(origins)):
            start, origin = origins[index]
            if index > first and start >= self.end:
                return
            ends = (
                min(origin.start + max(0, x - start), origin.end) for x in (self.start, self.end)
            )
            yield from Span(origin.file, *ends).original_pieces()

    def holds(self, other: "Span") -> bool:
        return other.file is self.file and self.start <= other.start and other.end <= self.end

    def through(self, last: "Span") -> "Span":
        return Span(self.file, self.start, last.end)


class Code(Enum):
    """The kind of a fault, for callers that have another way to go. Wording is never tested."""

    INVALID = auto()
    # More qubits or amplitudes than can be held.
    TOO_WIDE = auto()
    # The program is valid, but this simulator cannot express it.
    NOT_LOADABLE = auto()
    # A run has more branches than can be followed at once.
    TOO_MANY_BRANCHES = auto()
    # The check could be built with an aux qubit.
    NEEDS_AUX = auto()
    # The gates of --basis cannot make the check.
    NOT_IN_BASIS = auto()
    # The target has no `if` that tests a condition on bits in few enough steps.
    TOO_MANY_TESTS = auto()
    # The predicate has rank 0.
    UNSATISFIABLE = auto()
    # No circuit passed verification, which is a bug in the passes.
    UNVERIFIED = auto()


@dataclass(frozen=True)
class Diagnostic:
    """One message for the user: its place if it has one, its cause, and the way out."""

    severity: Literal["error", "warning", "note"]
    message: str
    span: Span | None = None
    hint: str | None = None
    code: Code = Code.INVALID

    def __post_init__(self) -> None:
        object.__setattr__(self, "span", self.span and self.span.original)

    def __str__(self) -> str:
        span = self.span
        place = f"{span.file.name}:{span.line}:{span.column}" if span else "qasmproq"
        lines = [f"{place}: {self.severity}: {self.message}"]
        if span:
            lines += _excerpt(span)
        if self.hint:
            lines.append(f"hint: {self.hint}")
        return "\n".join(map(printable, lines))


class ProqError(Exception):
    """Bad input. `str(error)` is what the command line prints, with every fault that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))

    def has_code(self, code: Code) -> bool:
        return any(diagnostic.code is code for diagnostic in self.diagnostics)

    def at(self, span: Span | None) -> "ProqError":
        """The same faults, with those that have no place yet put at `span`."""
        return ProqError(*(d if d.span else replace(d, span=span) for d in self.diagnostics))


def error(
    span: Span | None, message: str, hint: str | None = None, code: Code = Code.INVALID
) -> ProqError:
    """The exception for one fault, to be raised by the caller. `placed_at` can add its place."""
    return ProqError(Diagnostic("error", message, span, hint, code))


@contextmanager
def placed_at(span: Span | None) -> Iterator[None]:
    """Gives a place to the faults of code that knows none, such as the passes and the evaluator."""
    try:
        yield
    except ProqError as failure:
        raise failure.at(span) from None


class Diagnostics:
    """Collects messages, so that one run lists all the faults of a file."""

    def __init__(self) -> None:
        # A dict keeps the order and drops the repeats that an unrolled loop would cause.
        self._messages: dict[Diagnostic, None] = {}
        self._errors = 0

    def __iter__(self) -> Iterator[Diagnostic]:
        return iter(sorted(self._messages, key=_reading_order))

    def add(self, diagnostic: Diagnostic) -> None:
        if diagnostic.severity == "error" and diagnostic not in self._messages:
            self._errors += 1
            if self._errors > MAX_LISTED_ERRORS:
                return
            if self._errors == MAX_LISTED_ERRORS:
                message = "too many errors; the rest are not listed"
                diagnostic = Diagnostic("error", message, diagnostic.span)
        self._messages[diagnostic] = None

    def error(self, span: Span | None, message: str, hint: str | None = None) -> None:
        self.add(Diagnostic("error", message, span, hint))

    def warn(self, span: Span | None, message: str, hint: str | None = None) -> None:
        self.add(Diagnostic("warning", message, span, hint))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record a `ProqError` raised in the block, and go on after the block."""
        try:
            yield
        except ProqError as failure:
            for diagnostic in failure.diagnostics:
                self.add(diagnostic)

    def raise_errors(self) -> None:
        if self._errors:
            raise ProqError(*self)


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """A hint that names the closest known word, if one is close."""
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"did you mean `{by_lower_case[matches[0]]}`?" if matches else None


def printable(text: str) -> str:
    """`text` with nothing in it that could end a line or steer a terminal, at the same length."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def _reading_order(diagnostic: Diagnostic) -> tuple[str, int]:
    span = diagnostic.span
    return (span.file.name, span.start) if span else ("", 0)


def _excerpt(span: Span) -> list[str]:
    line = span.file.line_span(span.line)
    marked_end = min(span.end, line.end, span.start + _EXCERPT_REACH)
    first = max(line.start, span.start - _EXCERPT_REACH)
    last = min(line.end, marked_end + _EXCERPT_REACH)
    before = ("..." if first > line.start else "") + span.file.text[first : span.start]
    after = span.file.text[span.start : last] + ("..." if last < line.end else "")
    marker = "^" + "~" * (marked_end - span.start - 1)
    number = f"{span.line:>5}"
    return [f"{number} | {before}{after}", f"{' ' * len(number)} | {' ' * len(before)}{marker}"]
