"""Choosing the format of a report."""

from qasmproq.results.findings import Findings
from qasmproq.results.formats.html_report import html_report
from qasmproq.results.formats.json_report import json_report
from qasmproq.results.formats.junit_report import junit_report
from qasmproq.results.formats.text_report import text_report


def render(findings: Findings, format: str, strict: bool = False, colour: bool = False) -> str:
    """With `strict`, an inconclusive verdict counts as a failure. Only text has `colour`."""
    match format:
        case "text":
            return text_report(findings, strict, colour)
        case "json":
            return json_report(findings)
        case "junit":
            return junit_report(findings, strict)
        case "html":
            return html_report(findings, strict)
    raise ValueError(f"unknown format {format!r}")
