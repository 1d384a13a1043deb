"""Several files in a terminal: the report of each that did not pass, then a line for each."""

from collections.abc import Iterator
from dataclasses import replace

from qasmproq.results.formats import suite_wording
from qasmproq.results.formats.text_lines import TextLine, joined
from qasmproq.results.formats.text_report import text_report
from qasmproq.results.suite import Suite

# One long path should not push every other line off the screen.
_WIDEST_COLUMN = 50


def suite_text(suite: Suite, strict: bool, colour: bool) -> str:
    paragraphs = []
    for findings in suite.runs:
        if findings.assertions and findings.verdict != "pass":
            heading = TextLine(f"== {findings.source} ==", style="strong").shown(colour)
            report = text_report(replace(findings, counts={}), strict, colour)
            paragraphs.append(f"{heading}\n{report.rstrip()}")
    paragraphs += [
        joined(_overview(suite), colour),
        TextLine(suite_wording.skipped(suite)).shown(colour),
        suite_closing_line(suite, strict).shown(colour),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def suite_closing_line(suite: Suite, strict: bool) -> TextLine:
    conditions = suite_wording.conditions(suite)
    return TextLine(
        suite_wording.summary(suite, strict),
        conditions and f" ({conditions})",
        suite_wording.style(suite.verdict(strict)),
    )


def _overview(suite: Suite) -> Iterator[TextLine]:
    verdict_width = max(len(file.verdict()) for file in suite.files)
    path_width = min(max(len(file.path) for file in suite.files), _WIDEST_COLUMN)
    for file in suite.files:
        yield TextLine(
            file.verdict().upper().ljust(verdict_width),
            f"  {file.path:{path_width}}  {suite_wording.outcome(file)}",
            suite_wording.style(file.verdict()),
        )
