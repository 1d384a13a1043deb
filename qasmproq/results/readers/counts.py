"""Checking that numbers count shots."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from qasmproq.results.readers.context import ReadContext, shown
from qasmproq.results.readers.limits import MAX_SHOTS

GIVE_COUNTS = "save how many shots gave each outcome"
_STATE_SHOTS = f'{GIVE_COUNTS}, or state the total: {{"shots": 1000, "probabilities": {{...}}}}'
NO_SHOT_COUNT = "these are probabilities with no shot count"

# Some services write every integer as a string.
_SPELT_COUNT = re.compile("0|[1-9][0-9]{0,15}")

# Probabilities are often saved rounded.
_SUM_TOLERANCE = 0.01
_SHOT_TOLERANCE = 0.01


def whole_counts(
    numbers: Mapping[str, Any], context: ReadContext, shots: Any = None
) -> Counter[str]:
    """`shots` is the total if the file states one. Probabilities are no use without it."""
    context.allow_outcomes(len(numbers))
    numbers = {outcome: _as_number(number) for outcome, number in numbers.items()}
    for outcome, number in numbers.items():
        if type(number) not in (int, float) or not 0 <= number <= MAX_SHOTS:
            is_negative = type(number) in (int, float) and number < 0
            fault = "is negative" if is_negative else f"is not a number up to {MAX_SHOTS:.0e}"
            message = f"the count of {shown(outcome)}, {shown(number)}, {fault}"
            raise context.error(message, GIVE_COUNTS, outcome)
    has_floats = any(isinstance(number, float) for number in numbers.values())
    if has_floats and math.isclose(sum(numbers.values()), 1, abs_tol=_SUM_TOLERANCE):
        return from_probabilities(numbers, context, shots)
    for outcome, number in numbers.items():
        if number != int(number):
            message = f"the count of {shown(outcome)}, {number}, is not a whole number"
            raise context.error(message, GIVE_COUNTS, outcome)
    counts = Counter({outcome: int(number) for outcome, number in numbers.items()})
    check_total(counts.total(), shots, context)
    return counts


def from_probabilities(shares: Mapping[str, Any], context: ReadContext, shots: Any) -> Counter[str]:
    shots = _stated_shots(shots, context)
    counts: Counter[str] = Counter()
    for outcome, share in shares.items():
        is_share = type(share) in (int, float) and 0 <= share <= 1
        if not is_share or abs(share * shots - round(share * shots)) > _SHOT_TOLERANCE:
            message = f"the probability {shown(share)} is no whole number of the {shots:,} shots"
            raise context.error(message, GIVE_COUNTS, outcome)
        counts[outcome] = round(share * shots)
    check_total(counts.total(), shots, context)
    return counts


def from_estimates(shares: Mapping[str, Any], context: ReadContext, shots: Any) -> Counter[str]:
    """A service's probabilities, which it may have averaged or corrected. They are rounded."""
    context.allow_outcomes(len(shares))
    total = _stated_shots(shots, context)
    are_shares = all(type(share) in (int, float) and 0 <= share <= 1 for share in shares.values())
    if not are_shares or not math.isclose(sum(shares.values()), 1, abs_tol=_SUM_TOLERANCE):
        message = "its probabilities are not numbers from 0 to 1 that add up to 1"
        raise context.error(message, GIVE_COUNTS)
    scale = total / sum(shares.values())
    exact = {outcome: share * scale for outcome, share in shares.items()}
    counts = Counter({outcome: math.floor(number) for outcome, number in exact.items()})
    by_remainder = sorted(exact, key=lambda outcome: counts[outcome] - exact[outcome])
    counts.update(by_remainder[: max(total - counts.total(), 0)])
    if any(abs(shares[outcome] * total - n) > _SHOT_TOLERANCE for outcome, n in counts.items()):
        message = f"its probabilities are rounded to whole numbers of the {total:,} shots"
        context.warn(
            message, f"a failure rarer than one shot may be lost; if you can, {GIVE_COUNTS}"
        )
    return +counts


def _stated_shots(shots: Any, context: ReadContext) -> int:
    shots = _as_number(shots)
    if type(shots) not in (int, float) or not 0 < shots <= MAX_SHOTS or shots % 1:
        raise context.error(NO_SHOT_COUNT, _STATE_SHOTS)
    return int(shots)


def _as_number(value: Any) -> Any:
    return int(value) if isinstance(value, str) and _SPELT_COUNT.fullmatch(value) else value


def check_total(total: int, stated: Any, context: ReadContext) -> None:
    if stated is not None and _as_number(stated) != total:
        message = f"it states {shown(stated)} shots, but its outcomes add up to {total}"
        raise context.error(message, "save every outcome of the run")
