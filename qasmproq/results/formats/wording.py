"""The sentences that the formats share. Each format makes them safe for its medium."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from qasmproq.manifest import LineRange
from qasmproq.results.findings import DeviceNoise, Finding, Findings, FlagRate, Verdict
from qasmproq.results.formats.figures import ROUNDING, figure, listed, percent, plural, shortened
from qasmproq.results.formats.narrowing import is_narrowed

RERUN = "rerun with"
COUNTEREXAMPLE = "counterexample"

_PAST_TENSE: dict[Verdict, str] = {
    "fail": "failed",
    "inconclusive": "inconclusive",
    "pass": "passed",
}
_LONGEST_STATE = 600
_MOST_FLAGS = 3
_ABOUT_THE_CONE = (
    "These lines can affect the asserted qubits, but a missing gate or a wrong operand can be on "
    "any suspect line."
)
# A distance is the root of a probability, so rounding reaches its eighth decimal.
_DECIMALS = 7


def outcome(finding: Finding) -> str:
    """What was seen of one assertion, in a few words."""
    if finding.p_value is not None:
        return f"p = {figure(finding.p_value)}" if finding.p_value else "p < 1e-300"
    if finding.reached and finding.failures is not None:
        return f"{finding.failures:,} of {plural(finding.reached, 'shot')} failed"
    if finding.probability is not None:
        return f"failure probability {percent(finding.probability)}"
    return {"pass": "holds", "fail": "does not hold", "inconclusive": "not tested"}[finding.verdict]


def tolerance(finding: Finding) -> str:
    """The tolerated failure rate, and what it is made of."""
    total, eps = percent(finding.tolerance), finding.tolerance - finding.noise
    if not finding.noise:
        return f"{total} (eps)" if finding.tolerance else "none"
    # A tolerance of 1 was capped, so it no longer says what eps was.
    if finding.tolerance == 1 or eps < ROUNDING:
        return f"{total} (noise)"
    return f"{total} (eps {percent(eps)} + noise {percent(finding.noise)})"


def facts(finding: Finding, findings: Findings) -> list[tuple[str, str]]:
    """The grounds for a verdict, each with its label."""
    rows = []
    if finding.is_statistical:
        if finding.p_value is not None and finding.reached:
            rows.append(("exact test", f"{outcome(finding)} in {plural(finding.reached, 'shot')}"))
    elif finding.probability is not None:
        rate = percent(finding.probability)
        if interval := sampled_interval(finding):
            lower, upper = map(percent, interval)
            rate += f" ({percent(findings.confidence)} interval: {lower} to {upper})"
        rows.append(("failure rate", rate))
        if finding.predicted is not None:
            rows.append(("predicted", f"{percent(finding.predicted)} from noise alone"))
        rows.append(("tolerance", tolerance(finding)))
        rows += _flag_facts(finding)
        if finding.verdict != "fail" and finding.visible_bug is not None:
            bug = f"a bug that fails {percent(finding.visible_bug)} of the shots or more"
            rows.append(("would show", bug))
    if finding.verdict != "pass":
        rows += _trial_facts(finding, findings)
    if finding.verdict == "fail":
        rows += _what_is_wrong(finding)
        if finding.segment:
            rows.append(("suspect", listed(_places(finding.segment))))
        if finding.instructions:
            rows.append(("instructions", listed(_runs(finding.instructions))))
        if is_narrowed(finding, findings):
            cone = listed(_places(finding.light_cone))
            rows.append(("light cone", f"{cone}. {_ABOUT_THE_CONE}"))
    return rows + [("note", note) for note in finding.notes]


def _runs(indices: Iterable[int]) -> list[str]:
    by_offset = groupby(enumerate(indices), lambda pair: pair[1] - pair[0])
    runs = ([index for _, index in run] for _, run in by_offset)
    return [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]


def against_noise(finding: Finding) -> str | None:
    """What to hold an assertion's `outcome` against, in a few words."""
    if finding.probability is None:
        return None
    if finding.predicted is None:
        is_tolerated = finding.verdict == "pass" and finding.tolerance
        return f"within {tolerance(finding)}" if is_tolerated else None
    predicted = f"{percent(finding.predicted)} predicted"
    if finding.verdict == "pass" and finding.visible_bug is not None:
        return f"{predicted}; a bug of {percent(finding.visible_bug)} would show"
    return predicted


def telling_flags(finding: Finding) -> list[FlagRate]:
    """Those that failed first, and then those furthest above their tolerance."""
    return sorted(finding.flags, key=lambda flag: (not flag.is_failed, flag.tolerance - flag.rate))


def sampled_interval(finding: Finding) -> tuple[float, float] | None:
    """The interval of an exact rate, or of a check that never ran, is not worth showing."""
    return finding.interval if finding.reached else None


