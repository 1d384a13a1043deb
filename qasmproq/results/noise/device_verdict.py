"""The verdict on an assertion whose noise was predicted for a device."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qasmproq.manifest import Assertion, Check
from qasmproq.results import statistics
from qasmproq.results.findings import Finding, FlagRate, Verdict
from qasmproq.results.noise.forecast import Forecast, check_counts
from qasmproq.results.noise.rate_tests import (
    WHOLE,
    CheckCounts,
    Part,
    RateTest,
    pooled,
    rate_tests,
    visible_bug,
)
from qasmproq.results.tally import Tally

# A pass means at least that a bug which fails this share of the shots would have shown.
GROSS_BUG = 0.5
# So many shots may seem to have taken a branch, only because its `ran` bit was misread.
_MISREAD_SHARE = 0.05
# A control that is this many times worse than predicted points to a fault, and not to drift.
_LARGEST_DRIFT = 5
_MORE_SHOTS = (2, 5, 10, 20, 50, 100, 1000)


@dataclass(frozen=True)
class _Evidence:
    """`taken` is the share of the eligible shots that surely ran a check."""

    checks: Sequence[CheckCounts]
    control: Sequence[CheckCounts]
    tolerated: float
    taken: float
    forecast: Forecast
    confidence: float

    @cached_property
    def tests(self) -> dict[Part, RateTest]:
        forecast = self.forecast
        margin = forecast.device.margin if self.control else forecast.largest_scale
        return rate_tests(self.checks, margin, forecast.level, self.tolerated, self.control)

    @cached_property
    def visible_bug(self) -> float | None:
        bug = visible_bug(self.tests, self.checks)
        if bug > self.taken:
            return None
        # Noise cannot hide a bug behind fewer failures than the bug itself would cause.
        failures = sum(check.failures for check in self.checks)
        shots = max(check.eligible for check in self.checks)
        most = statistics.interval(failures, shots, self.confidence)[1]
        return (min(bug, most) if most < GROSS_BUG else bug) / self.taken

    @cached_property
    def is_control_far_off(self) -> bool:
        if not self.control:
            return False
        return pooled(self.control).scale_interval(self.confidence)[0] > _LARGEST_DRIFT

    @property
    def verdict(self) -> Verdict:
        if any(test.is_failed for test in self.tests.values()):
            return "fail"
        if self.visible_bug is None or self.is_control_far_off:
            return "inconclusive"
        return "pass" if self.visible_bug <= GROSS_BUG + self.tolerated else "inconclusive"

    def repeated(self, times: int) -> "_Evidence":
        checks, control = ([c.repeated(times) for c in cs] for cs in (self.checks, self.control))
        return replace(self, checks=checks, control=control)


def judge_on_device(
    finding: Finding,
    assertion: Assertion,
    tally: Tally,
    shots: int,
    forecast: Forecast,
    confidence: float,
) -> Finding:
    """`finding` has the failure rate of an assertion that some of the `shots` reached."""
    reached = tally.reached[assertion.name]
    share = taken = reached / tally.eligible[assertion.name]
    if all(check.ran for check in assertion.checks):
        taken = (share - _MISREAD_SHARE) / (1 - _MISREAD_SHARE)
    checks = check_counts(assertion.name, [check.noise for check in assertion.checks], tally)
    control = forecast.controls.get(assertion.name, [])
    evidence = _Evidence(checks, control, assertion.tolerance * share, taken, forecast, confidence)
    whole = evidence.tests[WHOLE]
    trials_per_shot = whole.count.trials / reached
    noise = min(1.0, whole.allowed * trials_per_shot)
    finding = replace(
        finding,
        verdict=evidence.verdict,
        noise=noise,
        tolerance=min(1.0, assertion.tolerance + noise),
        predicted=min(1.0, whole.expected * trials_per_shot),
        visible_bug=evidence.visible_bug,
        flags=tuple(_flag_rates(assertion, evidence)),
    )
    if finding.verdict == "fail":
        return replace(finding, notes=tuple(_failed_rounds(evidence)))
    return finding if finding.verdict == "pass" else _unsettled(finding, evidence, shots)


def _flag_rates(assertion: Assertion, evidence: _Evidence) -> Iterator[FlagRate]:
    for position, check in enumerate(assertion.checks):
        names = _flag_names(check)
        # The only flag of a check has no test apart from the check's.
        whole = evidence.tests.get(Part(position), evidence.tests[WHOLE])
        only = whole if len(names) == 1 and not check.accept else None
        for flag, name in enumerate(names):
            if test := evidence.tests.get(Part(position, flag), only):
                seen = test.count
                tolerance = min(1.0, test.allowed + evidence.tolerated)
                yield FlagRate(
                    name, seen.trials, seen.events, test.expected, tolerance, test.is_failed
                )


def _flag_names(check: Check) -> list[str]:
    return [f"{bits.register}[{bits.first + i}]" for bits in check.flags for i in range(bits.count)]


def _failed_rounds(evidence: _Evidence) -> Iterator[str]:
    failed = (part.check for part, test in evidence.tests.items() if test.is_failed)
    if len(evidence.checks) > 1 and (positions := [p for p in failed if p is not None]):
        yield f"check {positions[0] + 1} of its {len(evidence.checks):,} is the first to fail"


def _unsettled(finding: Finding, evidence: _Evidence, shots: int) -> Finding:
    if evidence.is_control_far_off:
        note = (
            f"the control failed it over {_LARGEST_DRIFT} times as much as predicted; see that "
            "these are the control's results, or save the device's calibration again and recompile"
        )
    elif evidence.control and not pooled(evidence.control).trials:
        note = "no shot of the control reached it, so its noise is unknown"
    elif evidence.taken <= 0:
        note = "so few shots reached it that they may all be misreadings"
    else:
        for times in _MORE_SHOTS:
            if evidence.repeated(times).verdict != "inconclusive":
                note = f"about {times * shots:,} shots would settle it"
                return replace(finding, shots_needed=times * shots, notes=(note,))
        note = (
            "noise could hide even a bug that fails half of the shots; assert less, as with "
            "`local=`, or assert it earlier in the program"
        )
    return replace(finding, notes=(note,))
