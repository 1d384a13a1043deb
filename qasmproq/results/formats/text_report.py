"""The report for a terminal: a line for each assertion, then the details, then a summary."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from qasmproq.diagnostics import printable
from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings
from qasmproq.results.formats import wording
from qasmproq.results.formats.excerpts import Gap, around, excerpt

_STYLES = {"pass": "32", "fail": "1;31", "inconclusive": "33", "strong": "1", "faint": "2"}
_PROSE_WIDTH = 88
# One long name should not push every other line off the screen.
_WIDEST_COLUMN = 40
_MOST_OUTCOMES = 8
_MOST_RANGES = 4
# A range of more lines than this is cut down to its ends and the lines around the assertion.
_LONGEST_RANGE = 24
_REACH = 6


@dataclass(frozen=True)
class _Line:
    """`lead` is shown in one of `_STYLES`, and `rest` plainly."""

    rest: str = ""
    lead: str = ""
    style: str = "faint"

    def shown(self, colour: bool) -> str:
        lead, rest = printable(self.lead), printable(self.rest)
        if colour and lead:
            lead = f"\x1b[{_STYLES[self.style]}m{lead}\x1b[0m"
        return (lead + rest).rstrip()


def text_report(findings: Findings, strict: bool, colour: bool) -> str:
    unpassed = (finding for finding in findings.assertions if finding.verdict != "pass")
    closing = _Line(
        f" ({wording.conditions(findings)})",
        lead=wording.summary(findings, strict),
        style=wording.overall_verdict(findings, strict),
    )
    paragraphs = [
        list(_overview(findings)),
        *(list(_details(finding, findings)) for finding in unpassed),
        list(_counts(findings)),
        *(list(map(_Line, textwrap.wrap(x, _PROSE_WIDTH))) for x in wording.remarks(findings)),
        [closing],
    ]
    texts = ("\n".join(line.shown(colour) for line in lines) for lines in paragraphs if lines)
    return "\n\n".join(texts) + "\n"


def plain_details(finding: Finding, findings: Findings) -> str:
    return "\n".join(line.shown(colour=False) for line in _details(finding, findings))


def _overview(findings: Findings) -> Iterator[_Line]:
    rows = [(f.verdict.upper(), f.name, f"{f.file}:{f.line}") for f in findings.assertions]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for finding, row in zip(findings.assertions, rows, strict=True):
        verdict, name, place = map(str.ljust, row, widths)
        outcome = wording.outcome(finding)
        if finding.verdict == "pass" and finding.tolerance:
            outcome += f", within {wording.percent(finding.tolerance)}"
        yield _Line(f"  {name}  {place}  {outcome}", lead=verdict, style=finding.verdict)
        if finding.verdict == "pass":
            yield from (_Line(note, lead=f"{'':{len(verdict)}}  note: ") for note in finding.notes)


def _details(finding: Finding, findings: Findings) -> Iterator[_Line]:
    heading = f"{finding.file}:{finding.line}: {finding.verdict}: "
    yield _Line(wording.shortened(finding.text), lead=heading, style=finding.verdict)
    facts = wording.facts(finding, findings.confidence)
    width = max((len(label) for label, _ in facts), default=0)
    yield from (_Line(value, lead=f"  {label:{width}}  ") for label, value in facts)
    if finding.verdict == "fail":
        yield from _suspect_lines(finding, findings)


def _suspect_lines(finding: Finding, findings: Findings) -> Iterator[_Line]:
    def distance(lines: LineRange) -> tuple[bool, int]:
        return lines.file != finding.file, max(
            lines.first - finding.line, finding.line - lines.last
        )

    nearest = sorted(finding.segment, key=distance)[:_MOST_RANGES]
    shown = [lines for lines in finding.segment if lines in nearest]
    width = max((len(str(lines.last)) for lines in shown), default=0)
    for lines in shown:
        own_line = finding.line if lines.file == finding.file else None
        rows = list(excerpt(findings.sources.get(lines.file, []), lines, _wanted(lines, own_line)))
        if rows:
            yield _Line()
        if rows and any(other.file != finding.file for other in shown):
            yield _Line(lead=f"  {lines.file}", style="strong")
        for row in rows:
            if isinstance(row, Gap):
                yield _Line(lead=f"    {'':{width}} : {row.length:,} lines not shown")
            elif row.number == own_line:
                yield _Line(row.text, lead=f"  > {row.number:{width}} | ", style="fail")
            else:
                yield _Line(row.text, lead=f"    {row.number:{width}} | ")


def _wanted(lines: LineRange, own_line: int | None) -> list[int]:
    if lines.last - lines.first < _LONGEST_RANGE:
        return list(range(lines.first, lines.last + 1))
    centres = lines.first, lines.last, own_line or lines.last
    return [number for centre in centres for number in around(centre, _REACH)]


def _counts(findings: Findings) -> Iterator[_Line]:
    if not findings.counts:
        return
    yield _Line(lead=f"{wording.counts_heading(findings)} (bit 0 first)", style="strong")
    shown = wording.likeliest(findings.counts, _MOST_OUTCOMES)
    figures = [wording.count(findings, weight) for _, weight in shown]
    width = max(map(len, figures))
    for (outcome, _), figure in zip(shown, figures, strict=True):
        yield _Line(f"  {wording.shortened(outcome)}  {figure:>{width}}")
    if hidden := len(findings.counts) - len(shown):
        yield _Line(lead=f"  and {hidden:,} more, which --format json lists")
