"""What Qiskit, QDK, Cirq and pyqasm all accept, if they accept the rest of the program."""

from qasmproq.targets.target import Target

PORTABLE = Target(
    "auto",
    "OpenQASM 3",
    may_not_measure_in={"box": "QDK", "def": "pyqasm"},
    avoids_modifiers=True,
    has_working_end=False,
)
