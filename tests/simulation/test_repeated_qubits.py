"""An index set may name a qubit twice, where no gate is applied to it."""

import pytest

import qasmproq
from tests.programs import HEADER

BELL = f"{HEADER}qubit[2] q; bit[3] c;\nh q[0];\ncx q[0], q[1];\n"


@pytest.mark.parametrize("options", [{"exact": True}, {}, {"backend": "aer"}], ids=str)
@pytest.mark.parametrize(
    ("statement", "claim", "counts"),
    [
        ("reset q[{0, 1, 0}];", "q in |00>", {"c=000"}),
        ("c = measure q[{0, 1, 0}];", "q[0] == q[1]", {"c=000", "c=111"}),
    ],
)
def test_it_is_reset_or_measured_twice(statement, claim, counts, options):
    report = qasmproq.run(f"{BELL}{statement}\n#pragma proq assert {claim}\n", seed=1, **options)
    assert (report.verdict, set(report.counts)) == ("pass", counts)
