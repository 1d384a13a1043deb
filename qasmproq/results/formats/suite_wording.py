"""The sentences that the reports of several files share."""

from dataclasses import replace

from qasmproq.results.formats import wording
from qasmproq.results.formats.figures import plural
from qasmproq.results.suite import FileResult, Suite


def style(verdict: str) -> str:
    """An error has the colour of a failure."""
    return "fail" if verdict == "error" else verdict


def outcome(file: FileResult) -> str:
    """What became of one file, in a few words."""
    if file.findings:
        return wording.tally(file.findings.assertions)
    fault = file.first_error
    place = f"{fault.span.file.name}:{fault.span.line}: " if fault.span else ""
    return place + fault.message


def summary(suite: Suite, strict: bool) -> str:
    """As in `1 failed, 7 passed in 3 files; 1 file could not be run`."""
    ran = len(list(suite.runs))
    parts = [f"{wording.tally(suite.assertions)} in {plural(ran, 'file')}"] if ran else []
    if suite.verdict(strict) != suite.verdict():
        parts[0] += ", which fails under --strict"
    if broken := len(suite.files) - ran:
        parts.append(f"{plural(broken, 'file')} could not be run")
    return "; ".join(parts)


def conditions(suite: Suite) -> str:
    """Files differ in their trials, and one with only contracts takes no shots."""
    typical = max(suite.runs, key=lambda findings: findings.shots or 0, default=None)
    return wording.conditions(replace(typical, trials=1, seed=suite.seed)) if typical else ""


def skipped(suite: Suite) -> str:
    if not suite.skipped:
        return ""
    return (
        f"Skipped {plural(len(suite.skipped), 'file')} with no assertion, or included by another."
    )
