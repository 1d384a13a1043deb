"""The size of a check. It is public, so this file loads no numpy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cost:
    """What a circuit adds to a program. Calls count as far as their gates are known."""

    two_qubit_gates: int
    one_qubit_gates: int
    measurements: int
    aux: int
    depth: int
