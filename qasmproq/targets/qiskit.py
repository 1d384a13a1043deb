"""Qiskit's `qasm3.loads`."""

from qasmproq.source.lexicon import CLASSICAL_TYPES
from qasmproq.targets.target import Target

QISKIT = Target(
    "qiskit",
    "Qiskit",
    lacks=(CLASSICAL_TYPES - {"bit"}) | {"const", "def", "end", "extern", "output", "switch", "{"},
    has_variable_indices=False,
    has_working_end=False,
    has_flat_branches=True,
)
