"""Testing the failures of an assertion, its checks and their flags against the predicted noise.

docs/devices.md gives the method in words.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qasmproq.manifest import Prediction
from qasmproq.results import statistics
from qasmproq.settings import DEFAULT_CONFIDENCE, DEFAULT_CONTROL_MARGIN, DEFAULT_NOISE_MARGIN

# A right program fails by chance at most this share of 1 − confidence, over all of its tests.
_FALSE_ALARM_SHARE = 0.1
# A bug is visible if it is found this often.
_POWER = 0.9
# A bug that scatters over the flags at random raises each in half of the shots that it fails.
_SHARE_ON_A_FLAG = 0.5
# Stands for the scale of a control whose flags are as good as random.
_LARGEST_SCALE = 1000.0


class Part(NamedTuple):
    """Positions among an assertion's checks, and among that check's flags. None is all of them."""

    check: int | None = None
    flag: int | None = None


WHOLE = Part()


@dataclass(frozen=True)
class CheckCounts:
    """Of the `eligible` shots, with no earlier failure: how many failed, and raised each flag."""

    prediction: Prediction
    eligible: int
    failures: int
    raised: Mapping[int, int]

    def repeated(self, times: int) -> "CheckCounts":
        raised = {flag: times * count for flag, count in self.raised.items()}
        return CheckCounts(self.prediction, times * self.eligible, times * self.failures, raised)


@dataclass(frozen=True)
class Count:
    """`events` among `trials`. Noise that left only random bits would give the rate `ceiling`."""

    events: int
    trials: int
    predicted: float
    ceiling: float

    def scale(self, rate: float | None = None) -> float:
        """How many times the predicted noise it takes to give `rate`, or else the rate seen."""
        if rate is None:
            rate = self.events / self.trials if self.trials else 1.0
        if self.predicted >= self.ceiling:
            return 1.0
        if rate >= self.ceiling:
            return _LARGEST_SCALE
        if not self.predicted:
            return _LARGEST_SCALE if self.events else 1.0
        seen, predicted = (math.log1p(-r / self.ceiling) for r in (rate, self.predicted))
        return min(abs(seen / predicted), _LARGEST_SCALE)

    def scale_interval(self, confidence: float) -> tuple[float, float]:
        if self.predicted >= self.ceiling:
            return 0.0, _LARGEST_SCALE
        lower, upper = statistics.interval(self.events, self.trials, confidence)
        return self.scale(lower), self.scale(upper)


@dataclass(frozen=True)
class RateTest:
    """Noise should give the rate `expected`, and may give `allowed`. `critical` events fail."""

    count: Count
    expected: float
    allowed: float
    critical: int

    @property
    def is_failed(self) -> bool:
        return self.count.events >= self.critical

    @property
    def visible_bug(self) -> float:
        """The least share of shots that a bug must strike to fail this test, or infinity."""
        # Noise also hides a bug, and wholly so once the flags are random.
        contrast = 1 - self.expected / self.count.ceiling
        if self.critical > self.count.trials or contrast <= 0:
            return math.inf
        rate = statistics.rate_that_reaches(self.critical, self.count.trials, _POWER)
        return (rate - self.expected) / contrast


def false_alarm_level(confidence: float, assertions: int) -> float:
    """How often each of a program's assertions may fail by chance."""
    return _FALSE_ALARM_SHARE * (1 - confidence) / max(assertions, 1)


def worsened(rate: float, scale: float) -> float:
    """The rate of failures when every fault is `scale` times as likely."""
    return float(1 - (1 - rate) ** scale)


def pooled(checks: Sequence[CheckCounts]) -> Count:
    """Each time that a shot comes to one of the checks is a trial."""
    trials = sum(check.eligible for check in checks)
    weights = [check.eligible / trials if trials else 1 / len(checks) for check in checks]
    predictions = list(zip(weights, (check.prediction for check in checks), strict=True))
    return Count(
        sum(check.failures for check in checks),
        trials,
        min(1.0, sum(weight * prediction.rate for weight, prediction in predictions)),
        sum(weight * _ceiling(prediction) for weight, prediction in predictions),
    )


