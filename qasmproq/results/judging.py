"""Counting first failures, and giving each assertion its verdict."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from qasmproq.manifest import Assertion, Check, Expectation
from qasmproq.results import statistics
from qasmproq.results.findings import Bounds, Finding, Findings
from qasmproq.results.shots import Sample, Shot


@dataclass
class _Tally:
    """`eligible` counts the shots that had not failed before an assertion's turn came."""

    eligible: Counter[str] = field(default_factory=Counter)
    reached: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    passing: Counter[str] = field(default_factory=Counter)


def judge(samples: Sequence[Sample], confidence: float, noise: Mapping[str, float]) -> Findings:
    """`noise` is the failure rate that noise alone could give each assertion, by name."""
    findings: list[Finding] = []
    counts: Counter[str] = Counter()
    sources: dict[str, list[str]] = {}
    bounds = Bounds()
    for sample in samples:
        manifest, tally = sample.program.manifest, _tally(sample)
        own = [
            _tested(assertion, assertion.expect, sample, confidence, noise.get(assertion.name, 0.0))
            if assertion.expect
            else _counted(assertion, sample, tally, confidence, noise.get(assertion.name, 0.0))
            for assertion in manifest.assertions
        ]
        findings += own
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
    )


def _tally(sample: Sample) -> _Tally:
    checks = [(check, a.name) for a in sample.program.manifest.assertions for check in a.checks]
    checks.sort(key=lambda pair: pair[0].stage)
    tally = _Tally()
    for shot, count in sample.counts.items():
        eligible: set[str] = set()
        reached: set[str] = set()
        failed_stage = None
        for check, name in checks:
            if failed_stage is not None and check.stage > failed_stage:
                break
            has_run, has_failed = _outcome(sample, shot, check)
            eligible.add(name)
            if has_run:
                reached.add(name)
            if has_failed and failed_stage is None:
                failed_stage = check.stage
                tally.failures[name] += count
        tally.eligible.update(dict.fromkeys(eligible, count))
        tally.reached.update(dict.fromkeys(reached, count))
        if failed_stage is None:
            tally.passing[sample.own_outcome(shot)] += count
    return tally


def _outcome(sample: Sample, shot: Shot, check: Check) -> tuple[bool, bool]:
    """Whether the check ran, and whether it failed."""
    flag_bits = sample.read(shot, check.flags)
    has_run = check.ran is None or sample.read(shot, [check.ran]) == "1"
    if check.accept:
        return has_run, has_run and not check.accept.accepts([int(bit) for bit in flag_bits])
    return has_run or "1" in flag_bits, "1" in flag_bits


def _counted(
    assertion: Assertion, sample: Sample, tally: _Tally, confidence: float, noise: float
) -> Finding:
    failures, reached = tally.failures[assertion.name], tally.reached[assertion.name]
    noise = statistics.noise_among(reached, tally.eligible[assertion.name], noise, confidence)
    finding = replace(
        bare_finding(assertion), noise=noise, tolerance=min(1, assertion.tolerance + noise)
    )
    if not assertion.cost.measurements:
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
    checked = [
        (a, finding) for a, finding in zip(assertions, findings, strict=True) if a.cost.measurements
    ]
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
