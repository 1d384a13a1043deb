"""Amazon Braket. Its simulator ignores `end`, and loses the shots that take a `break`."""

from qasmproq.program.gate_table import LIBRARY
from qasmproq.targets.target import Target

BRAKET = Target(
    "braket",
    "Braket",
    gate_names={gate.name: gate.braket for gate in LIBRARY.values() if gate.braket} | {"u3": "U"},
    has_built_in_gates=True,
    # No device lists `U`. Rigetti's lack `v`, and IonQ's `cz`.
    common_gates=frozenset({"h", "x", "y", "z", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "cx"}),
    has_working_end=False,
    has_working_break=False,
    has_one_register=True,
    measures_last=True,
    compares_bits=True,
    widest_tested_register=0,
    subroutines_see_globals=True,
)