def rate_tests(
    checks: Sequence[CheckCounts],
    margin: float,
    level: float,
    tolerated: float = 0.0,
    control: Sequence[CheckCounts] = (),
) -> dict[Part, RateTest]:
    """The tests of one assertion. Half of `level` is for the whole, and its parts share the rest.

    `tolerated` is the failure rate that `eps` allows on top of the noise, at any one check.
    """
    counts, controls = _counts(checks), _counts(control) if control else {}
    tests = {}
    for part, count in counts.items():
        sharing = 1 if part == WHOLE else len(counts) - 1
        own_level = level / sharing / min(len(counts), 2)
        scale, leeway, highest_leeway = 1.0, margin, margin
        if controls:
            # One qubit can drift by itself, but a flag that seems to have improved may be lucky.
            own = controls.get(part, controls[WHOLE])
            scale = max(own.scale(), controls[WHOLE].scale())
            highest = max(own.scale_interval(1 - 2 * own_level)[1], scale)
            leeway, highest_leeway = (margin * _carried(s, own, count) for s in (scale, highest))
        allowed = worsened(count.predicted, leeway)
        doubt = worsened(count.predicted, highest_leeway) - allowed
        # `eps` is a share of shots, and the whole has a trial for each of a shot's checks.
        shots = max(check.eligible for check in checks)
        eps = tolerated * (shots / count.trials if part == WHOLE and shots else 1)
        critical = _critical_count(count.trials, min(1.0, allowed + eps), doubt, own_level)
        tests[part] = RateTest(count, worsened(count.predicted, scale), allowed, critical)
    return tests


def visible_bug(tests: Mapping[Part, RateTest], checks: Sequence[CheckCounts]) -> float:
    """The least share of shots that a bug must fail to show, at one check or over all."""
    worst = 0.0
    for position, check in enumerate(checks):
        flags = [tests.get(Part(position, flag)) for flag in range(len(check.prediction.flags))]
        on_a_flag = max((t.visible_bug if t else math.inf for t in flags), default=math.inf)
        on_the_check = tests.get(Part(position), tests[WHOLE]).visible_bug
        worst = max(worst, min(on_the_check, on_a_flag / _SHARE_ON_A_FLAG))
    if len(checks) == 1 or worst > 1:
        return worst
    # A bug that recurs in each round of a loop hides behind the noise of them all.
    return max(worst, worsened(min(worst, tests[WHOLE].visible_bug), len(checks)))


def smallest_visible_bug(
    predictions: Sequence[Prediction],
    shots: int = 1000,
    margin: float = DEFAULT_NOISE_MARGIN,
    confidence: float = DEFAULT_CONFIDENCE,
    assertions: int = 1,
) -> float | None:
    """The noiseless failure rate from which `report` finds a bug, or None if it finds none.

    `predictions` are for the checks of one of the program's `assertions`, in the order that they
    run, and `shots` come to the first.
    """
    checks, eligible = [], float(shots)
    for prediction in predictions:
        checks.append(CheckCounts(prediction, round(eligible), 0, {}))
        eligible *= 1 - prediction.rate
    if not checks:
        return None
    bug = visible_bug(rate_tests(checks, margin, false_alarm_level(confidence, assertions)), checks)
    return bug if bug <= 1 else None


def _counts(checks: Sequence[CheckCounts]) -> dict[Part, Count]:
    """A part that is all of the one above it is left out."""
    counts = {WHOLE: pooled(checks)}
    for position, check in enumerate(checks):
        if len(checks) > 1:
            counts[Part(position)] = pooled([check])
        for flag, rate in enumerate(check.prediction.flags):
            if rate is not None and len(check.prediction.flags) > 1:
                raised = check.raised.get(flag, 0)
                counts[Part(position, flag)] = Count(raised, check.eligible, rate, 0.5)
    return counts


def _carried(scale: float, control: Count, program: Count) -> float:
    """The scale to allow the program, if the control has this one.

    What the program has beyond the control's noise is from its own gates, which the control did not
    run. That part keeps the margin that it would have with no control, and never scales down.
    """
    shared = control.predicted / program.predicted if control.predicted < program.predicted else 1
    unmeasured = max(scale, 1) * DEFAULT_NOISE_MARGIN / DEFAULT_CONTROL_MARGIN
    return shared * scale + (1 - shared) * unmeasured


def _ceiling(prediction: Prediction) -> float:
    """Flags that may rightly read 1 are under a rule, which is taken to refuse half."""
    zeros = sum(rate is not None for rate in prediction.flags)
    return 1 - 0.5 ** (zeros + (zeros < len(prediction.flags)) or 1)


def _critical_count(trials: int, rate: float, doubt: float, level: float) -> int:
    """The fewest events that `rate` gives with a chance of at most `level`.

    The rate may be higher by `doubt`, at the same level. The two errors add in quadrature.
    """
    exact = bisect_left(
        range(trials + 1), True, key=lambda k: statistics.chance_to_reach(k, trials, rate) <= level
    )
    if not doubt:
        return exact
    return math.ceil(trials * rate + math.hypot(exact - trials * rate, trials * doubt))
