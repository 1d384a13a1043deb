"""Cirq's `circuit_from_qasm`, which reads little more than OpenQASM 2."""

from qasmproq.program.pitfalls import Pitfall
from qasmproq.targets.target import Target

CIRQ = Target(
    "cirq",
    "Cirq",
    has_built_in_cx=True,
    lacks=frozenset(
        {"barrier", "box", "const", "def", "end", "for", "inv", "switch", "while", "{"}
    ),
    cannot_measure_in=frozenset({"if"}),
    avoids_modifiers=True,
    has_variable_indices=False,
    has_physical_qubits=False,
    has_blocks_under_if=False,
    compares_bits=True,
    # It cannot compare a register of which a bit is not measured yet.
    widest_tested_register=0,
    pitfalls={Pitfall.REAL_DIVISION: "Cirq"},
)
