"""The figures and sentences that the formats share. Each format makes them safe for its medium."""

import heapq
import math
from collections import Counter
from collections.abc import Mapping, Sequence

from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings, Verdict

_DIGITS = 3
# Below this, a percentage is more zeros than a reader can count.
_SMALLEST_PERCENTAGE = 1e-6
# What a sum of probabilities may be off by, in double precision.
_ROUNDING = 1e-12
_MOST_RANGES = 8
_LONGEST_TEXT = 200

_PAST_TENSE: dict[Verdict, str] = {
    "fail": "failed",
    "inconclusive": "inconclusive",
    "pass": "passed",
}


def percent(share: float) -> str:
    """Three significant digits, or as many more as it takes to tell it from 100%."""
    if abs(share) < _ROUNDING:
        return "0%"
    if share < _SMALLEST_PERCENTAGE:
        return f"{share:.{_DIGITS}g}"
    return f"{100 * share:.{_digits(share)}g}%"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str) -> str:
    """A directive can hold thousands of amplitudes, and an outcome thousands of bits."""
    if len(text) <= _LONGEST_TEXT:
        return text
    return f"{text[: _LONGEST_TEXT - 45]} ... {text[-40:]}"


def outcome(finding: Finding) -> str:
    """What was seen of one assertion, in a few words."""
    if finding.p_value is not None:
        return f"p = {finding.p_value:.{_DIGITS}g}" if finding.p_value else "p < 1e-300"
    if finding.reached and finding.failures is not None:
        return f"{finding.failures:,} of {plural(finding.reached, 'shot')} failed"
    if finding.probability is not None:
        return f"failure probability {percent(finding.probability)}"
    return {"pass": "holds", "fail": "does not hold", "inconclusive": "not tested"}[finding.verdict]


def facts(finding: Finding, confidence: float) -> list[tuple[str, str]]:
    """The grounds for a verdict, each with its label."""
    rows = []
    if finding.is_statistical:
        if finding.p_value is not None and finding.reached:
            rows.append(("chi-square", f"{outcome(finding)} in {plural(finding.reached, 'shot')}"))
    elif finding.probability is not None:
        rate = percent(finding.probability)
        if finding.reached and finding.interval:
            lower, upper = map(percent, finding.interval)
            rate += f" ({percent(confidence)} interval: {lower} to {upper})"
        rows += [("failure rate", rate), ("tolerance", _tolerance(finding))]
    if finding.verdict == "fail":
        if (seen := finding.inspection) and (seen.found or seen.expected):
            states = ("found", seen.found), ("expected", seen.expected)
            rows.append(("qubits", shortened(", ".join(seen.qubits))))
            rows += [(label, state) for label, state in states if state]
        if finding.segment:
            rows.append(("suspect", _segment(finding.segment)))
    return rows + [("note", note) for note in finding.notes]


def guarantees(findings: Findings) -> list[str]:
    """What the paper's theorems say of the output. No trace distance is above 1."""
    bounds, sentences = findings.bounds, []
    opening = f"With {percent(findings.confidence)} confidence, the output is within trace distance"
    if bounds.trace_distance is not None and bounds.fidelity is not None:
        fidelity = f"{bounds.fidelity:.{_digits(bounds.fidelity)}g}"
        sentences.append(
            f"{opening} {bounds.trace_distance:.{_DIGITS}g} (fidelity {fidelity} or more) of that "
            "of a program which satisfies every assertion (Proq, Theorem 3.1)."
        )
    if bounds.delta is not None and bounds.delta < 1:
        sentences.append(
            f"{opening} {bounds.delta:.{_DIGITS}g} of a state which satisfies the last assertion "
            "(Proq, Theorem 3.2)."
        )
    return sentences


def remarks(findings: Findings) -> list[str]:
    """Sentences on the run as a whole."""
    sentences = guarantees(findings)
    if findings.residual:
        sentences.append(
            f"A residual probability of {findings.residual:.{_DIGITS}g} was not followed to the "
            "end of the program."
        )
    return sentences


def counts_heading(findings: Findings) -> str:
    if findings.shots is None:
        return "Outcome probabilities, without failed runs"
    return "Counts, without failed shots"


def count(findings: Findings, weight: float) -> str:
    return percent(weight) if findings.shots is None else f"{round(weight):,}"


def likeliest(weights: Mapping[str, float], most: int) -> list[tuple[str, float]]:
    """The heaviest first. Weights that differ only by rounding are in order of their labels."""
    return heapq.nsmallest(most, weights.items(), key=lambda item: (-round(item[1], 12), item[0]))


def summary(findings: Findings, strict: bool) -> str:
    """As in `1 failed, 3 passed`."""
    tally = Counter(finding.verdict for finding in findings.assertions)
    parts = [f"{tally[key]:,} {word}" for key, word in _PAST_TENSE.items() if tally[key]]
    text = ", ".join(parts) or "no assertions"
    is_failed_by_strictness = strict and findings.verdict == "inconclusive"
    return f"{text}, which fails under --strict" if is_failed_by_strictness else text


def conditions(findings: Findings) -> str:
    """As in `1,000 shots, seed 7`."""
    if findings.shots is None:
        return "exact run"
    seed = "" if findings.seed is None else f", seed {findings.seed}"
    return plural(findings.shots, "shot") + seed


def overall_verdict(findings: Findings, strict: bool) -> Verdict:
    return "fail" if strict and findings.verdict != "pass" else findings.verdict


def _digits(share: float) -> int:
    gap = 1 - share
    return max(_DIGITS, 1 - math.floor(math.log10(gap))) if gap > _ROUNDING else _DIGITS


def _tolerance(finding: Finding) -> str:
    total, eps = percent(finding.tolerance), finding.tolerance - finding.noise
    if not finding.noise:
        return f"{total} (eps)" if finding.tolerance else "none"
    # A tolerance of 1 was capped, so it no longer says what eps was.
    if finding.tolerance == 1 or eps < _ROUNDING:
        return f"{total} (noise)"
    return f"{total} (eps {percent(eps)} + noise {percent(finding.noise)})"


def _segment(segment: Sequence[LineRange]) -> str:
    places = [
        f"{lines.file}:{lines.first}" + (f"-{lines.last}" if lines.last > lines.first else "")
        for lines in segment[:_MOST_RANGES]
    ]
    more = f" and {len(segment) - len(places):,} more" if len(segment) > len(places) else ""
    return ", ".join(places) + more
