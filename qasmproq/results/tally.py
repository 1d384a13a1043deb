"""Counting each shot against the first check that it fails."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from qasmproq.manifest import Check
from qasmproq.results.shots import Sample, Shot


@dataclass
class CheckTally:
    """Of the `eligible` shots, with no earlier failure: how many failed, and raised each flag."""

    eligible: int = 0
    failures: int = 0
    raised: Counter[int] = field(default_factory=Counter)


@dataclass
class Tally:
    """`eligible` counts the shots that had not failed before an assertion's turn came.

    `checks` are by the assertion's name and the check's position in it.
    """

    eligible: Counter[str] = field(default_factory=Counter)
    reached: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    passing: Counter[str] = field(default_factory=Counter)
    checks: dict[tuple[str, int], CheckTally] = field(
        default_factory=lambda: defaultdict(CheckTally)
    )


def tally_of(sample: Sample) -> Tally:
    tally = Tally()
    checks = [
        (check, assertion.name, tally.checks[assertion.name, position])
        for assertion in sample.program.manifest.assertions
        for position, check in enumerate(assertion.checks)
        if sample.program.runs(check)
    ]
    checks.sort(key=lambda entry: entry[0].stage)
    for shot, count in sample.counts.items():
        eligible: set[str] = set()
        reached: set[str] = set()
        failed_stage = None
        for check, name, own in checks:
            if failed_stage is not None and check.stage > failed_stage:
                break
            flag_bits = sample.read(shot, check.flags)
            has_run, has_failed = _outcome(sample, shot, check, flag_bits)
            eligible.add(name)
            own.eligible += count
            if has_run:
                reached.add(name)
            if has_failed and failed_stage is None:
                failed_stage = check.stage
                tally.failures[name] += count
                own.failures += count
                own.raised.update({flag: count for flag, bit in enumerate(flag_bits) if bit == "1"})
        tally.eligible.update(dict.fromkeys(eligible, count))
        tally.reached.update(dict.fromkeys(reached, count))
        if failed_stage is None:
            tally.passing[sample.own_outcome(shot)] += count
    return tally


def _outcome(sample: Sample, shot: Shot, check: Check, flag_bits: str) -> tuple[bool, bool]:
    """Whether the check ran, and whether it failed."""
    has_run = check.ran is None or sample.read(shot, [check.ran]) == "1"
    if check.accept:
        return has_run, has_run and not check.accept.accepts([int(bit) for bit in flag_bits])
    return has_run or "1" in flag_bits, "1" in flag_bits
