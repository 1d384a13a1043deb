"""Choosing the format of a report."""

from qasmproq.results.findings import Findings
from qasmproq.results.formats.html_report import html_report
from qasmproq.results.formats.json_report import json_report, suite_json
from qasmproq.results.formats.junit_report import junit_report, suite_junit
from qasmproq.results.formats.suite_html import suite_html
from qasmproq.results.formats.suite_text import suite_text
from qasmproq.results.formats.text_report import text_report
from qasmproq.results.paths import from_working_folder
from qasmproq.results.suite import Suite


def render(findings: Findings, format: str, strict: bool = False, colour: bool = False) -> str:
    """With `strict`, an inconclusive verdict counts as a failure. Only text has `colour`."""
    match format:
        case "text":
            return text_report(from_working_folder(findings), strict, colour)
        case "json":
            return json_report(findings)
        case "junit":
            return junit_report(findings, strict)
        case "html":
            return html_report(findings, strict)
    raise ValueError(f"unknown format {format!r}")


def render_suite(suite: Suite, format: str, strict: bool = False, colour: bool = False) -> str:
    match format:
        case "text":
            return suite_text(suite, strict, colour)
        case "json":
            return suite_json(suite)
        case "junit":
            return suite_junit(suite, strict)
        case "html":
            return suite_html(suite, strict)
    raise ValueError(f"unknown format {format!r}")
