"""The verdict on an `expect`, from the outcomes of its qubits."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy import special

from qasmproq.manifest import Expectation
from qasmproq.results import p_values
from qasmproq.results.findings import Finding
from qasmproq.results.p_values import Integers

# Finding nothing means little unless each cell expects this many shots, and unless a departure of
# this χ² per shot would have been found. Two bits that always agree depart by 1.
_FEWEST_EXPECTED = 5
_GROSS_DEPARTURE = 0.5
# A group that never varies fails `correlated` once an outcome this rare would have shown.
_RARE_OUTCOME = 0.01

# Log factorials of more shots are too coarse to rank tables by, so a random part is tested.
_MOST_SHOTS = 10**8


def judge_expectation(
    finding: Finding,
    expectation: Expectation,
    outcomes: Counter[str],
    shots: int,
    confidence: float,
    noise: float,
) -> Finding:
    """`outcomes` are of those of the `shots` that reached it, and `noise` is a share of them."""
    level = (1 - confidence) / max(expectation.among, 1)
    table = _Table(expectation, outcomes)
    p_value = table.p_value(level)
    is_rejected = p_value.value < level
    finding = replace(finding, verdict="inconclusive", p_value=p_value.value)
    if noise == 1 or (noise and is_rejected and table.disturbed_share(level) <= noise):
        return replace(finding, notes=("noise alone could explain these counts",))
    if not is_rejected and (wanted := table.shots_wanted(level)) > table.shots:
        needed = wanted * shots // table.shots
        note = f"warning: too few shots to rule out a difference, which takes about {needed:,}"
        return replace(finding, shots_needed=needed, notes=(note,))
    if not is_rejected and not p_value.is_resolved:
        note = "the p-value is too small to tell from the level; take more shots"
        return replace(finding, notes=(f"{note}, or lower --confidence",))
    holds = is_rejected == (expectation.kind == "correlated")
    if not holds and not table.freedom:
        note = "one group read the same in every shot; a rare outcome takes more shots to show"
        finding = replace(finding, notes=(note,))
    return replace(finding, verdict="pass" if holds else "fail")


class _Table:
    """The cells that were seen: a row for each outcome of one group, a column for the other's."""

    def __init__(self, expectation: Expectation, outcomes: Counter[str]) -> None:
        split, seen = expectation.sizes[0], sorted(+outcomes)
        self.kind = expectation.kind
        self.shots = outcomes.total()
        self.counts = np.array([outcomes[outcome] for outcome in seen], np.int64)
        self.rows = _numbered([outcome[:split] for outcome in seen])
        self.columns = _numbered([outcome[split:] for outcome in seen])
        self.possible_rows = 1 << split
        self.row_shares = np.bincount(self.rows, self.counts) / self.shots
        self.column_shares = np.bincount(self.columns, self.counts) / self.shots
        self.freedom = (len(self.row_shares) - 1) * (len(self.column_shares) - 1)
        if self.kind == "uniform":
            self.row_shares.fill(1 / self.possible_rows)
            self.freedom = self.possible_rows - 1

    def p_value(self, level: float) -> p_values.PValue:
        counts = self.counts
        if self.shots > _MOST_SHOTS:
            counts = p_values.generator_for(counts).binomial(counts, _MOST_SHOTS / self.shots)
        kept = counts > 0
        if self.kind == "uniform":
            return p_values.uniformity(counts[kept], self.possible_rows, level)
        return p_values.independence(self.rows[kept], self.columns[kept], counts[kept], level)

    def shots_wanted(self, level: float) -> int:
        """How many it takes before finding no departure is worth a verdict."""
        if not self.freedom and self.kind == "correlated":
            # Either group could have missed its rare outcome, so each gets half of the level.
            return math.ceil(-math.log(level / 2) / _RARE_OUTCOME)
        rarest = float(self.row_shares.min() * self.column_shares.min())
        filling = round(_FEWEST_EXPECTED / rarest) if self.freedom else 0
        # Beyond as many cells as shots, filling them takes far more than this.
        freedom = min(max(self.freedom, 1), self.shots, _MOST_SHOTS)
        noncentrality = special.chndtrinc(special.chdtri(freedom, level), freedom, level)
        return max(filling, math.ceil(noncentrality / _GROSS_DEPARTURE))

    def disturbed_share(self, level: float) -> float:
        """The share of shots that noise must have struck, if the hypothesis holds without it.

        Striking a share moves a distribution by at most that much in total variation, and the
        product of two marginals by twice that. Sampling moves it by at most ½√(freedom/shots) on
        average, and McDiarmid's inequality bounds how much further.
        """
        expected = self.row_shares[self.rows] * self.column_shares[self.columns]
        distance = float(np.maximum(0, self.counts / self.shots - expected).sum())
        sampling = math.sqrt(self.freedom) / 2 + math.sqrt(-math.log(level) / 2)
        leverage = 1 if self.kind == "uniform" else 3
        return (distance - sampling / math.sqrt(self.shots)) / leverage


def _numbered(outcomes: list[str]) -> Integers:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(outcome, len(numbers)) for outcome in outcomes], np.int64)
