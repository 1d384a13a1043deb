import random

import pytest

from qasmproq.results.formats.figures import abridged, likeliest, listed, percent, shortened


@pytest.mark.parametrize(
    ("share", "spelt"),
    [
        (0, "0%"),
        (-1e-17, "0%"),
        (2.5e-9, "2.5e-09"),
        (1e-6, "0.0001%"),
        (0.0036821, "0.368%"),
        (0.75, "75%"),
        (0.99996, "99.996%"),
        (1 - 1e-15, "100%"),
    ],
)
def test_a_rate_near_an_end_is_not_rounded_onto_it(share, spelt):
    assert percent(share) == spelt


def test_long_lists_and_texts_are_cut():
    assert listed("abc") == "a, b, c"
    assert listed("abcdefghijk") == "a, b, c, d, e, f, g, h and 3 more"
    assert shortened("start" + "x" * 1000 + "stop", 20) == "startxxxxxxxxxx…stop"


def test_ties_are_listed_in_order_despite_rounding():
    assert likeliest({"11": 0.25 + 1e-16, "00": 0.25, "01": 0.1, "10": 0.4}, 3) == [
        "10",
        "00",
        "11",
    ]


def test_abridged_outcomes_keep_their_ends_and_the_bit_that_differs():
    zeros, one = "c=" + "0" * 500, "c=" + "0" * 250 + "1" + "0" * 249
    head, tail = "c=" + "0" * 14, "0" * 16
    assert abridged([one, zeros]) == [f"{head}…1…{tail}", f"{head}…0…{tail}"]
    assert abridged(["c=01", "c=10"]) == ["c=01", "c=10"]


@pytest.mark.parametrize("seed", range(20))
def test_abridged_outcomes_stay_distinct_and_short(seed):
    chance = random.Random(seed)
    numbers = {1 << chance.randrange(500) | 1 << chance.randrange(500) for _ in range(16)}
    short = abridged([f"{number:0500b}" for number in numbers])
    assert len(set(short)) == len(numbers)
    assert max(map(len, short)) < 80
