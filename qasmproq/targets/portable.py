"""What Qiskit, QDK, Cirq and pyqasm all accept, if they accept the rest of the program."""

from qasmproq.program.pitfalls import Pitfall
from qasmproq.targets.target import Target

PORTABLE = Target(
    "auto",
    "OpenQASM 3",
    may_not_measure_in={"box": "QDK", "def": "pyqasm"},
    avoids_modifiers=True,
    has_working_end=False,
    may_reverse_registers=True,
    pitfalls={
        Pitfall.REAL_DIVISION: "pyqasm",
        Pitfall.UNBOUNDED_BITS: "QDK",
        Pitfall.UNBOUNDED_STORE: "QDK",
    },
)
