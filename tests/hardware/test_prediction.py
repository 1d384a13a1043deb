"""Predictions against Aer's shots, for each construct that a native circuit may hold."""

import math

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter

from qasmproq.hardware.prediction import predict
from qasmproq.passes.outcome_rule import Rule
from tests.hardware.circuits import (
    COUPLER_ERROR,
    MISREAD,
    flags,
    native,
    plain_device,
    shots_on_plain_device,
)

SHOTS = 5_000


def predicted(circuit, checks, accept=None, **qubit):
    device = plain_device(circuit.num_qubits, **qubit)
    estimates = predict(native(circuit), device, [flags(circuit, bits, accept) for bits in checks])
    return [estimate.prediction() for estimate in estimates]


def assert_near_aer(circuit, checks, accept=None, most=1.2, values=()):
    """No rate is below Aer's, or above `most` times it, by three standard errors."""
    shots = shots_on_plain_device(circuit.assign_parameters(values), SHOTS)
    for bits, prediction in zip(checks, predicted(circuit, checks, accept), strict=True):
        read = shots[:, bits]
        failed = np.array([not accept.accepts(row) for row in read]) if accept else read.any(axis=1)
        rates = [prediction.rate, *prediction.flags]
        for rate, seen in zip(rates, [failed.mean(), *read.mean(axis=0)], strict=True):
            error = 3 * math.sqrt(seen * (1 - seen) / len(shots))
            assert rate is None or seen - error <= rate <= most * (seen + error)
        shots = shots[~failed]


def ladder(width, angle=None):
    """GHZ, or with an angle a state that is not a stabilizer's."""
    circuit = QuantumCircuit(width)
    circuit.h(0)
    for qubit in range(1, width):
        circuit.cx(qubit - 1, qubit)
        if angle:
            circuit.ry(angle * qubit, qubit)
    return circuit


def checked(preparation, rounds=1, bug=None):
    width = preparation.num_qubits
    circuit = QuantumCircuit(width, width * rounds).compose(preparation)
    if bug is not None:
        circuit.ry(bug, 1)
    checks = [list(range(first, first + width)) for first in range(0, width * rounds, width)]
    for bits in checks:
        circuit.compose(preparation.inverse(), inplace=True)
        circuit.measure(range(width), bits)
        if bits is not checks[-1]:
            circuit.compose(preparation, inplace=True)
    return circuit, checks


@pytest.mark.parametrize("angle", [None, 0.5])
def test_an_error_that_one_check_caught_does_not_count_again(angle):
    assert_near_aer(*checked(ladder(3, angle), rounds=3))


def test_a_clifford_check_is_predicted_closely_at_any_width():
    assert_near_aer(*checked(ladder(16)), most=1.06)


def test_a_wide_check_that_is_not_clifford_gets_a_safe_bound():
    preparation = ladder(16)
    preparation.rz(0.3, 8)
    circuit, checks = checked(preparation)
    [wide], [clifford] = predicted(circuit, checks), predicted(*checked(ladder(16)))
    assert np.all(np.array([wide.rate, *wide.flags]) >= [clifford.rate, *clifford.flags])
    assert wide.rate < 1.1 * clifford.rate


@pytest.mark.parametrize("angle", [0, 0.7])
def test_deferred_flags_may_be_read_in_any_order(angle):
    circuit = QuantumCircuit(4, 2)
    for aux in (2, 3):
        circuit.rx(angle, 1)
        circuit.h(0)
        circuit.cx(0, 1)
        circuit.cx(0, 1)
        circuit.h(0)
        circuit.rx(-angle, 1)
        circuit.cx(1, aux)
    circuit.measure([3, 2], [1, 0])
    assert_near_aer(circuit, [[0], [1]])


@pytest.mark.parametrize("angle", [math.pi / 2, 0.9])
def test_teleportation_suffers_from_its_own_misreads(angle):
    circuit = QuantumCircuit(3, 3)
    circuit.ry(angle, 0)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.cx(0, 1)
    circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((1, 1)):
        circuit.x(2)
    with circuit.if_test((0, 1)):
        circuit.z(2)
    circuit.ry(-angle, 2)
    circuit.measure(2, 2)
    assert_near_aer(circuit, [[2]])


