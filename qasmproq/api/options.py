"""The keyword arguments, as the settings that the workflows take."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict

from qasmproq.api import values
from qasmproq.api.inputs import Inputs
from qasmproq.api.values import PathName
from qasmproq.diagnostics import did_you_mean
from qasmproq.noise_rates import Noise
from qasmproq.settings import AUTO, BACKENDS, FAILURE_ACTIONS, METHODS, TARGET_NAMES, Settings
from qasmproq.workflows.reading import read_device

# As `--noise`, or a dict with the same keys.
Rates = str | Mapping[str, float | str]


class CompileOptions(TypedDict, total=False):
    """The flags of the command line. A list may also be one string with commas."""

    only: Iterable[str] | None
    skip: Iterable[str]
    include_paths: Iterable[PathName]
    optimization: int
    max_aux: int | None
    target: str
    basis: Iterable[str]
    method: str
    on_fail: str
    barriers: bool
    unroll: bool
    aux: Iterable[str]
    # The path of saved properties, or a Qiskit `Target` or backend.
    device: object


class RunOptions(CompileOptions, total=False):
    """The keywords of `run`."""

    shots: int
    seed: int | None
    exact: bool
    backend: str
    inputs: Inputs | None
    noise: Rates | None
    confidence: float
    noise_margin: float | None
    locate: bool | None
    trials: int


def refuse_unknown(options: Mapping[str, object], known: Iterable[str]) -> None:
    """As Python would for a function that listed its keywords."""
    if unknown := options.keys() - known:
        hint = did_you_mean(min(unknown), known)
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}" + f"; {hint}" * bool(hint))


def settings_of(options: CompileOptions, **switches: object) -> Settings:
    refuse_unknown(options, CompileOptions.__annotations__)
    return Settings(**plain_keywords(**options, **switches))


def plain_keywords(**given: object) -> dict[str, Any]:
    """Each in the type that the settings hold. Their ranges are for the settings to judge."""
    plain = {}
    for name, value in given.items():
        read, wanted = _KEYWORDS[name]
        with values.reading(name, value, wanted):
            plain[name] = None if value is None and name in _MAY_BE_NONE else read(value)
    return plain


def _noise(rates: Any) -> Noise | None:
    if not rates:
        return None
    if isinstance(rates, Mapping):
        return Noise.of((str(key), str(rate)) for key, rate in rates.items())
    return Noise.parse(values.text(rates))


def _lines(numbers: object) -> tuple[int, ...]:
    return tuple(map(values.whole, values.items(numbers)))


def _one_of(choices: Iterable[str]) -> str:
    return "one of " + ", ".join(f'"{choice}"' for choice in choices)


_SWITCH = values.switch, "True or False"
_AS_DEVICE = "; a Qiskit backend or `Target` goes in `device`"
_MAY_BE_NONE = ("only", "max_aux", "device", "seed", "noise_margin", "locate")

# How to read each keyword, and what to pass in the place of a value that it cannot take.
_KEYWORDS: dict[str, tuple[Callable[[Any], object], str]] = {
    "at": (_lines, "a list of line numbers, such as [12, 30]"),
    "aux": (values.names, 'a list of physical qubits, such as ["$5", "$6"]'),
    "backend": (values.text, _one_of(BACKENDS) + _AS_DEVICE),
    "barriers": _SWITCH,
    "basis": (values.names, 'a list of gate names, such as ["rz", "sx", "cz"]'),
    "budget": (values.whole, "a whole number of two-qubit gates"),
    "confidence": (values.real, "a number between 0 and 1, such as 0.99"),
    "control": _SWITCH,
    "device": (read_device, "a Qiskit backend or `Target`, or the path of saved properties"),
    "exact": _SWITCH,
    "include_paths": (values.paths, "a list of paths of folders"),
    "locate": (values.switch, "True, False, or None for where it is cheap"),
    "max_aux": (values.whole, "a whole number of qubits, or None for the default"),
    "method": (values.text, _one_of((AUTO, *METHODS))),
    "noise": (
        _noise,
        'error rates, such as {"1q": 5e-4, "2q": 5e-3, "readout": 0.01}' + _AS_DEVICE,
    ),
    "noise_margin": (values.real, "a number, such as 1.5"),
    "on_fail": (values.text, _one_of(FAILURE_ACTIONS)),
    "only": (values.names, "a list of names of assertions"),
    "optimization": (values.whole, "0, 1 or 2"),
    "seed": (values.whole, "a whole number, or None for a fresh seed"),
    "shots": (values.whole, "a whole number, such as 1000"),
    "skip": (values.names, "a list of names of assertions"),
    "strict": _SWITCH,
    "strip": _SWITCH,
    "target": (values.text, _one_of(TARGET_NAMES) + _AS_DEVICE),
    "trials": (values.whole, "a whole number, such as 20"),
    "unroll": _SWITCH,
}
