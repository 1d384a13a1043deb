import math

import numpy as np
import pytest

from qasmproq.results import statistics


@pytest.mark.parametrize(
    ("failures", "lower", "centre", "upper"),
    [(0, 0, 0.000693, 0.003682), (5, 0.001625, 0.005668, 0.011629)],
)
def test_published_intervals(failures, lower, centre, upper):
    assert statistics.interval(failures, 1000, 0.95) == pytest.approx((lower, upper), abs=5e-7)
    assert statistics.centre(failures, 1000) == pytest.approx(centre, abs=5e-7)


def test_the_ends_of_the_range():
    assert statistics.interval(50, 1000, 0.95) == pytest.approx((0.037335, 0.065390), abs=5e-7)
    assert statistics.interval(0, 0, 0.95) == (0, 1)
    assert statistics.interval(20, 20, 0.95)[1] == statistics.centre(20, 20) == 1


@pytest.mark.parametrize(
    ("failures", "reached", "tolerance", "verdict"),
    [
        (0, 1, 0, "pass"),
        (1, 10**6, 0, "fail"),
        (0, 0, 0, "inconclusive"),
        (5, 1000, 0.0016, "fail"),
        (5, 1000, 0.0017, "inconclusive"),
        (5, 1000, 0.0116, "inconclusive"),
        (5, 1000, 0.0117, "pass"),
    ],
)
def test_verdicts(failures, reached, tolerance, verdict):
    assert statistics.verdict(failures, reached, tolerance, 0.95) == verdict


@pytest.mark.parametrize(("rate", "shots"), [(0.001, 1000), (0.05, 100), (0.5, 30), (0.97, 200)])
def test_the_interval_covers_the_true_rate(rate, shots):
    from scipy.stats import binom

    intervals = np.array([statistics.interval(k, shots, 0.95) for k in range(shots + 1)])
    covering = np.flatnonzero((intervals[:, 0] <= rate) & (rate <= intervals[:, 1]))
    assert binom.pmf(covering, shots, rate).sum() >= 0.95


def test_theorem_3_1():
    bounds = statistics.bounds([(0, 10_000)] * 4, 0.95)
    assert (bounds.trace_distance, bounds.fidelity) == pytest.approx((0.056, math.cos(0.056)))
    assert statistics.bounds([(0, 100)], 0.95).trace_distance is None
    assert statistics.bounds([(0, 1000)] * 20, 0.95).trace_distance is None
    assert statistics.bounds([(0, 10_000)], 0.99).trace_distance is None


def test_theorem_3_2():
    roots = np.sqrt([[0.000693, 0.003682], [0.005668, 0.011629]])
    delta = roots[:, 0].sum() + np.linalg.norm(roots[:, 1] - roots[:, 0])
    bounds = statistics.bounds([(0, 1000), (5, 1000)], 0.95)
    assert (bounds.trace_distance, bounds.delta) == (None, pytest.approx(delta, abs=2e-5))


def test_the_shots_that_would_settle_a_verdict():
    needed = statistics.shots_to_settle(5, 1000, 2000, 0.01, 0.95)
    assert statistics.verdict(needed / 400, needed / 2, 0.01, 0.95) == "pass"
    assert statistics.verdict(needed / 500, needed / 2.5, 0.01, 0.95) == "inconclusive"
    assert statistics.shots_to_settle(10, 1000, 1000, 0.01, 0.95) is None
