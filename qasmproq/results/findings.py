"""What a report says. The formats only present this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from qasmproq.manifest import LineRange

Verdict = Literal["pass", "fail", "inconclusive"]

# The probability of each basis state of some qubits, the first qubit leftmost. Where there are many
# states, only the likeliest are listed.
Histogram = Mapping[str, float]


@dataclass(frozen=True)
class Counterexample:
    """Values for which a condition is false, and the share of the runs that come with them."""

    values: tuple[tuple[str, int], ...]
    probability: float

    def __str__(self) -> str:
        return " ".join(f"{label}={value}" for label, value in self.values)


@dataclass(frozen=True)
class Inspection:
    """What an exact run saw at a check. The texts, from `found` on, are for a failure.

    The histograms are of the asserted qubits: before the check, where it first measures, and after
    a pass. A failure may have basis states that are `ruled_out`, `differing` factors of a product,
    `violated` generators, and a `condition` on measured bits. `visit` has the loop variables.
    An asserted condition has its likeliest `counterexamples` in the place of kets.
    """

    qubits: tuple[str, ...]
    before: Histogram
    inside: Histogram
    after: Histogram
    found: str | None = None
    expected: str | None = None
    ruled_out: str | None = None
    differing: str | None = None
    violated: str | None = None
    condition: str | None = None
    visit: str | None = None
    counterexamples: tuple[Counterexample, ...] = ()
    # For a contract: a state that breaks it, and the values of its free names there.
    input: str | None = None
    arguments: str | None = None


@dataclass(frozen=True)
class FlagRate:
    """One flag bit, which was `raised` in so many of the `shots` with no earlier failure."""

    bit: str
    shots: int
    raised: int
    predicted: float
    tolerance: float
    is_failed: bool

    @property
    def rate(self) -> float:
        return self.raised / self.shots if self.shots else 0.0


@dataclass(frozen=True)
class Suspect:
    """A line that may be at fault.

    `fix` is its whole new text, empty for a deletion, or None if no simple edit is known.
    `probability` is how often the assertion fails after the fix. For a circuit, the line is from
    `circuit.data[instruction]`.
    """

    file: str
    line: int
    fix: str | None = None
    probability: float | None = None
    instruction: int | None = None


@dataclass(frozen=True)
class Finding:
    """The outcome of one assertion, `expect` or contract. A figure that does not apply is None.

    `reached` counts the shots that ran the check with no earlier failure, and `failures` those of
    them that failed it. `tolerance` is the assertion's `eps` plus `noise`. On a device,
    noise should give the failure rate `predicted`, and a bug that fails the share `visible_bug`
    without noise would have shown. `suspects` are best first, and `diagnosis` is the sentences
    that say what they are worth.
    """

    name: str
    file: str
    line: int
    text: str
    segment: tuple[LineRange, ...]
    verdict: Verdict
    reached: int | None = None
    failures: int | None = None
    probability: float | None = None
    interval: tuple[float, float] | None = None
    tolerance: float = 0.0
    noise: float = 0.0
    p_value: float | None = None
    shots_needed: int | None = None
    notes: tuple[str, ...] = ()
    is_statistical: bool = False
    inspection: Inspection | None = None
    predicted: float | None = None
    visible_bug: float | None = None
    flags: tuple[FlagRate, ...] = ()
    suspects: tuple[Suspect, ...] = ()
    diagnosis: tuple[str, ...] = ()
    # The names and values of the program's inputs, as they were given to a run.
    inputs: tuple[tuple[str, str], ...] = ()
    # The lines of `segment` that can affect the asserted qubits.
    light_cone: tuple[LineRange, ...] = ()
    # The figures are of its worst `trial`, counted from 1, which the flags `rerun` repeat.
    trial: int = 1
    failed_trials: int = 0
    rerun: str | None = None
    is_contract: bool = False
    # For a circuit, the indices in its `data` of the marker and of the instructions in `segment`.
    instruction: int | None = None
    instructions: tuple[int, ...] = ()

    @property
    def found(self) -> str | None:
        """The state that a failed assertion met, where a run could look at it."""
        return self.inspection.found if self.inspection else None

    @property
    def expected(self) -> str | None:
        return self.inspection.expected if self.inspection else None

    @property
    def is_tested(self) -> bool:
        has_figures = self.probability is not None or self.p_value is not None
        return has_figures or self.verdict != "inconclusive"


@dataclass(frozen=True)
class Bounds:
    """Theorems 3.1 and 3.2 of the Proq paper, or None where they do not apply."""

    trace_distance: float | None = None
    fidelity: float | None = None
    delta: float | None = None


@dataclass(frozen=True)
class ControlRun:
    """The control's `shots` had `scale` times the predicted noise, within `interval`."""

    shots: int
    scale: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class DeviceNoise:
    """The verdicts allow for `margin` times the noise predicted for the device `name`."""

    name: str
    margin: float
    control: ControlRun | None = None


@dataclass(frozen=True)
class Findings:
    """`shots` is None for an exact run, whose `counts` are probabilities.

    `counts` are the program's own outcomes without the failed shots. `sources` has the lines of
    the source files by name, from line 1, as far as they are known. `residual` is the probability
    that an exact run left in loops that it did not follow to their end.
    """

    source: str
    shots: int | None
    assertions: tuple[Finding, ...]
    confidence: float = 0.95
    bounds: Bounds = Bounds()
    counts: Mapping[str, float] = field(default_factory=dict)
    sources: Mapping[str, list[str]] = field(default_factory=dict, repr=False)
    residual: float = 0.0
    # What a run needs to be repeated.
    seed: int | None = None
    device: DeviceNoise | None = None
    # At how many values of the inputs it ran, and which of those `counts` are from.
    trials: int = 1
    trial: int = 1
    # Where the files of `sources` are, if they were read from disk.
    paths: Mapping[str, Path] = field(default_factory=dict, repr=False, compare=False)

    @property
    def verdict(self) -> Verdict:
        verdicts = {finding.verdict for finding in self.assertions}
        return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "inconclusive"
