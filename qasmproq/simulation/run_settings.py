"""The choices that a run takes, beside those of its compilation."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qasmproq.diagnostics import error
from qasmproq.results.noise.rates import Noise

BACKENDS = ("auto", "aer", "qdk")
DEFAULT_SHOTS = 1000
MAX_SHOTS = 10_000_000
SEED_LIMIT = 2**31


@dataclass(frozen=True)
class RunSettings:
    """`inputs` gives each `input` variable its value, as OpenQASM text such as `pi/2`."""

    shots: int = DEFAULT_SHOTS
    seed: int | None = None
    exact: bool = False
    backend: str = "auto"
    inputs: Mapping[str, str] = field(default_factory=dict)
    noise: Noise | None = None

    def __post_init__(self) -> None:
        if not 0 < self.shots <= MAX_SHOTS:
            raise error(None, f"--shots must be from 1 to {MAX_SHOTS:,}")
        if not 0 <= (self.seed or 0) < SEED_LIMIT:
            raise error(None, f"--seed must be from 0 to {SEED_LIMIT - 1}")
        if self.backend not in BACKENDS:
            raise error(None, f"--backend cannot be `{self.backend}`", "choose auto, aer or qdk")
        if self.exact and self.noise:
            raise error(None, "--exact simulates no noise", "drop --exact or --noise")
