"""P-values for uniformity and independence that are valid at any number of shots.

The chi-square approximation is not: on sparse counts its tail is too thin by orders of magnitude.
These tests rank tables by their probability under the hypothesis, as Fisher's does. With the
margins fixed, that probability falls as Σ log(count!) grows, which is the statistic here.
"""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from qasmproq.results.statistics import interval

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

# The level is divided between a bound, which reaches any level, and draws, which are sharper.
_BOUND_SHARE = 0.1
# Drawing stops at this many tables as extreme as the one seen: the p-value is then good to 7%.
_ENOUGH_EXTREMES = 200
# Random numbers for one test, which take a few seconds, and for one batch of tables.
_MOST_WORK = 50_000_000
_BATCH_WORK = 100_000
_FEWEST_DRAWS = 100
# Drawing a cell's count takes as long as drawing this many single shots.
_CELL_WORK = 3
_SEARCH_STEPS_PER_SHOT = 10
# Statistics this close, as a share of their size, differ only by rounding.
_TIE = 1e-13
# Outcomes are drawn as int64. Fewer outcomes collide more often, which only raises the p-value.
_MOST_OUTCOMES = 2**62
# The alternatives of the bound, from all shots on one outcome to barely off the hypothesis.
_CONCENTRATIONS = 4.0 ** np.arange(-1, 16)


@dataclass(frozen=True)
class PValue:
    """Unless `is_resolved`, the draws ran out, and the exact value may yet be below the level."""

    value: float
    is_resolved: bool = True


def generator_for(counts: Integers) -> np.random.Generator:
    """Seeded by the data, so that a report repeats and no one seed's luck is in all of them."""
    return np.random.default_rng(zlib.crc32(counts.astype("<i8").tobytes()))


def uniformity(counts: Integers, outcomes: int, level: float) -> PValue:
    """The exact multinomial test. `counts` may leave out those of the `outcomes` never seen."""
    shots = int(counts.sum())
    if outcomes == 2:
        return PValue(float(stats.binomtest(int(counts[0]), shots).pvalue))
    generator = generator_for(counts)
    work = min(shots, _CELL_WORK * outcomes)

    def draw(size: int) -> Floats:
        if work == shots:
            drawn = generator.integers(min(outcomes, _MOST_OUTCOMES), size=(size, shots))
            return _statistic_of_shots(drawn)
        return _statistic(generator.multinomial(shots, np.full(outcomes, 1 / outcomes), size))

    log_ratio = _log_mixture(counts, 1 / outcomes, np.array([shots])) + shots * math.log(outcomes)
    return _bounded_or_drawn(counts, log_ratio, draw, work, level)


def independence(rows: Integers, columns: Integers, counts: Integers, level: float) -> PValue:
    """Fisher's exact test, of the table that has `counts[i]` at `rows[i]`, `columns[i]`."""
    rows, columns = sorted((_pooled(rows, counts), _pooled(columns, counts)), key=np.max)[::-1]
    height, width, shots = int(rows.max()) + 1, int(columns.max()) + 1, int(counts.sum())
    if width == 1:
        return PValue(1.0)
    row_sums, column_sums = _sums(rows, counts), _sums(columns, counts)
    if height == 2:
        table = _sums(rows * width + columns, counts, height * width).reshape(height, width)
        return PValue(float(stats.fisher_exact(table).pvalue))
    cells, cell_of = np.unique(rows * width + columns, return_inverse=True)
    cell_counts = _sums(cell_of, counts)
    generator = generator_for(counts)
    # Patefield's method searches for each count, over about a standard deviation.
    search = math.isqrt(shots * height * width) // _SEARCH_STEPS_PER_SHOT
    work = min(shots, _CELL_WORK * height * width + search)

    def draw(size: int) -> Floats:
        if work == shots:
            shuffled = generator.permuted(np.tile(columns.repeat(counts), (size, 1)), axis=1)
            return _statistic_of_shots(rows.repeat(counts) * width + shuffled)
        tables = stats.random_table(row_sums, column_sums, seed=generator)
        return _statistic(tables.rvs(size, method="patefield").reshape(size, -1))

    log_arrangements = math.lgamma(shots + 1) - float(_statistic(column_sums))
    log_mixture = _log_mixture(cell_counts, column_sums[cells % width] / shots, row_sums)
    return _bounded_or_drawn(cell_counts, log_mixture + log_arrangements, draw, work, level)


