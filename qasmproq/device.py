"""A device as its calibration describes it. Times are in seconds, and qubits have its numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class GateCalibration:
    """`error` is the average infidelity that the vendor reports, which includes decay meanwhile."""

    error: float
    duration: float


@dataclass(frozen=True)
class QubitCalibration:
    """`pulse` is any one-qubit gate but `rz`, which is free.

    `misreads` are the chances of reading 1 for a 0, and 0 for a 1.
    """

    pulse: GateCalibration
    misreads: tuple[float, float]
    readout_duration: float
    reset_duration: float = 0.0
    t1: float = math.inf
    t2: float = math.inf


@dataclass(frozen=True, eq=False)
class Device:
    """`qubits` and `couplers` hold only those that work.

    A coupler is listed in each direction in which `two_qubit_gate` runs. Gates have the names that
    the service wants. `guesses` say which figures the description lacked, and what stands for them.
    """

    name: str
    service: Literal["ibm", "braket"]
    qubits: Mapping[int, QubitCalibration]
    couplers: Mapping[tuple[int, int], GateCalibration]
    one_qubit_gates: tuple[str, ...]
    two_qubit_gate: str
    can_measure_mid_circuit: bool
    can_reset: bool
    can_branch: bool
    # The qubits that the device has and that do not work.
    dead_qubits: frozenset[int] = frozenset()
    # The unit `dt` of a delay, if the device has one.
    time_step: float | None = None
    # Whether Braket lets a program have more than the one verbatim box that holds it all.
    has_partial_boxes: bool = True
    guesses: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
