"""Amazon Braket. Its simulator ignores `end`, and loses the shots that take a `break`."""

from qasmproq.source.standard_gates import BRAKET_SPELLINGS
from qasmproq.targets.target import Target

BRAKET = Target(
    "braket",
    "Braket",
    gate_names={standard: own for own, standard in BRAKET_SPELLINGS.items()} | {"u3": "U"},
    has_built_in_gates=True,
    has_working_end=False,
    has_working_break=False,
    has_one_register=True,
    subroutines_see_globals=True,
)

BRAKET_GATES = frozenset(BRAKET_SPELLINGS) | {
    *("h", "x", "y", "z", "s", "t", "rx", "ry", "rz", "cy", "cz", "swap", "cswap", "iswap"),
    *("cphaseshift00", "cphaseshift01", "cphaseshift10", "ecr", "gpi", "gpi2", "ms", "prx"),
    *("pswap", "xy"),
}
