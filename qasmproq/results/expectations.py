"""The chi-square tests behind `expect`."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from qasmproq.manifest import Expectation

# Cochran's rule: below this expected count in a cell, the chi-square distribution is a poor guide.
_FEWEST_EXPECTED = 5
_SMALLEST_TABLE = 4


@dataclass(frozen=True)
class Evidence:
    """`shots_wanted` is how many shots the test needs to be trusted, if it had too few."""

    p_value: float
    shots_wanted: int | None


def evidence(expectation: Expectation, readings: Counter[str]) -> Evidence:
    """Against the hypothesis of uniformity, or of independence."""
    from scipy.special import chdtrc

    shots = readings.total()
    shares = {reading: count / shots for reading, count in readings.items()}
    divergence, freedom, rarest = divergence_from_hypothesis(expectation, shares)
    p_value = float(chdtrc(freedom, shots * divergence)) if freedom else 1.0
    # A group that always read the same gives no table, but in few shots that may be chance.
    wanted = round(_FEWEST_EXPECTED / rarest) if freedom else _FEWEST_EXPECTED * _SMALLEST_TABLE
    return Evidence(p_value, wanted if wanted > shots else None)


def departure(expectation: Expectation, readings: Counter[str], level: float) -> float:
    """The share of shots that must have been disturbed, if the hypothesis holds without noise.

    Disturbing a share moves a distribution by at most that much in total variation, and the product
    of two marginals by twice that. At this `level`, sampling moves it by at most ½√(χ²/shots).
    """
    from scipy.special import chdtri

    shots, split = readings.total(), expectation.sizes[0]
    shares = {reading: count / shots for reading, count in readings.items()}
    if expectation.kind == "uniform":
        expected, leverage = dict.fromkeys(shares, 2.0**-split), 1
    else:
        rows, columns = _marginals(shares, split)
        expected, leverage = {r: rows[r[:split]] * columns[r[split:]] for r in shares}, 3
    distance = sum(max(0.0, share - expected[reading]) for reading, share in shares.items())
    _, freedom, _ = divergence_from_hypothesis(expectation, shares)
    return (distance - math.sqrt(chdtri(freedom, level) / shots) / 2) / leverage


def divergence_from_hypothesis(
    expectation: Expectation, shares: Mapping[str, float]
) -> tuple[float, float, float]:
    """χ² per shot, its degrees of freedom, and the smallest share that the hypothesis expects.

    Σ (o − e)² / e = Σ o² / e − 1, so cells that were never seen need not be listed.
    """
    split = expectation.sizes[0]
    if expectation.kind == "uniform":
        cells = 2.0**split
        return (
            max(0.0, cells * sum(share**2 for share in shares.values()) - 1),
            cells - 1,
            1 / cells,
        )
    rows, columns = _marginals(shares, split)
    total = sum(share**2 / (rows[r[:split]] * columns[r[split:]]) for r, share in shares.items())
    freedom = (len(rows) - 1) * (len(columns) - 1)
    return max(0.0, total - 1), freedom, min(rows.values()) * min(columns.values())


def _marginals(
    shares: Mapping[str, float], split: int
) -> tuple[dict[str, float], dict[str, float]]:
    rows: dict[str, float] = {}
    columns: dict[str, float] = {}
    for reading, share in shares.items():
        rows[reading[:split]] = rows.get(reading[:split], 0) + share
        columns[reading[split:]] = columns.get(reading[split:], 0) + share
    return rows, columns
