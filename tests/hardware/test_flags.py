from itertools import product

import pytest

from qasmproq.hardware.flags import Flags
from qasmproq.hardware.native_circuit import Bit
from qasmproq.passes.outcome_rule import Rule, all_of

ORDER = (2, 0, 1)
RULES = [
    *(Rule("below", ORDER, value) for value in range(1, 9)),
    *(Rule("equal", ORDER, value) for value in range(8)),
    *(Rule("weight", ORDER, value) for value in range(4)),
    all_of([Rule("below", (1,), 1), Rule("weight", (0, 2), 1)]),
]


@pytest.mark.parametrize("rule", RULES)
def test_a_bit_must_be_zero_if_no_accepted_reading_raises_it(rule):
    accepted = [bits for bits in product((0, 1), repeat=3) if rule.accepts(bits)]
    flags = Flags(tuple(Bit("c", position) for position in range(3)), rule)
    assert flags.must_be_zero() == [not any(column) for column in zip(*accepted, strict=True)]
