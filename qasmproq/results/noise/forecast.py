"""The noise that a program's manifest predicts, and what a control says of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from qasmproq.manifest import Assertion, Prediction
from qasmproq.results.findings import ControlRun, DeviceNoise
from qasmproq.results.noise.rate_tests import CheckCounts, false_alarm_level, pooled, worsened
from qasmproq.results.shots import Sample
from qasmproq.results.tally import Tally, tally_of
from qasmproq.settings import DEFAULT_CONTROL_MARGIN, DEFAULT_NOISE_MARGIN


@dataclass(frozen=True)
class Forecast:
    """`level` is how often one assertion may fail by chance. `controls` are by assertion name."""

    device: DeviceNoise
    level: float
    controls: dict[str, list[CheckCounts]] = field(default_factory=dict)

    @property
    def scale(self) -> float:
        """Of the noise over its prediction, for a check with no counterpart in the control."""
        return self.device.control.scale if self.device.control else 1.0

    @property
    def largest_scale(self) -> float:
        """The most that is allowed for there."""
        control = self.device.control
        return self.device.margin * (max(control.interval[1], 1.0) if control else 1.0)


def struck_share(expectation: Assertion, scale: float) -> float:
    """Of the shots of an `expect`, by `scale` times the predicted noise."""
    return max(worsened(check.noise.rate, scale) for check in expectation.checks if check.noise)


def is_predicted(assertion: Assertion) -> bool:
    return bool(assertion.checks) and all(check.noise for check in assertion.checks)


def has_control(assertion: Assertion) -> bool:
    """An `expect` has no outcome that is right by construction."""
    checks = assertion.checks
    return is_predicted(assertion) and not assertion.expect and all(c.control_noise for c in checks)


def forecast_for(
    samples: Sequence[Sample], controls: Sequence[Sample], margin: float | None, confidence: float
) -> Forecast | None:
    """None if no check has a prediction."""
    manifests = [sample.program.manifest for sample in samples]
    predicted = [a for manifest in manifests for a in manifest.assertions if is_predicted(a)]
    if not predicted:
        return None
    counts = dict(_control_counts(controls))
    control = None
    if counts:
        whole = pooled([check for checks in counts.values() for check in checks])
        shots = max(sample.counts.total() for sample in controls)
        control = ControlRun(shots, whole.scale(), whole.scale_interval(confidence))
    margin = margin or (DEFAULT_CONTROL_MARGIN if control else DEFAULT_NOISE_MARGIN)
    device = DeviceNoise(manifests[0].device or "the device", margin, control)
    level = false_alarm_level(confidence, sum(not a.expect for a in predicted))
    return Forecast(device, level, counts)


def check_counts(
    name: str, predictions: Sequence[Prediction | None], tally: Tally
) -> list[CheckCounts]:
    tallies = (tally.checks[name, position] for position in range(len(predictions)))
    return [
        CheckCounts(prediction, seen.eligible, seen.failures, seen.raised)
        for prediction, seen in zip(predictions, tallies, strict=True)
        if prediction
    ]


def _control_counts(controls: Sequence[Sample]) -> Iterator[tuple[str, list[CheckCounts]]]:
    for sample in controls:
        tally = tally_of(sample)
        for assertion in filter(has_control, sample.program.manifest.assertions):
            predictions = [check.control_noise for check in assertion.checks]
            yield assertion.name, check_counts(assertion.name, predictions, tally)