def remarks(findings: Findings) -> Iterator[str]:
    """What noise was allowed for, what the paper's theorems say, and what an exact run left."""
    if findings.device:
        yield _noise_allowed_for(findings.device, findings)
    bounds, is_sampled = findings.bounds, findings.shots is not None
    if is_sampled and bounds.trace_distance is not None and bounds.fidelity is not None:
        # The constants of this theorem are for 95%, whatever the confidence of the intervals.
        yield (
            "With 95% confidence, the output is within trace distance "
            f"{figure(bounds.trace_distance)} (fidelity {figure(bounds.fidelity)} or more) of that "
            "of a program which satisfies every assertion (Proq, Theorem 3.1)."
        )
    # No trace distance is above 1, so such a bound says nothing.
    if bounds.delta is not None and bounds.delta < 1:
        opening = f"With {percent(findings.confidence)} confidence, the" if is_sampled else "The"
        yield (
            f"{opening} output is within trace distance {figure(round(bounds.delta, _DECIMALS))} "
            "of a state which satisfies the last assertion (Proq, Theorem 3.2)."
        )
    if findings.residual:
        yield (
            f"A residual probability of {figure(findings.residual)} was not followed to the end of "
            "the program."
        )


def counts_heading(findings: Findings) -> str:
    trial = f" in trial {findings.trial:,}" if findings.trials > 1 else ""
    if findings.shots is None:
        return f"Outcomes of the runs that pass every check{trial}"
    kept = round(sum(findings.counts.values()))
    return f"Counts of the {plural(kept, 'shot')} that passed every check{trial}"


def count(findings: Findings, weight: float) -> str:
    return percent(weight) if findings.shots is None else f"{round(weight):,}"


def tally(assertions: Iterable[Finding]) -> str:
    """As in `1 failed, 3 passed`."""
    totals = Counter(finding.verdict for finding in assertions)
    parts = [f"{totals[key]:,} {word}" for key, word in _PAST_TENSE.items() if totals[key]]
    return ", ".join(parts) or "no assertions"


def summary(findings: Findings, strict: bool) -> str:
    is_failed_by_strictness = overall_verdict(findings, strict) != findings.verdict
    reason = ", which fails under --strict" if is_failed_by_strictness else ""
    return tally(findings.assertions) + reason


def conditions(findings: Findings) -> str:
    """As in `1,000 shots, seed 7`."""
    seed = "" if findings.seed is None else f", seed {findings.seed}"
    device = f" on {shortened(findings.device.name)}" if findings.device else ""
    run = "exact run" if findings.shots is None else plural(findings.shots, "shot")
    trials = f" in each of {findings.trials:,} trials" if findings.trials > 1 else ""
    return run + device + trials + seed


def overall_verdict(findings: Findings, strict: bool) -> Verdict:
    return "fail" if strict and findings.verdict != "pass" else findings.verdict


def _trial_facts(finding: Finding, findings: Findings) -> Iterator[tuple[str, str]]:
    if findings.trials > 1 and not finding.is_contract:
        failed = f"{finding.failed_trials:,} of {findings.trials:,} failed"
        yield "trials", f"{failed}; this is trial {finding.trial:,}, the worst"
    if finding.rerun:
        yield RERUN, finding.rerun


def _what_is_wrong(finding: Finding) -> list[tuple[str, str]]:
    inputs = () if finding.rerun else finding.inputs
    texts: dict[str, str | None] = {"inputs": ", ".join(map("=".join, inputs))}
    if seen := finding.inspection:
        texts |= {
            "visit": seen.visit,
            "bits": seen.condition,
            "qubits": seen.found and shortened(", ".join(seen.qubits)),
            "arguments": seen.arguments,
            "input": seen.input,
            "found": seen.found,
            "expected": seen.expected,
            "ruled out": seen.ruled_out,
            "differing": seen.differing,
            "violated": seen.violated,
        }
    rows = [(label, shortened(text, _LONGEST_STATE)) for label, text in texts.items() if text]
    return rows + [
        (COUNTEREXAMPLE, f"{shortened(str(case), _LONGEST_STATE)} ({percent(case.probability)})")
        for case in (seen.counterexamples if seen else ())
    ]


def _flag_facts(finding: Finding) -> Iterator[tuple[str, str]]:
    failed = [flag for flag in telling_flags(finding) if flag.is_failed]
    for flag in failed[:_MOST_FLAGS]:
        rates = f"{percent(flag.predicted)} predicted, {percent(flag.tolerance)} tolerated"
        yield "flag", f"{shortened(flag.bit)} read 1 in {percent(flag.rate)} of shots ({rates})"
    if rest := failed[_MOST_FLAGS:]:
        yield "also", listed(shortened(flag.bit) for flag in rest)


def _noise_allowed_for(device: DeviceNoise, findings: Findings) -> str:
    source = f"The noise is predicted from the calibration of {shortened(device.name)}"
    margin = f"The verdicts allow for {device.margin:g} times that prediction"
    if not (control := device.control):
        doubt = " If the device may have been noisier still, --control measures by how much."
        return f"{source}. {margin}.{doubt if findings.verdict == 'fail' else ''}"
    scale, lower, upper = (f"{value:,.2f}" for value in (control.scale, *control.interval))
    return (
        f"{source}, and scaled check by check to {plural(control.shots, 'shot')} of the control, "
        f"which had {scale} times the calibrated noise ({percent(findings.confidence)} interval: "
        f"{lower} to {upper}). {margin}, and more for the program's own gates."
    )


def _places(segment: Sequence[LineRange]) -> Iterator[str]:
    """As in `a.qasm:3-9`, `20`, `b.inc:1-4`."""
    file = None
    for lines in segment:
        numbers = str(lines.first) + (f"-{lines.last}" if lines.last > lines.first else "")
        yield numbers if lines.file == file else f"{lines.file}:{numbers}"
        file = lines.file
