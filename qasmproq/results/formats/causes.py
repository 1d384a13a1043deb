"""The suspects of a failure as the formats show them: a place, and its line before and after."""

from dataclasses import dataclass
from textwrap import dedent
from typing import Literal

from qasmproq.results.findings import Finding, Findings, Suspect
from qasmproq.results.formats.excerpts import TAB_WIDTH
from qasmproq.results.formats.figures import ROUNDING, first_difference, percent, shortened

Sign = Literal["-", "+", "|"]

_MOST_SHOWN = 5
# What is kept of a long line on each side of its edit.
_CONTEXT = 60


@dataclass(frozen=True)
class Cause:
    """Each of `rows` is a text of the suspect's line: removed, added, or with no edit known."""

    label: str
    suspect: Suspect
    rows: list[tuple[Sign, str]]
    is_predicate: bool

    @property
    def place(self) -> str:
        return f"{self.suspect.file}:{self.suspect.line}"

    @property
    def remark(self) -> str:
        fix, rate = self.suspect.fix, self.suspect.probability
        index = self.suspect.instruction
        parts = [] if index is None else [f"instruction {index}"]
        if self.is_predicate:
            parts.append("the predicate")
        if fix is not None and not fix.strip():
            parts.append("delete this line")
        if rate is not None and rate >= ROUNDING:
            edit = "the best edit" if fix is None else "this edit"
            parts.append(f"fails {percent(rate)} after {edit}")
        return f" ({'; '.join(parts)})" if parts else ""


def causes(finding: Finding, findings: Findings) -> list[Cause]:
    shown: list[Cause] = []
    for suspect in finding.suspects[:_MOST_SHOWN]:
        source = findings.sources.get(suspect.file, [])
        old = source[suspect.line - 1] if 0 < suspect.line <= len(source) else ""
        first = "best guess" if suspect.fix is None else "likely cause"
        is_predicate = suspect == Suspect(
            finding.file, finding.line, instruction=finding.instruction
        )
        shown.append(
            Cause("or" if shown else first, suspect, _rows(old, suspect.fix), is_predicate)
        )
    return shown


def conclusions(finding: Finding) -> list[str]:
    """The sentences that follow the causes."""
    hidden = len(finding.suspects[_MOST_SHOWN:])
    return [*finding.diagnosis, *([f"--format json lists {hidden:,} more."] if hidden else [])]


def _rows(old: str, fix: str | None) -> list[tuple[Sign, str]]:
    texts = [old] if fix is None else _around_the_edit(old, fix)
    signs: list[Sign] = ["|"] if fix is None else ["-", "+"]
    rows = [
        (sign, line.expandtabs(TAB_WIDTH))
        for sign, text in zip(signs, texts, strict=True)
        for line in text.split("\n")
        if line.strip()
    ]
    lines = dedent("\n".join(line for _, line in rows)).split("\n")
    return [(sign, shortened(line)) for (sign, _), line in zip(rows, lines, strict=False)]


def _around_the_edit(old: str, new: str) -> list[str]:
    """Cutting each long line in its middle could hide the very difference."""
    if all(shortened(text) == text for text in (old, new)):
        return [old, new]
    before = first_difference(old, new)
    after = first_difference(old[before:][::-1], new[before:][::-1])
    head, tail = max(before - _CONTEXT, 0), max(after - _CONTEXT, 0)
    opening, closing = "…" if head else "", "…" if tail else ""
    return [opening + text[head : len(text) - tail] + closing for text in (old, new)]
