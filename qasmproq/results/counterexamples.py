"""The values of its registers for which a condition was found to be false."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from qasmproq.manifest import Assertion, BitRange, Operand
from qasmproq.results.findings import Counterexample, Finding, Findings, Inspection
from qasmproq.results.shots import Sample, Shot
from qasmproq.results.tally import tally_of

# As many as a report shows.
MOST_COUNTEREXAMPLES = 4

Assignment = tuple[tuple[str, int], ...]


def assignment(operands: Sequence[Operand], bits: Sequence[int]) -> Assignment:
    return tuple(
        (
            operand.label,
            sum(bits[position] << digit for digit, position in enumerate(operand.positions)),
        )
        for operand in operands
    )


def likeliest_counterexamples(shares: Mapping[Assignment, float]) -> tuple[Counterexample, ...]:
    """Of those that are equally likely but for rounding, the smallest."""
    chosen = heapq.nsmallest(
        MOST_COUNTEREXAMPLES, shares, lambda k: (-float(f"{shares[k]:.6g}"), k)
    )
    return tuple(Counterexample(values, shares[values]) for values in chosen)


def with_counterexamples(findings: Findings, samples: Sequence[Sample]) -> Findings:
    """A condition's slice measures its qubits as they are, so each failed shot is one.

    So is each shot that fails a condition on bits alone.
    """
    slices = {
        assertion.name: (assertion, sample)
        for sample in samples
        for assertion in sample.program.manifest.assertions
        if assertion.operands
    }

    def explained(finding: Finding) -> Finding:
        if finding.verdict != "fail" or finding.name not in slices:
            return finding
        return with_found(finding, counterexamples_in(*slices[finding.name]))

    return replace(findings, assertions=tuple(map(explained, findings.assertions)))


def with_found(finding: Finding, counterexamples: tuple[Counterexample, ...]) -> Finding:
    seen = finding.inspection or Inspection((), {}, {}, {})
    return replace(finding, inspection=replace(seen, counterexamples=counterexamples))


def counterexamples_in(assertion: Assertion, sample: Sample) -> tuple[Counterexample, ...]:
    [check] = assertion.checks
    if check.own_bits:
        return _in_own_bits(assertion, check.own_bits, sample)
    readings: Counter[str] = Counter()
    for shot, count in sample.counts.items():
        if check.ran is None or sample.read(shot, [check.ran]) == "1":
            readings[sample.read(shot, check.flags)] += count
    shares, reached = {}, readings.total()
    for reading, count in readings.items():
        bits = list(map(int, reading))
        if check.accept and not check.accept.accepts(bits):
            shares[assignment(assertion.operands or (), bits)] = count / reached
    return likeliest_counterexamples(shares)


def _in_own_bits(
    assertion: Assertion, bits: Sequence[BitRange], sample: Sample
) -> tuple[Counterexample, ...]:
    """A results file may leave them out, if the check has a flag."""
    by_reading: dict[str, Counter[Shot]] = defaultdict(Counter)
    for shot, count in sample.counts.items():
        by_reading[sample.read(shot, bits)][shot] = count
    if any(len(reading) < sum(run.count for run in bits) for reading in by_reading):
        return ()
    shares, reached = {}, tally_of(sample).reached[assertion.name]
    for reading, counts in by_reading.items():
        if failures := tally_of(replace(sample, counts=counts)).failures[assertion.name]:
            values = assignment(assertion.operands or (), list(map(int, reading)))
            shares[values] = failures / reached
    return likeliest_counterexamples(shares)
