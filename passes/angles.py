"""Rounding angles to the numbers that are printed, which every toolchain reads back alike."""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache

from .circuit import Gate
from .tolerances import ANGLE_ROUNDING

_LARGEST_DENOMINATOR = 64
_FRACTIONS = sorted({n / d for d in range(1, _LARGEST_DENOMINATOR + 1) for n in range(d + 1)})


def rounded(gate: Gate) -> Gate:
    """`gate` with the angles that its printed form has."""
    if not gate.angles:
        return gate
    angles = tuple(map(_rounded_angle, gate.angles))
    return gate if angles == gate.angles else Gate(gate.name, gate.qubits, angles)


def format_angle(angle: float) -> str:
    share = _multiple_of_pi(angle)
    if share is None:
        # OpenQASM 2 wants a point in every real number.
        digits, marker, exponent = repr(float(angle)).partition("e")
        return f"{digits if '.' in digits else digits + '.0'}{marker}{exponent}"
    if not share:
        return "0"
    multiple = {1: "pi", -1: "-pi"}.get(share.numerator, f"{share.numerator}*pi")
    return multiple if share.denominator == 1 else f"{multiple}/{share.denominator}"


def _rounded_angle(angle: float) -> float:
    share = _multiple_of_pi(angle)
    return angle if share is None else share.numerator * math.pi / share.denominator


def _multiple_of_pi(angle: float) -> Fraction | None:
    """The simple fraction of π that `angle` is, but for rounding error."""
    # Most angles are near none, which a table shows far sooner than a continued fraction.
    rest = angle / math.pi % 1
    if _FRACTIONS[bisect_left(_FRACTIONS, rest - ANGLE_ROUNDING)] > rest + ANGLE_ROUNDING:
        return None
    share = _nearest_fraction(angle / math.pi)
    return share if abs(angle - share * math.pi) <= ANGLE_ROUNDING else None


@lru_cache(maxsize=1024)
def _nearest_fraction(number: float) -> Fraction:
    return Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
