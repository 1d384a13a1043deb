"""`random` and `random(LOW, HIGH)`. A value is drawn as its text, so the text repeats it."""

import math
import re
from collections.abc import Callable
from random import Random

from qasmproq.diagnostics import error
from qasmproq.program.inputs import spelt_value, wanted_value, whole_range
from qasmproq.program.types import FLOAT, Type
from qasmproq.program.values import number, real

Draw = Callable[[Random], str]

_RANDOM = re.compile(r"\s*random\s*(?:\((.*))?", re.DOTALL)
_ENDS = re.compile(r"([^,]*),([^,]*)\)\s*")

_REAL_RANGES = {"float": (-math.pi, math.pi), "angle": (0, math.tau), "complex": (-1, 1)}
# An integer with no size is mostly a count or an index, for which 64 bits are no use.
_UNSIZED_RANGE = 0, 15
_LONGEST_NANOSECONDS = 1000
# Of the width of a range. More would only lengthen the flags that repeat a failure.
_DIGITS = 6


def is_random(text: str) -> bool:
    return bool(_RANDOM.fullmatch(text))


def drawing(text: str, kind: Type) -> Draw:
    """Uniform over the range. Raises `ProqError` for a range that the type cannot take."""
    if kind.element:
        element = drawing(text, kind.element)
        return lambda random: "{" + ", ".join(element(random) for _ in range(kind.width)) + "}"
    ends = _ends(text, kind)
    if kind.kind == "bool":
        return lambda random: random.choice(("false", "true"))
    if kind.kind == "bit":
        return lambda random: f"{random.getrandbits(kind.width):0{kind.width}b}"
    if kind.is_integral:
        low, high = map(int, ends or (whole_range(kind) if kind.size else _UNSIZED_RANGE))
        return lambda random: str(random.randint(low, high))
    if kind.kind not in _REAL_RANGES:
        return lambda random: f"{random.randint(0, _LONGEST_NANOSECONDS)}ns"
    part = _real_between(*(ends or _REAL_RANGES[kind.kind]))
    if kind.kind == "complex":
        return lambda random: f"{part(random)}+{part(random)}im".replace("+-", "-")
    return part


def _ends(text: str, kind: Type) -> tuple[float, float] | None:
    if "(" not in text:
        return None
    if kind.kind not in ("int", "uint", *_REAL_RANGES):
        raise error(None, "it has no range", "write `random`, with no range for this type")
    end_type = kind if kind.is_integral else FLOAT
    written = _ENDS.fullmatch(text.partition("(")[2])
    values = [spelt_value(end, end_type) for end in written.groups()] if written else []
    numbers = (number(value) for value in values if value is not None)
    ends = [end if isinstance(end, int) else real(end) for end in numbers]
    if len(ends) < 2 or not 0 <= ends[1] - ends[0] < math.inf:
        hint = f"write random(LOW, HIGH), the lower first, and each {wanted_value(end_type)}"
        raise error(None, "this is no range", hint)
    return ends[0], ends[1]


def _real_between(low: float, high: float) -> Draw:
    decimals = _DIGITS - math.floor(math.log10(high - low or 1))
    return lambda random: repr(min(max(round(random.uniform(low, high), decimals), low), high))
