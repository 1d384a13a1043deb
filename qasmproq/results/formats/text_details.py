"""One assertion in full, as text: the grounds for its verdict, and the lines to suspect."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings
from qasmproq.results.formats import wording
from qasmproq.results.formats.causes import causes, conclusions
from qasmproq.results.formats.excerpts import Line, OmittedLines, around, excerpt
from qasmproq.results.formats.figures import shortened
from qasmproq.results.formats.narrowing import is_narrowed, numbers_by_file
from qasmproq.results.formats.text_lines import TextLine, wrapped

_Rows = dict[LineRange, list[Line | OmittedLines]]

_MOST_RANGES = 4
# A range of more lines than this is cut down to its ends and the lines around the assertion.
_LONGEST_RANGE = 24
_REACH = 6
# A longer light cone is cut down to its ends.
_LONGEST_CONE = 40


def headline(finding: Finding, findings: Findings) -> str:
    """For a test runner, which has one line for it."""
    best = [f"{cause.label} {cause.place}" for cause in causes(finding, findings)[:1]]
    return "; ".join([wording.outcome(finding), *best, *finding.notes])


def details(finding: Finding, findings: Findings) -> Iterator[TextLine]:
    heading = f"{finding.file}:{finding.line}: {finding.verdict}: "
    yield TextLine(heading, shortened(finding.text), finding.verdict)
    facts = wording.facts(finding, findings)
    likely = causes(finding, findings)
    width = max(map(len, [*dict(facts), *(cause.label for cause in likely)]), default=0)
    for label, value in facts:
        lead = f"  {label:{width}}  "
        # A shell would take a line break for the end of the command.
        yield from [TextLine(lead, value)] if label == wording.RERUN else wrapped(value, lead)
    for cause in likely:
        yield TextLine(f"  {cause.label:{width}}  ", cause.place + cause.remark, "strong")
        for sign, text in cause.rows:
            yield TextLine(f"    {cause.suspect.line} {sign} {text}", style=sign)
    for sentence in conclusions(finding):
        yield from wrapped(sentence, "  ")
    if finding.verdict == "fail":
        yield from _suspect_lines(finding, findings)


def _suspect_lines(finding: Finding, findings: Findings) -> Iterator[TextLine]:
    is_long = sum(lines.last - lines.first + 1 for lines in finding.segment) > _LONGEST_RANGE
    if is_long and finding.suspects:
        return
    cone = numbers_by_file(finding.light_cone if is_narrowed(finding, findings) else (), findings)
    shown = (
        _cone_rows(finding, findings, cone)
        if cone and is_long
        else _segment_rows(finding, findings)
    )
    width = max((len(str(lines.last)) for lines in shown), default=0)
    has_other_files = any(lines.file != finding.file for lines in shown)
    for lines, rows in shown.items():
        if not rows:
            continue
        yield TextLine()
        if has_other_files:
            yield TextLine(f"  {lines.file}", style="strong")
        for row in rows:
            if isinstance(row, OmittedLines):
                yield TextLine(f"    {'':{width}} : {row}")
            elif (lines.file, row.number) == (finding.file, finding.line):
                yield TextLine(f"  > {row.number:{width}} | ", row.text, "fail")
            elif row.number in cone[lines.file]:
                yield TextLine(f"  * {row.number:{width}} | ", row.text, "strong")
            else:
                yield TextLine(f"    {row.number:{width}} | ", row.text)


def _cone_rows(finding: Finding, findings: Findings, cone: dict[str, set[int]]) -> _Rows:
    rows: _Rows = {}
    files = sorted(filter(cone.get, cone), key=lambda file: file == finding.file)
    for file in files[-_MOST_RANGES:]:
        numbers = sorted(cone[file])
        own_line = [finding.line] if file == finding.file else []
        ends = [*numbers[:_REACH], *numbers[-2 * _REACH :], *own_line]
        wanted = numbers if len(numbers) <= _LONGEST_CONE else ends
        lines = LineRange(file, numbers[0], numbers[-1])
        rows[lines] = list(excerpt(findings.sources[file], lines, wanted))
    return rows


def _segment_rows(finding: Finding, findings: Findings) -> _Rows:
    rows: _Rows = {}
    for lines in _nearest_ranges(finding):
        own_line = finding.line if lines.file == finding.file else None
        rows[lines] = _rows(findings.sources.get(lines.file, []), lines, own_line)
    return rows


def _nearest_ranges(finding: Finding) -> list[LineRange]:
    def distance(lines: LineRange) -> tuple[bool, int]:
        gap = max(lines.first - finding.line, finding.line - lines.last)
        return lines.file != finding.file, gap

    nearest = sorted(finding.segment, key=distance)[:_MOST_RANGES]
    return [lines for lines in finding.segment if lines in nearest]


def _rows(
    source: Sequence[str], lines: LineRange, own_line: int | None
) -> list[Line | OmittedLines]:
    numbers = range(max(lines.first, 1), min(lines.last, len(source)) + 1)
    first = next((number for number in numbers if source[number - 1].strip()), lines.first)
    lines = replace(lines, first=first)
    if lines.last - first < _LONGEST_RANGE:
        return list(excerpt(source, lines, numbers))
    centres = first, lines.last, own_line or lines.last
    return list(excerpt(source, lines, (n for centre in centres for n in around(centre, _REACH))))
