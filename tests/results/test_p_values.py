"""The tests behind `expect`, against scipy, against enumeration, and on counts that numpy draws.

With `-s`, each rate is printed.
"""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from qasmproq.manifest import Expectation
from qasmproq.results.expectations import judge_expectation
from qasmproq.results.findings import Finding
from tests.properties.seeds import SCALE

TRIALS = 100 * SCALE
# How unlikely a count of verdicts must be, at the rate claimed, to refute that rate.
SIGNIFICANCE = 1e-4
# Drawn p-values are divided by their share of the level, and have a standard error of 7%.
DRAWN_SHARE, DRAWN_ERROR = 0.9, 0.25


def judged(kind, sizes, counts, confidence=0.95, noise=0.0):
    blank, counts = Finding("a", "in.qasm", 1, "", (), "inconclusive"), Counter(counts)
    expectation = Expectation(kind, sizes)
    return judge_expectation(blank, expectation, counts, counts.total(), confidence, noise)


def as_counts(table):
    return {f"{row:02b}{column:02b}": int(n) for (row, column), n in np.ndenumerate(table) if n}


def test_the_smallest_tables_agree_with_scipy():
    table = [[30, 12], [25, 0]]
    fisher, binomial = stats.fisher_exact(table).pvalue, stats.binomtest(30, 42).pvalue
    assert judged("correlated", (2, 2), as_counts(table)).p_value == pytest.approx(fisher)
    assert judged("uniform", (1,), {"0": 30, "1": 12}).p_value == pytest.approx(binomial)


@pytest.mark.parametrize("counts", [(6, 1, 1, 0), (4, 3, 1, 0), (11, 2, 5, 2), (9, 3, 5, 3)])
def test_uniformity_agrees_with_enumeration(counts):
    shots = sum(counts)
    law = stats.multinomial(shots, [0.25] * 4)
    heads = (head for head in itertools.product(range(shots + 1), repeat=3) if sum(head) <= shots)
    chances = law.pmf([(*head, shots - sum(head)) for head in heads])
    exact = chances[chances <= law.pmf(counts) * (1 + 1e-9)].sum()
    drawn = judged("uniform", (2,), {f"{i:02b}": n for i, n in enumerate(counts)}, 0.999).p_value
    assert drawn * DRAWN_SHARE == pytest.approx(exact, rel=DRAWN_ERROR)


@pytest.mark.parametrize("table", [[[4, 0, 1], [0, 3, 2]], [[20, 3, 2], [10, 9, 1]]])
def test_independence_agrees_with_enumeration(table):
    rows, columns = np.sum(table, axis=1), np.sum(table, axis=0)
    law = stats.multivariate_hypergeom(columns, rows[0])
    tops = itertools.product(*(range(total + 1) for total in columns))
    chances = law.pmf([top for top in tops if sum(top) == rows[0]])
    exact = chances[chances <= law.pmf(table[0]) * (1 + 1e-9)].sum()
    drawn = judged("independent", (2, 2), as_counts(table), 0.999).p_value
    assert drawn * DRAWN_SHARE == pytest.approx(exact, rel=DRAWN_ERROR)


def test_the_same_counts_in_any_order_get_the_same_p_value():
    counts = as_counts([[20, 3, 2], [10, 9, 1]])
    backwards = dict(reversed(counts.items()))
    assert judged("independent", (2, 2), counts) == judged("independent", (2, 2), backwards)


def verdicts(kind, sizes, shots, one, confidence, copied=0.0, noise=0.0):
    """Each bit is 1 with probability `one`.

    In a share `copied` of shots the last half of the bits repeats the first, and in a share
    `noise` all read 0.
    """
    generator, width, tally = np.random.default_rng(1), sum(sizes), Counter()
    for _ in range(TRIALS):
        bits = generator.random((shots, width)) < one
        copies = generator.random(shots) < copied
        bits[copies, width - width // 2 :] = bits[copies, : width // 2]
        bits[generator.random(shots) < noise] = False
        outcomes = np.where(bits, "1", "0").view(f"U{width}").ravel().tolist()
        tally[judged(kind, sizes, outcomes, confidence, noise).verdict] += 1
    print(kind, sizes, shots, one, confidence, copied, noise, dict(tally))
    return tally


def is_at_most(rate, count):
    return stats.binom.sf(count - 1, TRIALS, rate) > SIGNIFICANCE


@pytest.mark.parametrize("confidence", [0.95, 0.999])
@pytest.mark.parametrize(
    ("kind", "sizes", "shots", "one"),
    [
        ("uniform", (1,), 1000, 0.5),
        ("uniform", (2,), 6, 0.5),
        ("uniform", (4,), 1000, 0.5),
        ("uniform", (8,), 20, 0.5),
        ("uniform", (16,), 100, 0.5),
        ("independent", (1, 1), 20, 0.5),
        ("independent", (1, 1), 1000, 0.005),
        ("independent", (2, 2), 1000, 0.5),
        ("independent", (3, 3), 1000, 0.05),
        ("independent", (6, 6), 50, 0.5),
        ("independent", (10, 10), 100, 0.05),
        ("correlated", (1, 4), 30, 0.1),
        ("correlated", (3, 3), 200, 0.05),
    ],
    ids=str,
)
def test_a_true_hypothesis_is_rejected_no_more_often_than_the_level(
    kind, sizes, shots, one, confidence
):
    rejection = "pass" if kind == "correlated" else "fail"
    assert is_at_most(1 - confidence, verdicts(kind, sizes, shots, one, confidence)[rejection])


@pytest.mark.parametrize(
    ("shots", "one", "confidence"),
    [(20, 0.5, 0.95), (30, 0.5, 0.95), (40, 0.5, 0.999999), (50, 0.01, 0.95), (770, 0.01, 0.999)],
)
def test_few_shots_do_not_fail_a_true_correlation(shots, one, confidence):
    tally = verdicts("correlated", (1, 1), shots, one, confidence, copied=0.75)
    assert is_at_most(1 - confidence, tally["fail"])


@pytest.mark.parametrize(("kind", "sizes"), [("uniform", (1,)), ("independent", (2, 2))], ids=str)
def test_noise_that_is_allowed_for_does_not_fail_it(kind, sizes):
    assert is_at_most(0.05, verdicts(kind, sizes, 300, 0.5, 0.95, noise=0.2)["fail"])


@pytest.mark.parametrize(
    ("kind", "sizes", "shots", "one", "confidence", "copied"),
    [
        ("uniform", (1,), 1000, 0.57, 0.95, 0),
        ("uniform", (4,), 1000, 0.55, 0.95, 0),
        ("uniform", (10,), 200, 0.3, 0.999, 0),
        ("uniform", (1000,), 10, 0.001, 1 - 1e-12, 0),
        ("independent", (1, 1), 12, 0.5, 0.95, 1),
        ("independent", (3, 3), 1000, 0.05, 0.95, 0.12),
        ("independent", (3, 3), 1000, 0.05, 1 - 1e-12, 0.6),
        ("correlated", (6, 6), 50, 0.5, 0.999, 1),
        ("correlated", (14, 14), 1000, 0.5, 1 - 1e-12, 1),
    ],
    ids=str,
)
def test_a_false_hypothesis_is_rejected(kind, sizes, shots, one, confidence, copied):
    rejection = "pass" if kind == "correlated" else "fail"
    assert verdicts(kind, sizes, shots, one, confidence, copied)[rejection] >= 0.9 * TRIALS
