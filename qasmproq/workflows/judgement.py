"""What `run` and `report` give, and the ways to show it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from qasmproq.diagnostics import Diagnostic
from qasmproq.results.findings import Findings
from qasmproq.results.formats.figures import listed
from qasmproq.results.formats.rendering import render, render_suite
from qasmproq.results.formats.suite_text import suite_closing_line
from qasmproq.results.formats.text_report import closing_line
from qasmproq.results.formats.wording import overall_verdict
from qasmproq.results.suite import Suite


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


@dataclass(frozen=True)
class SuiteJudgement:
    """The same for several files. `warnings` has their errors too, and `stats` is by path."""

    suite: Suite
    warnings: tuple[Diagnostic, ...]
    inputs: tuple[Path, ...]
    stats: Mapping[str, str]

    def has_failed(self, strict: bool) -> bool:
        return self.suite.verdict(strict) in ("fail", "error")

    def render(self, format: str, strict: bool, colour: bool) -> str:
        return render_suite(self.suite, format, strict, colour)

    def closing_line(self, strict: bool, colour: bool) -> str:
        return suite_closing_line(self.suite, strict).shown(colour)

    def inconclusive_warning(self) -> Diagnostic | None:
        if self.suite.verdict() != "inconclusive":
            return None
        paths = (file.path for file in self.suite.files if file.verdict() == "inconclusive")
        return Diagnostic("warning", f"the verdict is inconclusive for {listed(paths)}")
