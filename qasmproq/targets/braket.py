"""Amazon Braket. Its simulator ignores `end`, and loses the shots that take a `break`."""

from qasmproq.program.gate_table import LIBRARY
from qasmproq.targets.target import Target

BRAKET = Target(
    "braket",
    "Braket",
    gate_names={gate.name: gate.braket for gate in LIBRARY.values() if gate.braket} | {"u3": "U"},
    has_built_in_gates=True,
    has_working_end=False,
    has_working_break=False,
    has_one_register=True,
    subroutines_see_globals=True,
)
