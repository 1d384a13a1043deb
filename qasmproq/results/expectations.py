"""The chi-square tests behind `expect`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from qasmproq.manifest import Expectation

# Cochran's rule: below this expected count in a cell, the chi-square distribution is a poor guide.
_FEWEST_EXPECTED = 5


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
    wanted = round(_FEWEST_EXPECTED / rarest)
    return Evidence(p_value, wanted if freedom and wanted > shots else None)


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
    rows: dict[str, float] = {}
    columns: dict[str, float] = {}
    for reading, share in shares.items():
        rows[reading[:split]] = rows.get(reading[:split], 0) + share
        columns[reading[split:]] = columns.get(reading[split:], 0) + share
    total = sum(share**2 / (rows[r[:split]] * columns[r[split:]]) for r, share in shares.items())
    freedom = (len(rows) - 1) * (len(columns) - 1)
    return max(0.0, total - 1), freedom, min(rows.values()) * min(columns.values())
