"""Qiskit's circuits as native ones, and a device that is easy to give to Aer."""

from itertools import permutations

import numpy as np
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

from qasmproq.device import Device, GateCalibration, QubitCalibration
from qasmproq.hardware.native_circuit import (
    Barrier,
    Bit,
    Conditional,
    Delay,
    NativeGate,
    QubitReset,
    Readout,
)
from qasmproq.hardware.prediction import Flags

PULSE_ERROR, COUPLER_ERROR, MISREAD = 0.004, 0.02, 0.015
PULSES, ENTANGLERS = ["h", "x", "z", "rx", "ry"], ["cx", "cz", "rzz"]


def plain_device(width, **qubit):
    """Fully coupled. Unless `qubit` gives a T1, nothing relaxes."""
    calibration = QubitCalibration(GateCalibration(PULSE_ERROR, 0), (MISREAD, MISREAD), 0, **qubit)
    couplers = dict.fromkeys(permutations(range(width), 2), GateCalibration(COUPLER_ERROR, 0))
    qubits = dict.fromkeys(range(width), calibration)
    return Device("plain", "ibm", qubits, couplers, tuple(PULSES), "cx", True, True, True)


def shots_on_plain_device(circuit, shots):
    """A row for each shot, and a column for each bit."""
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(2 * PULSE_ERROR, 1), PULSES)
    noise.add_all_qubit_quantum_error(depolarizing_error(4 / 3 * COUPLER_ERROR, 2), ENTANGLERS)
    noise.add_all_qubit_readout_error(ReadoutError(abs(np.eye(2) - MISREAD)))
    simulator = AerSimulator(noise_model=noise, seed_simulator=1, max_parallel_threads=1)
    counts = simulator.run(circuit, shots=shots).result().get_counts()
    rows = [[digit == "1" for digit in reversed(key.replace(" ", ""))] for key in counts]
    return np.repeat(rows, list(counts.values()), axis=0)


def flags(circuit, positions, accept=None):
    return Flags(tuple(_bit(circuit, circuit.clbits[position]) for position in positions), accept)


def native(circuit):
    return [_instruction(circuit, step) for step in circuit.data]


def _instruction(circuit, step):
    qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
    match step.name:
        case "measure":
            return Readout(*qubits, _bit(circuit, *step.clbits))
        case "reset":
            return QubitReset(*qubits)
        case "barrier":
            return Barrier(qubits)
        case "delay":
            return Delay(qubits, step.operation.duration)
        case "if_else":
            tested, value = step.operation.condition
            clbits = list(tested) if hasattr(tested, "size") else [tested]
            bits = tuple((_bit(circuit, c), bool(value >> i & 1)) for i, c in enumerate(clbits))
            body = step.operation.blocks[0]
            return Conditional(bits, tuple(_instruction(circuit, gate) for gate in body.data))
    matrix = None if step.is_parameterized() else Operator(step.operation).reverse_qargs().data
    return NativeGate(step.name, qubits, matrix)


def _bit(circuit, clbit):
    register, position = circuit.find_bit(clbit).registers[0]
    return Bit(register.name, position)
