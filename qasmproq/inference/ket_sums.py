"""A short vector as a person would write it: `|00> + im*|11>`, not sixteen digits a term."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction

from qasmproq.inference.accuracy import SPELLING_ERROR

_MAX_DENOMINATOR = 64
_DIGITS = 9


def ket_sum(labels: Sequence[str], amplitudes: Sequence[complex]) -> str:
    """Scale and phase are free, so the first term is real, and where it can be the least is 1."""
    least = min(map(abs, amplitudes))
    unit = cmath.rect(least, cmath.phase(amplitudes[0]))
    if not all(_as_root(abs(amplitude / unit)) for amplitude in amplitudes):
        unit *= math.hypot(*map(abs, amplitudes)) / least
    terms = (_term(a / unit, label) for label, a in zip(labels, amplitudes, strict=True))
    return " ".join(terms).removeprefix("+ ")


def _term(coefficient: complex, label: str) -> str:
    size, angle = cmath.polar(coefficient)
    turn = _as_fraction(angle / math.pi, 1024)
    sign, phase = _phase(turn) if turn is not None else ("+", f"exp({angle:.{_DIGITS}f}im)")
    modulus = _as_root(size) or f"{size:.{_DIGITS}g}"
    factors = [factor for factor in (modulus, phase, f"|{label}>") if factor != "1"]
    return f"{sign} {'*'.join(factors)}"


def _phase(turn: Fraction) -> tuple[str, str]:
    """The sign and the factor that make exp(i·π·turn)."""
    if turn.denominator <= 2:
        return "-" if turn % 2 >= 1 else "+", "1" if turn.denominator == 1 else "im"
    multiple = {1: "", -1: "-"}.get(turn.numerator, f"{turn.numerator}*")
    return "+", f"exp({multiple}im*pi/{turn.denominator})"


def _as_root(size: float) -> str | None:
    square = _as_fraction(size**2, _MAX_DENOMINATOR)
    if not square or square.numerator > _MAX_DENOMINATOR**2 or square < 1:
        return None
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return str(root) if root**2 == square else f"sqrt({square})"


def _as_fraction(value: float, max_power_of_two: int) -> Fraction | None:
    """Its denominator is small, or a power of two as in a Fourier transform."""
    fractions = (
        Fraction(value).limit_denominator(_MAX_DENOMINATOR),
        Fraction(round(value * max_power_of_two), max_power_of_two),
    )
    return next((f for f in fractions if abs(f - value) < SPELLING_ERROR), None)
