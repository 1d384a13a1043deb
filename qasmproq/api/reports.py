"""What `run`, `check` and `report` return."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qasmproq.diagnostics import Diagnostic, error
from qasmproq.results.findings import Bounds, Finding, Findings, Verdict
from qasmproq.settings import FORMATS

_ALWAYS_TRUE = (
    "a Report is always true, and this one has failed: call qasmproq.check() to raise on a "
    'failure, or test `report.verdict == "pass"`'
)


@dataclass(frozen=True)
class Report:
    """`counts` are the program's own outcomes without the failed shots.

    After an exact run, `shots` is None and `counts` are probabilities.
    """

    verdict: Verdict
    shots: int | None
    assertions: tuple[Finding, ...]
    bounds: Bounds
    counts: Mapping[str, float]
    warnings: tuple[str, ...]
    _findings: Findings = field(repr=False)
    # Those of `warnings` that only inform, such as which method was chosen.
    _notes: frozenset[str] = frozenset()

    def render(self, format: str = "text") -> str:
        """The report as `text`, `json`, `junit` or `html`."""
        from qasmproq.results.formats.rendering import render

        if not isinstance(format, str) or format not in FORMATS:
            raise error(None, f"there is no format `{format}`", f"choose from {', '.join(FORMATS)}")
        return render(self._findings, format)

    def __bool__(self) -> bool:
        if self.verdict == "fail":
            warnings.warn(_ALWAYS_TRUE, stacklevel=2)
        return True

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        from qasmproq.results.formats.text_report import closing_line

        return f"<Report: {closing_line(self._findings, strict=False).shown(colour=False)}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """For IPython in a terminal."""
        printer.text("\n".join([*self.warnings, self.render().rstrip()]))

    def _repr_html_(self) -> str:
        from qasmproq.results.formats.notebook_report import notebook_report

        return notebook_report(self._findings, self.warnings)


def report_of(findings: Findings, messages: Sequence[Diagnostic]) -> Report:
    return Report(
        findings.verdict,
        findings.shots,
        findings.assertions,
        findings.bounds,
        findings.counts,
        tuple(map(str, messages)),
        findings,
        frozenset(str(message) for message in messages if message.severity == "note"),
    )
