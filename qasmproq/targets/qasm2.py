"""OpenQASM 2, whose `if` governs a single operation. pytket reads no register above 32 bits."""

from qasmproq.targets.target import Target

QASM2 = Target(
    "qasm2",
    "OpenQASM 2",
    has_built_in_cx=True,
    lacks=frozenset({"inv"}),
    cannot_measure_in=frozenset({"if", "{"}),
    avoids_modifiers=True,
    has_physical_qubits=False,
    has_blocks_under_if=False,
    widest_tested_register=1024,
    widest_register=32,
    is_qasm2=True,
)
