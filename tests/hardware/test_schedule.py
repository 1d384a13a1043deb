import numpy as np
import pytest

from qasmproq.device import Device, GateCalibration, QubitCalibration
from qasmproq.hardware.native_circuit import Barrier, Bit, Conditional, Delay, NativeGate, Readout
from qasmproq.hardware.schedule import waits_if_early, with_idling

QUBIT = QubitCalibration(GateCalibration(1e-4, 1.0), (0.01, 0.01), readout_duration=100.0)
DEVICE = Device(
    "line",
    "ibm",
    dict.fromkeys(range(3), QUBIT),
    dict.fromkeys([(0, 1), (1, 2)], GateCalibration(1e-2, 10.0)),
    ("rz", "x"),
    "cz",
    can_measure_mid_circuit=True,
    can_reset=True,
    can_branch=True,
)
BIT = Bit("c", 0)


def x(qubit):
    return NativeGate("x", (qubit,), np.array([[0, 1], [1, 0]], dtype=complex))


def cz(*qubits):
    return NativeGate("cz", qubits, np.diag([1, 1, 1, -1 + 0j]))


def delays(circuit):
    return [step for step in with_idling(circuit, DEVICE) if isinstance(step, Delay)]


def test_a_qubit_waits_for_its_partner_to_be_measured():
    assert delays([cz(0, 1), Readout(0, BIT), cz(0, 1)]) == [Delay((1,), 100.0)]


def test_a_late_start_spares_the_wait_of_an_early_one():
    circuit = [x(2), cz(0, 1), cz(1, 2)]
    assert delays(circuit) == []
    assert waits_if_early(circuit, DEVICE) == [{}, {}, {2: pytest.approx(9.0)}]


def test_a_barrier_holds_used_qubits_and_may_name_others():
    fence = Barrier((0, 1, 77))
    assert delays([x(1), fence, x(0), x(0), fence, x(1)]) == [Delay((1,), 2.0)]


def test_conditional_gates_wait_for_their_bit_and_then_overlap():
    block = Conditional(((BIT, True),), (x(1), x(2)))
    circuit = [x(1), x(2), Barrier((0, 1, 2)), Readout(0, BIT), block]
    assert delays(circuit) == [Delay((1,), 100.0), Delay((2,), 100.0)]


def test_rz_takes_no_time():
    assert delays([cz(0, 1), NativeGate("rz", (0,), None), cz(0, 1)]) == []
