"""A gate's argument as OpenQASM that has exactly its value."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from qasmproq.diagnostics import error

_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log")} | {
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    # Parameters are real.
    "conj": "",
}
_TOKEN = re.compile(r"(?P<number>[0-9][0-9.]*(?:e[-+]?[0-9]+)?)|\w+")
_SIMPLEST_FRACTIONS = 1024


def is_unbound(angle: object) -> bool:
    return isinstance(angle, ParameterExpression) and bool(angle.parameters)


def angle_text(angle: Any, name_of: Callable[[Parameter], str]) -> str:
    if is_unbound(angle):
        return _expression_text(angle, name_of)
    value = complex(angle)
    if value.imag or not math.isfinite(value.real):
        raise error(None, f"{angle} is no angle", "an angle is a finite real number")
    return _number_text(value.real)


@lru_cache(maxsize=1024)
def _number_text(value: float) -> str:
    turns = Fraction(value / math.pi).limit_denominator(_SIMPLEST_FRACTIONS)
    above, below = turns.numerator, turns.denominator
    if not 0 < abs(above) <= _SIMPLEST_FRACTIONS or above * math.pi / below != value:
        return repr(value)
    return {1: "pi", -1: "-pi"}.get(above, f"{above}*pi") + (f"/{below}" if below > 1 else "")


def _expression_text(angle: ParameterExpression, name_of: Callable[[Parameter], str]) -> str:
    # A parameter's own name may be any text at all.
    stand_ins = {old: Parameter(f"proq_{k}") for k, old in enumerate(angle.parameters)}
    words = _FUNCTIONS | {new.name: name_of(old) for old, new in stand_ins.items()}

    def spelled(token: re.Match[str]) -> str:
        if token["number"]:
            return repr(float(token[0]))
        if token[0] not in words:
            message = f"OpenQASM cannot write the `{token[0]}` in {angle}"
            raise error(None, message, "give it a value first, with `assign_parameters`")
        return words[token[0]]

    return _TOKEN.sub(spelled, str(angle.subs(stand_ins)))
