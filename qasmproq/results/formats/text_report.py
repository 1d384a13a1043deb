"""The report for a terminal: a line for each assertion, then the details, then a summary."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from qasmproq.results.findings import Finding, Findings
from qasmproq.results.formats import wording
from qasmproq.results.formats.figures import abridged, likeliest, shortened
from qasmproq.results.formats.text_details import details
from qasmproq.results.formats.text_lines import TextLine, joined, wrapped

# One long name should not push every other line off the screen.
_WIDEST_COLUMN = 40
# With more assertions than this, a run of unremarkable ones shares a line.
_LONGEST_OVERVIEW = 40
_SHORTEST_FOLD = 3
_MOST_DETAILS = 10
_MOST_OUTCOMES = 8


def text_report(findings: Findings, strict: bool, colour: bool) -> str:
    paragraphs = [
        _overview(findings.assertions),
        *_explanations(findings),
        _counts(findings),
        *map(wrapped, wording.remarks(findings)),
        [closing_line(findings, strict)],
    ]
    texts = (joined(lines, colour) for lines in paragraphs)
    return "\n\n".join(filter(None, texts)) + "\n"


def closing_line(findings: Findings, strict: bool) -> TextLine:
    return TextLine(
        wording.summary(findings, strict),
        f" ({wording.conditions(findings)})",
        wording.overall_verdict(findings, strict),
    )


def _overview(assertions: Sequence[Finding]) -> Iterator[TextLine]:
    columns = zip(*map(_cells, assertions), strict=True)
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in columns]
    for (verdict, is_remarkable, notes), group in groupby(assertions, _kind):
        run, lead = list(group), verdict.upper().ljust(widths[0])
        if is_remarkable or len(run) < _SHORTEST_FOLD or len(assertions) <= _LONGEST_OVERVIEW:
            for finding in run:
                _, name, place = map(str.ljust, _cells(finding), widths)
                yield TextLine(lead, f"  {name}  {place}  {_result(finding)}", verdict)
        else:
            first, last = shortened(run[0].name), shortened(run[-1].name)
            yield TextLine(lead, f"  {first} to {last} ({len(run):,} assertions)", verdict)
        for note in notes:
            yield from wrapped(note, f"{'':{len(lead)}}  note: ")


def _cells(finding: Finding) -> tuple[str, str, str]:
    return finding.verdict.upper(), shortened(finding.name), f"{finding.file}:{finding.line}"


def _kind(finding: Finding) -> tuple[str, bool, tuple[str, ...]]:
    """Neighbours of one kind share their notes. A remarkable one has its own among its details."""
    is_remarkable = _is_remarkable(finding)
    return finding.verdict, is_remarkable, () if is_remarkable else finding.notes


def _is_remarkable(finding: Finding) -> bool:
    """A pass needs no explaining, and a check that never ran has no figures to explain."""
    has_figures = finding.probability is not None or finding.p_value is not None
    return finding.verdict == "fail" or (finding.verdict == "inconclusive" and has_figures)


def _result(finding: Finding) -> str:
    return ", ".join(filter(None, [wording.outcome(finding), wording.against_noise(finding)]))


def _explanations(findings: Findings) -> Iterator[Iterator[TextLine]]:
    remarkable = filter(_is_remarkable, findings.assertions)
    failures_first = sorted(remarkable, key=lambda finding: finding.verdict != "fail")
    yield from (details(finding, findings) for finding in failures_first[:_MOST_DETAILS])
    if rest := failures_first[_MOST_DETAILS:]:
        yield wrapped(f"Not shown in full: {wording.tally(rest)}. --format html shows them all.")


def _counts(findings: Findings) -> Iterator[TextLine]:
    shown = likeliest(findings.counts, _MOST_OUTCOMES)
    if not shown:
        return
    yield TextLine(wording.counts_heading(findings), " (bit 0 first)", "strong")
    figures = [wording.count(findings, findings.counts[outcome]) for outcome in shown]
    width = max(map(len, figures))
    for outcome, figure in zip(abridged(shown), figures, strict=True):
        yield TextLine(rest=f"  {outcome}  {figure:>{width}}")
    if hidden := len(findings.counts) - len(shown):
        yield TextLine(f"  --format json lists {hidden:,} more")
