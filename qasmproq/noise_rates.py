"""The error rates of `--noise`."""

from collections.abc import Iterable
from dataclasses import dataclass

from qasmproq.diagnostics import did_you_mean, error

_FIELDS = {"1q": "one_qubit", "2q": "two_qubit", "readout": "readout"}
_EXAMPLE = "write it as --noise 1q=0.0005,2q=0.005,readout=0.01"


@dataclass(frozen=True)
class Noise:
    """Depolarising noise after each gate, as Qiskit defines it, and a flip of each bit read."""

    one_qubit: float = 0.0
    two_qubit: float = 0.0
    readout: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Noise":
        parts = (item.partition("=") for item in text.split(","))
        return cls.of((key, value) for key, _, value in parts)

    @classmethod
    def of(cls, keys_and_rates: Iterable[tuple[str, str]]) -> "Noise":
        rates: dict[str, float] = {}
        for pair in keys_and_rates:
            key, value = (part.strip().lower() for part in pair)
            if key not in _FIELDS:
                raise error(
                    None, f"--noise: unknown rate `{key}`", did_you_mean(key, _FIELDS) or _EXAMPLE
                )
            if _FIELDS[key] in rates:
                raise error(None, f"--noise: `{key}` is given twice", _EXAMPLE)
            try:
                rate = float(value.removesuffix("%")) / (100 if value.endswith("%") else 1)
            except ValueError:
                raise error(None, f"--noise: `{value}` is not a number", _EXAMPLE) from None
            if not 0 <= rate <= 1:
                raise error(None, f"--noise: `{key}` must be between 0 and 1", _EXAMPLE)
            rates[_FIELDS[key]] = rate
        return cls(**rates)
