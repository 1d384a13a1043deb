"""Printing angles so that every toolchain reads back the same number."""

import math
from fractions import Fraction

# Closer than this to a simple multiple of π, an angle is that multiple with rounding error.
ROUNDING_ERROR = 1e-14
_LARGEST_DENOMINATOR = 64


def format_angle(angle: float) -> str:
    share = Fraction(angle / math.pi).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(angle - share * math.pi) > ROUNDING_ERROR:
        # OpenQASM 2 wants a point in every real number.
        digits, marker, exponent = repr(float(angle)).partition("e")
        return f"{digits if '.' in digits else digits + '.0'}{marker}{exponent}"
    if not share:
        return "0"
    multiple = {1: "pi", -1: "-pi"}.get(share.numerator, f"{share.numerator}*pi")
    return multiple if share.denominator == 1 else f"{multiple}/{share.denominator}"
