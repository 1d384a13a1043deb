"""What stands for a figure that a description lacks: the device's median, or a typical figure."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import NamedTuple, TypeVar

from qasmproq.device_files.figures import GateFigures, QubitFigures

Key = TypeVar("Key", int, tuple[int, int])

_MOST_LISTED = 4


class Typical(NamedTuple):
    qubit: QubitFigures
    coupler: GateFigures


# The medians of IBM Kingston in April 2026.
SUPERCONDUCTING = Typical(
    QubitFigures(2.4e-4, 32e-9, 0.01, 0.01, 2.3e-6, 2.3e-6, 283e-6, 144e-6),
    GateFigures(1.8e-3, 68e-9),
)
# IQM Garnet, with the gate times of IQM's own model of it.
IQM = Typical(
    replace(SUPERCONDUCTING.qubit, pulse_error=7e-4, pulse_duration=20e-9, t1=38e-6, t2=8e-6),
    GateFigures(4e-3, 40e-9),
)
# IonQ Forte Enterprise.
TRAPPED_ION = Typical(
    QubitFigures(1e-4, 63e-6, 4.5e-3, 4.5e-3, 250e-6, 150e-6, 188.0, 0.95),
    GateFigures(7.5e-3, 650e-6),
)


class StandIns:
    """Fills gaps, and remembers with what."""

    def __init__(self) -> None:
        self._medians: list[str] = []
        self._typical: list[str] = []

    @property
    def guesses(self) -> list[str]:
        typical = f"typical figures stand for those that are not given: {', '.join(self._typical)}"
        return [typical, *self._medians] if self._typical else self._medians

    def errors(
        self, name: str, given: Mapping[Key, float | None], typical: float | None
    ) -> dict[Key, float]:
        return self._filled(name, given, typical, is_time=False)

    def times(
        self, name: str, given: Mapping[Key, float | None], typical: float | None
    ) -> dict[Key, float]:
        return self._filled(name, given, typical, is_time=True)

    def _filled(
        self, name: str, given: Mapping[Key, float | None], typical: float | None, is_time: bool
    ) -> dict[Key, float]:
        known = [value for value in given.values() if value is not None]
        stand_in = median(known) if known else typical or 0.0
        shown = _shown_time(stand_in) if is_time else f"{stand_in:.2g}"
        if not known:
            self._typical.append(f"{name} {shown}")
        elif lacking := [key for key, value in given.items() if value is None]:
            self._medians.append(
                f"no {name} is given for {_listed(lacking)}, so the median of {shown} is assumed"
            )
        return {key: stand_in if value is None else value for key, value in given.items()}


def _listed(keys: list[Key]) -> str:
    names = [f"${key}" if isinstance(key, int) else f"${key[0]}-${key[1]}" for key in keys]
    rest = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def _shown_time(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"
