"""One verdict for each assertion, from runs at several values of the inputs."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, replace

from qasmproq.results.findings import Bounds, Finding, Findings

# Rounding must not decide which trial is shown.
_DECIMALS = 9
_MAY_BE_CHANCE = "this trial alone would fail, but among so many that may be chance"


def corrected(judged: Callable[[float], Findings], confidence: float, trials: int) -> Findings:
    """One trial, as `judged` at a confidence, with its share of the chance of a false failure.

    Any trial can fail the whole, so each has 1/`trials` of that chance (Bonferroni). A pass needs
    every trial to pass, and so no correction.
    """
    plain = judged(confidence)
    if trials == 1 or not any(map(_may_be_chance, plain.assertions)):
        return plain
    strict = judged(1 - (1 - confidence) / trials)
    assertions = (
        _reconsidered(first, second) if _may_be_chance(first) else first
        for first, second in zip(plain.assertions, strict.assertions, strict=True)
    )
    return replace(plain, assertions=tuple(assertions))


def _may_be_chance(finding: Finding) -> bool:
    has_test = finding.is_statistical or finding.tolerance or finding.predicted is not None
    return finding.verdict == "fail" and bool(has_test)


def _reconsidered(plain: Finding, strict: Finding) -> Finding:
    if strict.verdict == "fail":
        return plain
    doubt = (_MAY_BE_CHANCE,) if strict.verdict == "inconclusive" else ()
    return replace(strict, interval=plain.interval, notes=(*doubt, *strict.notes))


def combined(trials: Iterable[Findings]) -> Findings:
    """Each assertion has its worst trial. The counts are of the first failure's, or of trial 1."""
    worst: dict[str, tuple[Finding, Findings]] = {}
    failed, untested, bounds, residual = Counter[str](), Counter[str](), [], 0.0
    for number, findings in enumerate(trials, 1):
        findings = replace(findings, trial=number)
        if number == 1:
            first = findings
        for finding in findings.assertions:
            name = finding.name
            failed[name] += finding.verdict == "fail"
            untested[name] += not finding.is_tested
            if name not in worst or _badness(finding) > _badness(worst[name][0]):
                worst[name] = replace(finding, trial=number), findings
        bounds.append(findings.bounds)
        residual = max(residual, findings.residual)
    assertions = tuple(
        _with_totals(finding, failed[name], untested[name], len(bounds))
        for name, (finding, _) in worst.items()
    )
    shown = next((own for finding, own in worst.values() if finding.verdict == "fail"), first)
    return replace(
        shown, assertions=assertions, bounds=_weakest(bounds), residual=residual, trials=len(bounds)
    )


def _badness(finding: Finding) -> tuple[bool, bool, bool, float]:
    """Inputs that steer round an assertion say nothing against it."""
    return (
        finding.is_tested,
        finding.verdict == "fail",
        finding.verdict == "inconclusive",
        round(finding.probability or 0.0, _DECIMALS),
    )


def _with_totals(finding: Finding, failed: int, untested: int, trials: int) -> Finding:
    note = f"it was not reached in {untested:,} of the {trials:,} trials"
    notes = (*finding.notes, note) if 0 < untested < trials else finding.notes
    return replace(finding, failed_trials=failed, notes=notes)


def _weakest(bounds: Sequence[Bounds]) -> Bounds:
    distances, fidelities, deltas = zip(*map(astuple, bounds), strict=True)
    return Bounds(
        None if None in distances else max(distances),
        None if None in fidelities else min(fidelities),
        None if None in deltas else max(deltas),
    )
