"""The choices that each command takes, as flags or as keyword arguments."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qasmproq.device import Device
from qasmproq.diagnostics import SourceFile, error
from qasmproq.noise_rates import Noise

AUTO = "auto"
TARGET_NAMES = (AUTO, "qiskit", "braket", "qdk", "cirq", "spec", "qasm2")
METHODS = ("inplace", "ancilla", "slices")
FAILURE_ACTIONS = ("flag", "abort")
BACKENDS = ("auto", "aer", "qdk")
FORMATS = ("text", "json", "junit", "html")

DEFAULT_SHOTS = 1000
DEFAULT_CONFIDENCE = 0.95
# How many times worse than its calibration a device may be, and than a control found it.
DEFAULT_NOISE_MARGIN = 1.5
DEFAULT_CONTROL_MARGIN = 1.2
DEFAULT_BUDGET = 50
MAX_SHOTS = 10_000_000
MAX_TRIALS = 10_000
MAX_NOISE_MARGIN = 1000
SEED_LIMIT = 2**31


@dataclass(frozen=True)
class Settings:
    """`max_aux` is None for the default, which depends on the method. So does `method` on
    the device, until the compiler has chosen it.

    `is_for_running` asks for a manifest even with no assertion, and for the slices of each
    `expect` beside a program that is compiled whole. `is_noiseless` says that the output will only
    be simulated without noise, where it does not pay to search long for fewer gates.
    """

    strip: bool = False
    only: tuple[str, ...] | None = None
    skip: tuple[str, ...] = ()
    optimization: int = 1
    max_aux: int | None = None
    include_paths: tuple[Path, ...] = ()
    target: str = AUTO
    basis: tuple[str, ...] = ()
    method: str = AUTO
    on_fail: str = "flag"
    barriers: bool = False
    unroll: bool = False
    aux: tuple[str, ...] = ()
    device: Device | None = None
    control: bool = False
    is_for_running: bool = False
    is_noiseless: bool = False

    def __post_init__(self) -> None:
        _require_one_of("-O", str(self.optimization), ("0", "1", "2"))
        _require_one_of("--target", self.target, TARGET_NAMES)
        if self.method != AUTO:
            _require_one_of("--method", self.method, METHODS)
        if self.control and (self.strip or not self.device):
            message = "--control rehearses the checks on a device's qubits"
            raise error(None, message, "drop --strip" if self.strip else "add --device")
        _require_one_of("--on-fail", self.on_fail, FAILURE_ACTIONS)
        if self.max_aux is not None and self.max_aux < 0:
            raise error(None, "--max-aux cannot be negative", "for no aux qubit, write 0")
        if self.on_fail == "abort" and self.method == "ancilla":
            message = "--on-fail abort needs results mid-circuit, which --method ancilla avoids"
            raise error(None, message, "drop one of the two")
        is_physical = all(re.fullmatch(r"\$(0|[1-9][0-9]*)", qubit) for qubit in self.aux)
        if not is_physical or len(set(self.aux)) < len(self.aux):
            hint = "write --aux '$5,$6', with the single quotes that keep it from the shell"
            raise error(None, "--aux takes distinct physical qubits", hint)

    def allows_aux(self, count: int, is_physical: bool) -> bool:
        """Whether a method may add so many qubits in all."""
        is_within_cap = self.max_aux is None or count <= self.max_aux
        return is_within_cap and (not is_physical or count <= len(self.aux))

    def selects(self, name: str) -> bool:
        return (self.only is None or name in self.only) and name not in self.skip


@dataclass(frozen=True)
class ReportSettings:
    """`noise_margin` is None for the default, which is less with a control."""

    confidence: float = DEFAULT_CONFIDENCE
    noise: Noise | None = None
    noise_margin: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not 0 < self.confidence < 1:
            raise error(None, "--confidence must be between 0 and 1", "for 99%, write 0.99")
        if self.noise_margin is not None and not 1 <= self.noise_margin <= MAX_NOISE_MARGIN:
            message = f"--noise-margin must be from 1 to {MAX_NOISE_MARGIN}"
            raise error(None, message, "for a device twice as noisy as its calibration, write 2")


@dataclass(frozen=True)
class RunSettings(ReportSettings):
    """`inputs` gives each `input` variable its value, as OpenQASM text such as `pi/2`.

    Its names may have wildcards, and its values may be `random`, to be drawn `trials` times. It
    goes over each entry of `values_file`.
    `locate` is None to look for the faulty line only where that is cheap.
    """

    shots: int = DEFAULT_SHOTS
    seed: int | None = None
    exact: bool = False
    backend: str = "auto"
    inputs: Mapping[str, str] = field(default_factory=dict)
    locate: bool | None = None
    trials: int = 1
    values_file: SourceFile | None = None
    # Other programs get the same values, so those for inputs that this one lacks are left aside.
    is_shared: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.shots <= MAX_SHOTS:
            raise error(None, f"--shots must be from 1 to {MAX_SHOTS:,}")
        if not 0 < self.trials <= MAX_TRIALS:
            raise error(None, f"--trials must be from 1 to {MAX_TRIALS:,}")
        if not 0 <= (self.seed or 0) < SEED_LIMIT:
            raise error(None, f"--seed must be from 0 to {SEED_LIMIT - 1}")
        _require_one_of("--backend", self.backend, BACKENDS)
        if self.exact and self.noise:
            raise error(None, "--exact simulates no noise", "drop --exact or --noise")


@dataclass(frozen=True)
class InferSettings:
    """`stem` starts the names of array files. With none, arrays stay in their lines."""

    lines: Sequence[int] = ()
    budget: int = DEFAULT_BUDGET
    inputs: Mapping[str, str] = field(default_factory=dict)
    include_paths: tuple[Path, ...] = ()
    stem: str | None = None

    def __post_init__(self) -> None:
        if self.budget < 0:
            raise error(None, "--budget cannot be negative", "for no two-qubit gate, write 0")


def _require_one_of(flag: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise error(None, f"{flag} cannot be `{value}`", f"choose from {', '.join(choices)}")