def _pooled(outcomes: Integers, counts: Integers) -> Integers:
    """Numbered from 0, with all that were seen only once as one: apart, they show nothing."""
    is_single = _sums(outcomes, counts)[outcomes] == 1
    return np.unique(np.where(is_single, -1, outcomes), return_inverse=True)[1]


def _sums(groups: Integers, counts: Integers, length: int = 0) -> Integers:
    return np.bincount(groups, counts, length).astype(np.int64)


def _statistic(counts: Integers | Floats) -> Floats:
    return np.asarray(special.gammaln(counts + 1.0).sum(axis=-1))


def _statistic_of_shots(cells: Integers) -> Floats:
    """The same from the cell of each shot, a table a row: the nth shot in a cell adds log n."""
    cells = np.sort(cells)
    position = np.arange(cells.shape[1])
    first_in_cell = np.maximum.accumulate(position * (np.diff(cells, prepend=-1) != 0), axis=1)
    return np.asarray(np.log1p(position - first_in_cell).sum(axis=1))


def _log_mixture(counts: Integers, shares: Floats | float, row_sums: Integers) -> float:
    """The log probability of the shots if each row has its own shares, Dirichlet about `shares`."""

    def log_rising_factorials(start: Floats | float, lengths: Integers) -> float:
        return float((special.gammaln(lengths) - special.betaln(start, lengths)).sum())

    logs = [
        log_rising_factorials(weight * shares, counts) - log_rising_factorials(weight, row_sums)
        for weight in _CONCENTRATIONS
    ]
    return float(special.logsumexp(logs)) - math.log(len(logs))


def _bounded_or_drawn(
    counts: Integers, log_ratio: float, draw: Callable[[int], Floats], work: int, level: float
) -> PValue:
    """`log_ratio` is of the shots' likelihood under an alternative to that under the hypothesis.

    That ratio has a mean of at most 1, so by Markov's inequality its inverse is a p-value. `draw`
    gives the statistics of so many tables under the hypothesis, at `work` for each.
    """
    bound = min(1.0, math.exp(-max(log_ratio, 0)) / _BOUND_SHARE)
    if bound < level:
        return PValue(bound)
    drawn = _monte_carlo(float(_statistic(counts)), draw, work, level * (1 - _BOUND_SHARE))
    return PValue(min(bound, drawn.value / (1 - _BOUND_SHARE)), drawn.is_resolved)


def _monte_carlo(seen: float, draw: Callable[[int], Floats], work: int, level: float) -> PValue:
    """Besag and Clifford's sequential p-value, which is valid wherever it stops."""
    wanted = math.ceil(_ENOUGH_EXTREMES / level)
    allowed = min(wanted, max(_FEWEST_DRAWS, _MOST_WORK // work))
    draws = extremes = 0
    while draws < allowed:
        size = min(allowed - draws, max(draws, 2 * _ENOUGH_EXTREMES), _BATCH_WORK // work + 1)
        found = np.flatnonzero(draw(size) >= seen * (1 - _TIE))
        if extremes + len(found) >= _ENOUGH_EXTREMES:
            last = int(found[_ENOUGH_EXTREMES - extremes - 1])
            return PValue(_ENOUGH_EXTREMES / (draws + last + 1))
        draws, extremes = draws + size, extremes + len(found)
    is_resolved = allowed == wanted or interval(extremes, draws, 1 - level)[0] > level
    return PValue((extremes + 1) / (draws + 1), is_resolved)
