"""Giving each assertion its verdict."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from qasmproq.manifest import Assertion, Expectation
from qasmproq.results import statistics
from qasmproq.results.findings import Bounds, Finding, Findings
from qasmproq.results.noise.device_verdict import judge_on_device
from qasmproq.results.noise.forecast import Forecast, is_predicted, struck_share
from qasmproq.results.shots import Sample
from qasmproq.results.tally import Tally, tally_of


def judge(
    samples: Sequence[Sample],
    confidence: float,
    noise: Mapping[str, float],
    forecast: Forecast | None = None,
) -> Findings:
    """`noise` is the failure rate that noise alone could give each assertion, by name.

    With a `forecast`, an assertion that has predictions is judged by those.
    """
    findings: list[Finding] = []
    counts: Counter[str] = Counter()
    sources: dict[str, list[str]] = {}
    bounds = Bounds()
    for sample in samples:
        manifest, tally = sample.program.manifest, tally_of(sample)
        own = [
            _judged(assertion, sample, tally, confidence, noise.get(assertion.name, 0.0), forecast)
            for assertion in manifest.assertions
        ]
        findings += (replace(f, failed_trials=int(f.verdict == "fail")) for f in own)
        if manifest.method != "slices":
            counts, bounds = tally.passing, _bounds(manifest.assertions, own, confidence)
        for name, lines in sample.program.source_lines().items():
            sources[name] = max(lines, sources.get(name, []), key=len)
    return Findings(
        source=samples[0].program.manifest.source,
        shots=max(sample.counts.total() for sample in samples),
        assertions=tuple(findings),
        confidence=confidence,
        bounds=bounds,
        counts={outcome: count for outcome, count in sorted(counts.items()) if outcome},
        sources=sources,
        device=forecast.device if forecast else None,
    )


def bare_finding(assertion: Assertion) -> Finding:
    """What the manifest alone says: no verdict yet."""
    return Finding(
        assertion.name,
        assertion.file,
        assertion.line,
        assertion.text,
        assertion.segment,
        "inconclusive",
        tolerance=assertion.tolerance,
        is_statistical=assertion.expect is not None,
        light_cone=assertion.cone_ranges,
    )


def _judged(
    assertion: Assertion,
    sample: Sample,
    tally: Tally,
    confidence: float,
    noise: float,
    forecast: Forecast | None,
) -> Finding:
    if not is_predicted(assertion):
        forecast = None
    if not assertion.expect:
        return _counted(assertion, sample, tally, confidence, noise, forecast)
    if not forecast:
        return _tested(assertion, assertion.expect, sample, confidence, noise)
    noise = struck_share(assertion, forecast.largest_scale)
    finding = _tested(assertion, assertion.expect, sample, confidence, noise)
    return replace(finding, predicted=struck_share(assertion, forecast.scale))


def _counted(
    assertion: Assertion,
    sample: Sample,
    tally: Tally,
    confidence: float,
    noise: float,
    forecast: Forecast | None,
) -> Finding:
    failures, reached = tally.failures[assertion.name], tally.reached[assertion.name]
    noise = statistics.noise_among(reached, tally.eligible[assertion.name], noise, confidence)
    finding = replace(
        bare_finding(assertion), noise=noise, tolerance=min(1, assertion.tolerance + noise)
    )
    if not assertion.can_fail:
        note = "every state satisfies it, so it has no check"
        return replace(
            finding, verdict="pass", reached=0, failures=0, interval=(0, 1), notes=(note,)
        )
    finding = replace(
        finding,
        verdict=statistics.verdict(failures, reached, finding.tolerance, confidence),
        reached=reached,
        failures=failures,
        probability=failures / reached if reached else None,
        interval=statistics.interval(failures, reached, confidence),
    )
    if not reached:
        return replace(finding, notes=(_why_not_reached(sample),))
    if forecast:
        shots = sample.counts.total()
        return judge_on_device(finding, assertion, tally, shots, forecast, confidence)
    if finding.tolerance == 1:
        note = "noise alone could explain any failure rate here"
        return replace(finding, verdict="inconclusive", notes=(note,))
    if finding.verdict != "inconclusive":
        return finding
    needed = statistics.shots_to_settle(
        failures, reached, sample.counts.total(), finding.tolerance, confidence
    )
    if needed:
        return replace(
            finding, shots_needed=needed, notes=(f"about {needed:,} shots would settle it",)
        )
    return replace(finding, notes=("its failure rate is too close to its tolerance to settle",))


def _tested(
    assertion: Assertion, expectation: Expectation, sample: Sample, confidence: float, noise: float
) -> Finding:
    # It loads scipy.stats, which is slow, and most programs have no `expect`.
    from qasmproq.results.expectations import judge_expectation

    (check,) = assertion.checks
    outcomes: Counter[str] = Counter()
    for shot, count in sample.counts.items():
        if check.ran is None or sample.read(shot, [check.ran]) == "1":
            outcomes[sample.read(shot, check.flags)] += count
    reached, shots = outcomes.total(), sample.counts.total()
    finding = replace(bare_finding(assertion), reached=reached)
    if not reached:
        return replace(finding, notes=(_why_not_reached(sample),))
    noise = statistics.noise_among(reached, shots, noise, confidence)
    return judge_expectation(finding, expectation, outcomes, shots, confidence, noise)


def _why_not_reached(sample: Sample) -> str:
    if not sample.counts:
        return "no results were given for it"
    return "no shot reached it without failing earlier"


def _bounds(
    assertions: Sequence[Assertion], findings: Sequence[Finding], confidence: float
) -> Bounds:
    """Both theorems count each assertion once a shot."""
    checked = [(a, finding) for a, finding in zip(assertions, findings, strict=True) if a.can_fail]
    applies = all(
        len(assertion.checks) == 1
        and not assertion.checks[0].ran
        and finding.reached
        and finding.verdict != "fail"
        for assertion, finding in checked
    )
    if not checked or not applies:
        return Bounds()
    return statistics.bounds([(f.failures or 0, f.reached or 0) for _, f in checked], confidence)
