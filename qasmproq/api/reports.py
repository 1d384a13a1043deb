"""What `run`, `check` and `report` return."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from qasmproq.diagnostics import Diagnostic, error
from qasmproq.results.findings import Bounds, Finding, Findings, Verdict
from qasmproq.settings import FORMATS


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

    def render(self, format: str = "text") -> str:
        """The report as `text`, `json`, `junit` or `html`."""
        from qasmproq.results.formats.rendering import render

        if format not in FORMATS:
            raise error(None, f"there is no format `{format}`", f"choose from {', '.join(FORMATS)}")
        return render(self._findings, format)


def report_of(findings: Findings, warnings: Iterable[Diagnostic]) -> Report:
    return Report(
        findings.verdict,
        findings.shots,
        findings.assertions,
        findings.bounds,
        findings.counts,
        tuple(map(str, warnings)),
        findings,
    )
