"""A native circuit with its noise written out, on wires that each start in |0>.

A reset gives its qubit a new wire. A bit that a condition tests is copied to a wire, which then
controls the gates, so no step is classical.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from qasmproq.device import Device
from qasmproq.hardware import noise_model
from qasmproq.hardware.flags import Flags
from qasmproq.hardware.native_circuit import (
    Bit,
    Conditional,
    Delay,
    NativeCircuit,
    NativeGate,
    QubitReset,
    Readout,
)
from qasmproq.hardware.noise_model import VARIANTS, Misreads, Relaxation
from qasmproq.hardware.paulis import Reals
from qasmproq.hardware.schedule import calibration_of, single_steps, waits_if_early, waits_if_late
from qasmproq.passes.circuit import Matrix

_CX = np.eye(4, dtype=complex)[[0, 1, 3, 2]]
# A gate with more controls counts as unknown, since the table of its Paulis grows as 16^n.
_MOST_CONTROLS = 2


class Unitary(NamedTuple):
    wires: tuple[int, ...]
    matrix: Matrix


class UnknownGate(NamedTuple):
    wires: tuple[int, ...]
    is_rz: bool


class PauliNoise(NamedTuple):
    """`chances` has a row for each variant, and a column for each string but the identity."""

    wires: tuple[int, ...]
    chances: Reals


class Damping(NamedTuple):
    wires: tuple[int]
    relaxation: Relaxation


class Measurement(NamedTuple):
    """`flag` is None unless a check is judged by the result."""

    wires: tuple[int]
    flag: Bit | None
    misreads: Misreads


Step = Unitary | UnknownGate | PauliNoise | Damping | Measurement


def noisy_circuit(circuit: NativeCircuit, device: Device, checks: Sequence[Flags]) -> list[Step]:
    """The steps of the shots in which no check fails before the one that is being judged."""
    instructions = single_steps(circuit)
    writer = _Writer(instructions, device, checks)
    waits = zip(
        waits_if_early(instructions, device), waits_if_late(instructions, device), strict=True
    )
    for instruction, (early, late) in zip(instructions, waits, strict=True):
        for qubit in early | late:
            writer.wait(qubit, early.get(qubit, 0.0), late.get(qubit, 0.0))
        if isinstance(instruction, NativeGate):
            writer.gate(instruction, {})
        elif isinstance(instruction, Conditional):
            writer.conditional(instruction)
        elif isinstance(instruction, Readout):
            writer.readout(instruction)
        elif isinstance(instruction, QubitReset):
            writer.reset(instruction.qubit)
        elif isinstance(instruction, Delay):
            for qubit in instruction.qubits:
                writer.wait(qubit, instruction.seconds, instruction.seconds)
    return writer.steps


class _Writer:
    def __init__(self, circuit: NativeCircuit, device: Device, checks: Sequence[Flags]) -> None:
        self.steps: list[Step] = []
        self._device = device
        self._new_wires = count()
        self._wires: dict[int | Bit, int] = {}
        self._depolarisations: dict[tuple[int, ...], Reals] = {}
        self._accept_of = {bit: check.accept for check in checks for bit in check.bits}
        self._tested = {
            bit for step in circuit if isinstance(step, Conditional) for bit, _ in step.bits
        }
        self._readouts_left = Counter(step.bit for step in circuit if isinstance(step, Readout))

    def wait(self, qubit: int, if_early: float, if_late: float) -> None:
        if qubit in self._wires:
            relaxation = noise_model.while_waiting(self._device.qubits[qubit], if_early, if_late)
            self.steps.append(Damping((self._wires[qubit],), relaxation))

    def reset(self, qubit: int) -> None:
        self._wires.pop(qubit, None)

    def gate(self, gate: NativeGate, controls: dict[int, bool]) -> None:
        """A gate under a condition is given its noise in every shot."""
        wires = tuple([self._wire(qubit) for qubit in gate.qubits])
        if gate.matrix is None or len(controls) > _MOST_CONTROLS:
            self.steps.append(UnknownGate((*controls, *wires), gate.name == "rz" and not controls))
        else:
            matrix = _controlled(gate.matrix, list(controls.values()))
            self.steps.append(Unitary((*controls, *wires), matrix))
        calibration = calibration_of(gate, self._device)
        if calibration.error or calibration.duration:
            qubits = [self._device.qubits[qubit] for qubit in gate.qubits]
            if gate.qubits not in self._depolarisations:
                self._depolarisations[gate.qubits] = noise_model.depolarisation(qubits, calibration)
            self.steps.append(PauliNoise(wires, self._depolarisations[gate.qubits]))
            for wire, qubit in zip(wires, qubits, strict=True):
                self.steps.append(Damping((wire,), noise_model.during_gate(qubit, calibration)))

    def conditional(self, conditional: Conditional) -> None:
        """A bit without a wire is 0: it is not yet measured, or a flag of a check that passed."""
        (gate,) = conditional.gates
        bits = conditional.bits
        if any(value and bit not in self._wires for bit, value in bits):
            seconds = calibration_of(gate, self._device).duration
            for qubit in gate.qubits:
                self.wait(qubit, seconds, seconds)
        else:
            self.gate(gate, {self._wires[bit]: value for bit, value in bits if bit in self._wires})

    def readout(self, readout: Readout) -> None:
        qubit, bit = readout
        calibration = self._device.qubits[qubit]
        misreads = noise_model.misreads(calibration)
        self._readouts_left[bit] -= 1
        flag = bit if bit in self._accept_of and not self._readouts_left[bit] else None
        wire = self._wire(qubit)
        if flag is not None and self._accept_of[flag] is None:
            self._wires.pop(flag, None)
            self.steps.append(Measurement((wire,), flag, misreads))
        else:
            self.steps.append(Measurement((wire,), None, misreads))
            if flag is not None:
                # A rule reads its bits together, so each must last until the others are there.
                self.steps.append(Measurement((self._copy(wire),), flag, misreads))
            if bit in self._tested:
                self._wires[bit] = self._copy(wire)
                flips = np.tile([max(misreads), 0.0, 0.0], (VARIANTS, 1))
                self.steps.append(PauliNoise((self._wires[bit],), flips))
        self.wait(qubit, calibration.readout_duration, calibration.readout_duration)

    def _wire(self, qubit: int) -> int:
        if qubit not in self._wires:
            self._wires[qubit] = next(self._new_wires)
        return self._wires[qubit]

    def _copy(self, wire: int) -> int:
        copy = next(self._new_wires)
        self.steps.append(Unitary((wire, copy), _CX))
        return copy


def _controlled(matrix: Matrix, values: list[bool]) -> Matrix:
    for value in reversed(values):
        wanted = np.diag([not value, value]).astype(complex)
        matrix = np.kron(wanted, matrix) + np.kron(np.eye(2) - wanted, np.eye(len(matrix)))
    return matrix
