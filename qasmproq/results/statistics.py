"""Intervals, verdicts and the bounds of the Proq paper's Theorems 3.1 and 3.2."""

import math
from collections.abc import Sequence

from qasmproq.results.findings import Bounds, Verdict

# Theorem 3.1's constants are for this confidence, and it wants k > 100 and k ≫ l².
_THEOREM_CONFIDENCE = 0.95
_DISTANCE_PER_ASSERTION = 0.9
_FEWEST_SHOTS = 100
_MUCH_MORE = 10

# The search for the shots that would settle a verdict.
_SEARCH_GROWTH = 1.05
_MOST_SHOTS = 10**9


def interval(failures: float, reached: float, confidence: float) -> tuple[float, float]:
    """Clopper–Pearson. The paper's lower limit is above 0 even with no failure, which is wrong."""
    tail = (1 - confidence) / 2
    lower = _beta_quantile(tail, failures, reached - failures + 1) if failures else 0.0
    return lower, _upper_quantile(1 - tail, failures, reached)


def centre(failures: int, reached: int) -> float:
    return _upper_quantile(0.5, failures, reached)


def chance_to_reach(failures: int, reached: int, rate: float) -> float:
    """Of so many failures or more."""
    from scipy.special import betainc

    return float(betainc(failures, reached - failures + 1, rate)) if failures else 1.0


def rate_that_reaches(failures: int, reached: int, chance: float) -> float:
    """The inverse of `chance_to_reach`."""
    return _beta_quantile(chance, failures, reached - failures + 1)


def verdict(failures: float, reached: float, tolerance: float, confidence: float) -> Verdict:
    if not reached:
        return "inconclusive"
    if not tolerance:
        return "fail" if failures else "pass"
    lower, upper = interval(failures, reached, confidence)
    return "fail" if tolerance < lower else "pass" if tolerance > upper else "inconclusive"


def noise_among(reached: int, eligible: int, noise: float, confidence: float) -> float:
    """The share that noise may have struck, of the shots that reached a check.

    `noise` is its share of all `eligible` shots. Those may all have reached the check, since
    a fault can be what sends a shot into a branch.
    """
    if not noise or reached in (0, eligible):
        return noise
    return min(1.0, noise / interval(reached, eligible, confidence)[0])


def shots_to_settle(
    failures: int, reached: int, shots: int, tolerance: float, confidence: float
) -> int | None:
    """About how many shots give a verdict if the rates stay as seen, or None if no number does."""
    needed = float(shots)
    while reached and needed < _MOST_SHOTS:
        needed *= _SEARCH_GROWTH
        scale = needed / shots
        if verdict(failures * scale, reached * scale, tolerance, confidence) != "inconclusive":
            unit = 10 ** max(0, int(math.log10(needed)) - 1)
            return int(math.ceil(needed / unit) * unit)
    return None


def bounds(counts: Sequence[tuple[int, int]], confidence: float) -> Bounds:
    """For (failures, reached) of assertions that each run once a shot, and of which none failed."""
    centres = [math.sqrt(centre(*count)) for count in counts]
    uppers = [math.sqrt(interval(*count, confidence)[1]) for count in counts]
    delta = sum(centres) + math.dist(uppers, centres)
    shots, length = counts[0][1], len(counts)
    is_large = shots > _FEWEST_SHOTS and shots >= _MUCH_MORE * length**2
    if any(failures for failures, _ in counts) or not is_large or confidence > _THEOREM_CONFIDENCE:
        return Bounds(delta=delta)
    distance = (_DISTANCE_PER_ASSERTION * length + math.sqrt(length)) / math.sqrt(shots)
    return Bounds(distance, math.cos(distance), delta)


def _upper_quantile(level: float, failures: float, reached: float) -> float:
    return _beta_quantile(level, failures + 1, reached - failures) if failures < reached else 1.0


def _beta_quantile(level: float, a: float, b: float) -> float:
    from scipy.special import betaincinv

    return float(betaincinv(a, b, level))