@pytest.mark.parametrize(("coins", "most"), [(1, 2), (2, 3), (3, 5)])
def test_a_check_under_a_condition_is_a_share_of_all_shots(coins, most):
    tossed = ClassicalRegister(coins)
    circuit = QuantumCircuit(QuantumRegister(coins + 2), tossed, ClassicalRegister(1))
    circuit.h(range(coins))
    circuit.measure(range(coins), tossed)
    with circuit.if_test((tossed, 1)):
        circuit.x(coins)
        circuit.cx(coins, coins + 1)
        circuit.x(coins + 1)
    circuit.measure(coins + 1, coins)
    assert_near_aer(circuit, [[coins]], most=most)


def test_gates_under_an_earlier_flag_are_those_of_a_passing_shot():
    circuit = QuantumCircuit(2, 2)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.h(1)
    with circuit.if_test((0, 0)):
        circuit.cx(0, 1)
    circuit.measure(1, 1)
    assert_near_aer(circuit, [[0], [1]])


def test_a_reset_clears_errors_and_lets_an_aux_qubit_raise_several_flags():
    circuit = QuantumCircuit(3, 2)
    circuit.ry(1.0, 0)
    circuit.cx(0, 1)
    circuit.h(2)
    for bit in (0, 1):
        circuit.reset(2)
        circuit.cx([0, 1], 2)
        circuit.measure(2, bit)
    assert_near_aer(circuit, [[0, 1]])


def test_a_slice_fails_by_its_rule():
    circuit = QuantumCircuit(3, 3)
    circuit.ry(1.0, 0)
    circuit.x(1)
    circuit.cx(0, 1)
    circuit.cx([0, 1], 2)
    circuit.x(2)
    circuit.measure(range(3), range(3))
    rule = Rule("all", parts=(Rule("weight", (0, 1), 1), Rule("below", (2,), 1)))
    assert_near_aer(circuit, [[0, 1, 2]], rule)
    assert [rate is None for rate in predicted(circuit, [[0, 1, 2]], rule)[0].flags] == [1, 1, 0]


@pytest.mark.parametrize("value", [0.0, 1.0, math.pi / 2])
def test_a_gate_that_depends_on_an_input_is_bounded_for_every_value(value):
    preparation, angle = ladder(3), Parameter("angle")
    preparation.rz(angle, 2)
    preparation.rx(angle, 0)
    assert_near_aer(*checked(preparation), most=3, values=[value])


@pytest.mark.parametrize("angle", [None, 0.5])
@pytest.mark.parametrize("bug", [0.8, math.pi / 2, math.pi])
def test_a_bug_is_not_predicted_as_noise(angle, bug):
    right = predicted(*checked(ladder(4, angle), rounds=2, bug=0))
    wrong = predicted(*checked(ladder(4, angle), rounds=2, bug=bug))
    assert 0.7 * right[0].rate < wrong[0].rate < 1.3 * right[0].rate
    assert right[1].rate * 0.7 < wrong[1].rate < 0.5


@pytest.mark.parametrize("seconds", [0.02, 0.15, 0.5, 3.0])
@pytest.mark.parametrize("is_clifford", [True, False])
def test_a_waiting_one_decays_and_a_zero_does_not(is_clifford, seconds):
    circuit = QuantumCircuit(2, 2)
    if not is_clifford:
        circuit.ry(0.3, [0, 1])
        circuit.ry(-0.3, [0, 1])
    circuit.x(1)
    circuit.delay(seconds, unit="s")
    circuit.x(1)
    circuit.measure([0, 1], [0, 1])
    [(of_zero, of_one)] = [check.flags for check in predicted(circuit, [[0, 1]], t1=1.0, t2=1.0)]
    assert MISREAD <= of_zero < 2 * MISREAD
    decay = 1 - math.exp(-seconds)
    assert decay + (1 - 2 * decay) * MISREAD < of_one < 1.15 * (decay + 2 * MISREAD)


def test_a_sample_is_struck_by_every_fault_that_may_change_it():
    circuit = QuantumCircuit(2, 2).compose(ladder(2, 0.5))
    circuit.measure([0, 1], [0, 1])
    sample = flags(circuit, [0, 1], Rule("all"))._replace(is_sample=True)
    [estimate] = predict(native(circuit), plain_device(2), [sample])
    assert 2 * MISREAD + COUPLER_ERROR < estimate.prediction().rate < 0.08


def test_checks_without_gates_or_flags():
    assert predicted(QuantumCircuit(1), []) == []
    [unread, empty] = predicted(QuantumCircuit(1, 1), [[0], []])
    assert (unread.rate, unread.flags, empty.rate, empty.flags) == (0, (0,), 0, ())


def test_the_same_circuit_gives_the_same_figures():
    circuit, checks = checked(ladder(3, 0.5))
    assert predicted(circuit, checks) == predicted(circuit, checks)
