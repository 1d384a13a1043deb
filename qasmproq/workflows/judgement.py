"""What `run` and `report` give, and the ways to show it."""

from dataclasses import dataclass
from pathlib import Path

from qasmproq.diagnostics import Diagnostic
from qasmproq.results.findings import Findings
from qasmproq.results.formats.figures import listed
from qasmproq.results.formats.rendering import render
from qasmproq.results.formats.text_report import closing_line
from qasmproq.results.formats.wording import overall_verdict


@dataclass(frozen=True)
class Judgement:
    """`inputs` are the files that were read. With `strict`, inconclusive counts as failed."""

    findings: Findings
    warnings: tuple[Diagnostic, ...]
    inputs: tuple[Path, ...]

    def has_failed(self, strict: bool) -> bool:
        return overall_verdict(self.findings, strict) == "fail"

    def render(self, format: str, strict: bool, colour: bool) -> str:
        return render(self.findings, format, strict, colour)

    def closing_line(self, strict: bool, colour: bool) -> str:
        return closing_line(self.findings, strict).shown(colour)

    def inconclusive_warning(self) -> Diagnostic | None:
        """For callers that would otherwise show only success."""
        names = [f.name for f in self.findings.assertions if f.verdict == "inconclusive"]
        if not names or self.findings.verdict == "fail":
            return None
        return Diagnostic("warning", f"the verdict is inconclusive for {listed(names)}")
