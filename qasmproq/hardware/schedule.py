"""When each instruction runs, and so how long each qubit waits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from qasmproq.device import Device, GateCalibration
from qasmproq.hardware.native_circuit import (
    Barrier,
    Bit,
    Conditional,
    Delay,
    NativeCircuit,
    NativeGate,
    NativeInstruction,
    QubitReset,
    Readout,
)

# A wait below a picosecond is the rounding error of two sums of durations.
_SHORTEST_WAIT = 1e-12
_FREE = GateCalibration(error=0.0, duration=0.0)

Waits = list[dict[int, float]]


def with_idling(circuit: NativeCircuit, device: Device) -> list[NativeInstruction]:
    """The circuit with a `Delay` for each wait, if every instruction runs as late as it can.

    A `Conditional` comes out as one for each of its gates, so that waits can stand between them.
    """
    steps = single_steps(circuit)
    timed: list[NativeInstruction] = []
    for step, waits in zip(steps, waits_if_late(steps, device), strict=True):
        timed += [Delay((qubit,), seconds) for qubit, seconds in waits.items()]
        timed.append(step)
    return timed


def single_steps(circuit: NativeCircuit) -> list[NativeInstruction]:
    """The circuit with one gate in each `Conditional`, and barriers around each former block."""
    steps: list[NativeInstruction] = []
    for instruction in circuit:
        if isinstance(instruction, Conditional):
            fence = Barrier(qubits_of(instruction))
            gates = [Conditional(instruction.bits, (gate,)) for gate in instruction.gates]
            steps += [fence, *gates, fence] if len(gates) > 1 else gates
        else:
            steps.append(instruction)
    return steps


def waits_if_early(steps: NativeCircuit, device: Device) -> Waits:
    """How long each qubit waits before each of `single_steps`, if all run as soon as they can."""
    return _waits(steps, _spans(steps, device))


def waits_if_late(steps: NativeCircuit, device: Device) -> Waits:
    """How long each qubit waits before each of `single_steps`, if all run as late as they can."""
    backwards = list(_spans(steps[::-1], device))
    return _waits(steps, [(-end, -start) for start, end in reversed(backwards)])


def qubits_of(instruction: NativeInstruction) -> tuple[int, ...]:
    if isinstance(instruction, Readout | QubitReset):
        return (instruction.qubit,)
    if isinstance(instruction, Conditional):
        return tuple(dict.fromkeys(qubit for gate in instruction.gates for qubit in gate.qubits))
    return instruction.qubits


def calibration_of(gate: NativeGate, device: Device) -> GateCalibration:
    if len(gate.qubits) == 1:
        return _FREE if gate.name == "rz" else device.qubits[gate.qubits[0]].pulse
    first, second = gate.qubits
    return device.couplers.get((first, second)) or device.couplers[second, first]


def _duration(step: NativeInstruction, device: Device) -> float:
    if isinstance(step, NativeGate):
        return calibration_of(step, device).duration
    if isinstance(step, Conditional):
        return _duration(step.gates[0], device)
    if isinstance(step, Readout):
        return device.qubits[step.qubit].readout_duration
    if isinstance(step, QubitReset):
        return device.qubits[step.qubit].reset_duration
    return step.seconds if isinstance(step, Delay) else 0.0


def _spans(steps: NativeCircuit, device: Device) -> Iterator[tuple[float, float]]:
    """The earliest start and end of each step. Steps that only test a bit may overlap."""
    free: dict[int | Bit, float] = defaultdict(float)
    tested: dict[Bit, float] = defaultdict(float)
    for step in steps:
        held: tuple[int | Bit, ...] = qubits_of(step)
        start = max((free[qubit] for qubit in held), default=0.0)
        if isinstance(step, Readout) and step.bit is not None:
            start = max(start, free[step.bit], tested[step.bit])
            held += (step.bit,)
        elif isinstance(step, Conditional):
            start = max([start, *(free[bit] for bit, _ in step.bits)])
            for bit, _ in step.bits:
                tested[bit] = max(tested[bit], start + _duration(step, device))
        end = start + _duration(step, device)
        for wire in held:
            free[wire] = end
        yield start, end


def _waits(steps: NativeCircuit, spans: Iterable[tuple[float, float]]) -> Waits:
    """A qubit rests in |0> until its first use, which is no wait."""
    busy_until: dict[int, float] = {}
    all_waits: Waits = []
    for step, (start, end) in zip(steps, spans, strict=True):
        waits = {}
        if not isinstance(step, Barrier):
            for qubit in qubits_of(step):
                if (seconds := start - busy_until.get(qubit, start)) > _SHORTEST_WAIT:
                    waits[qubit] = seconds
                busy_until[qubit] = end
        all_waits.append(waits)
    return all_waits
