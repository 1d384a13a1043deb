"""A condition on earlier bits, told from shots."""

from collections import Counter

import numpy as np
import pytest

import qasmproq
from qasmproq.results.conditions import BitTable
from qasmproq.results.failing_shots import shot_condition
from tests.programs import program

CLAIM = "#pragma proq assert a: q[2] in |0>"


def condition(body, fails, shots=50):
    """Each value of `s` has so many shots, of which `fails(s)` fail."""
    compiled = qasmproq.compile(program(f"bit[2] s;\n{body}"))
    counts, ran = Counter(), "1 " * ("proqran" in compiled.qasm)
    for s in range(4):
        counts[f"{ran}1 {s:02b}"], counts[f"{ran}0 {s:02b}"] = fails(s), shots - fails(s)
    (finding,) = qasmproq.report(compiled, dict(+counts)).assertions
    assert finding.verdict == "fail"
    return finding.inspection and finding.inspection.condition


@pytest.mark.parametrize(
    ("fails", "shown"),
    [
        (lambda s: 30 * (s > 1), "when s=2 or s=3: in 60 of 100 such shots, and 0 of 100 others"),
        (lambda s: 50 * (s == 1), "when s=1: in 50 of 50 such shots, and 0 of 150 others"),
        (
            lambda s: 40 if s == 2 else 2,
            "more often when s=2: in 40 of 50 such shots, and 6 of 150 others",
        ),
        (lambda s: 2 * (s == 3), None),
        (lambda s: 20 + s, None),
    ],
)
def test_bits_measured_before_the_check(fails, shown):
    assert condition(f"s = measure q[0:1];\n{CLAIM}", fails) == (shown and f"fails {shown}")


@pytest.mark.parametrize(
    "body",
    [
        f"{CLAIM}\ns = measure q[0:1];",
        f"s = measure q[0:1];\n{CLAIM}\ns[1] = measure q[2];",
        f"s = measure q[0:1];\n{CLAIM}\nfor int i in [0:1] s[i] = measure q[2];",
        f"s = measure q[0:1];\n{CLAIM}\nif (s[0]) s = ~s;",
        f"for int i in [0:0] {{\ns = measure q[0:1];\n{CLAIM}\n}}",
    ],
)
def test_bits_that_may_be_written_later_are_no_cause(body):
    assert condition(body, lambda s: 50 * (s > 1)) is None


def test_the_earlier_part_of_a_register_counts():
    body = f"s[1] = measure q[0];\n{CLAIM}\ns[0] = measure q[2];"
    assert condition(body, lambda s: 50 * (s > 1)).startswith("fails when s[1]=1: in 100 of 100")


def test_chance_gives_no_condition():
    random, claims = np.random.default_rng(0), 0
    for _ in range(500):
        table, rate = BitTable([("a", 3), ("b", 1)]), random.choice([0.01, 0.1, 0.5])
        for key, shots in enumerate(1 + random.poisson(random.choice([3, 60]), 16)):
            table.add(key, shots, random.binomial(shots, rate))
        claims += shot_condition(table) is not None
    assert claims <= 1
