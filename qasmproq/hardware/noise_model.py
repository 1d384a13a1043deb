"""The noise that a calibration stands for.

A calibration leaves two things open: whether instructions run early or late, and whether a gate's
error is all depolarising or in part the relaxation of its qubits. So each quantity here has a
value for each of four variants, and the prediction takes the worst.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qasmproq.device import GateCalibration, QubitCalibration
from qasmproq.hardware.paulis import Reals

VARIANTS = 4


class Relaxation(NamedTuple):
    """In each variant, the chance that a 1 decays, and the share of a coherence that is left."""

    decay: tuple[float, ...]
    coherence: tuple[float, ...]


class Misreads(NamedTuple):
    """The largest chances of reading 1 for a 0, and 0 for a 1, and the least of the first."""

    of_zero: float
    of_one: float
    least_of_zero: float = 0.0


def while_waiting(qubit: QubitCalibration, if_early: float, if_late: float) -> Relaxation:
    return _relaxation(qubit, (if_early, if_early, if_late, if_late))


def during_gate(qubit: QubitCalibration, gate: GateCalibration) -> Relaxation:
    return _relaxation(qubit, (0.0, gate.duration, 0.0, gate.duration))


def depolarisation(qubits: Sequence[QubitCalibration], gate: GateCalibration) -> Reals:
    """In each variant, the chance of each Pauli error that makes up the gate's reported error."""
    size = 2 ** len(qubits)
    # An average infidelity leaves out the errors that happen to keep the state.
    reported = min(gate.error * (size + 1) / size, 1 - 1 / size**2)
    spared = np.prod([_process_fidelity(during_gate(qubit, gate)) for qubit in qubits], axis=0)
    missing = np.maximum(spared - (1 - reported), 0.0)
    strength = missing / np.maximum(spared - 1 / size**2, np.finfo(float).tiny)
    return np.outer(strength / size**2, np.ones(size**2 - 1))


def misreads(qubit: QubitCalibration) -> Misreads:
    """Vendors also quote the mean of the two, and a 1 may decay while it is being read."""
    of_zero, of_one = qubit.misreads
    mean = (of_zero + of_one) / 2
    survival = math.exp(-qubit.readout_duration / qubit.t1)
    return Misreads(max(of_zero, mean), 1 - (1 - max(of_one, mean)) * survival, min(of_zero, mean))


@lru_cache(maxsize=4096)
def _relaxation(qubit: QubitCalibration, seconds: tuple[float, ...]) -> Relaxation:
    # T1 and T2 are measured at different times, so they may break the limit that physics sets.
    t2 = min(qubit.t2, 2 * qubit.t1)
    return Relaxation(
        decay=tuple([-math.expm1(-time / qubit.t1) for time in seconds]),
        coherence=tuple([math.exp(-time / t2) for time in seconds]),
    )


def _process_fidelity(relaxation: Relaxation) -> Reals:
    decay, coherence = np.array(relaxation)
    return np.asarray((2 - decay + 2 * coherence) / 4)
