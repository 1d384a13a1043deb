"""The figures that a description gives, with None for each that it lacks. Times are in seconds."""

from dataclasses import dataclass

# A gate this bad leaves nothing of a state. IBM marks a dead gate with 1, and Rigetti with 0.5.
DEAD_GATE_ERROR = 0.5

# At 0.5 a readout is a coin toss, and the estimates for such qubits scatter around that.
DEAD_READOUT_ERROR = 0.4


@dataclass
class QubitFigures:
    pulse_error: float | None = None
    pulse_duration: float | None = None
    misread_of_0: float | None = None
    misread_of_1: float | None = None
    readout_duration: float | None = None
    reset_duration: float | None = None
    t1: float | None = None
    t2: float | None = None
    is_operational: bool = True

    @property
    def works(self) -> bool:
        readout_error = ((self.misread_of_0 or 0) + (self.misread_of_1 or 0)) / 2
        return (
            self.is_operational
            and (self.pulse_error or 0) < DEAD_GATE_ERROR
            and readout_error < DEAD_READOUT_ERROR
        )


@dataclass
class GateFigures:
    error: float | None = None
    duration: float | None = None
    is_operational: bool = True

    @property
    def works(self) -> bool:
        return self.is_operational and (self.error or 0) < DEAD_GATE_ERROR


Couplers = dict[tuple[int, int], GateFigures]
