"""Simulated noise against rates in closed form."""

from collections import Counter
from itertools import permutations
from math import exp, inf, sqrt

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, random_clifford, random_unitary

from qasmproq.device import Device, GateCalibration, QubitCalibration
from qasmproq.diagnostics import Code, ProqError
from qasmproq.hardware.native_circuit import (
    Barrier,
    Bit,
    Conditional,
    Delay,
    NativeGate,
    QubitReset,
    Readout,
)
from qasmproq.simulation.on_device import device_batches

SHOTS = 4000
A, B = Bit("c", 0), Bit("c", 1)
H = np.array([[1, 1], [1, -1]]) / sqrt(2)


def x(qubit):
    return NativeGate("x", (qubit,), np.array([[0, 1], [1, 0]]))


def h(qubit):
    return NativeGate("h", (qubit,), H)


def rz(qubit, angle):
    return NativeGate("rz", (qubit,), np.diag([1, np.exp(1j * angle)]))


def cx(control, target):
    return NativeGate("cx", (control, target), np.eye(4)[[0, 1, 3, 2]])


def device(pulse=0.0, coupler=0.0, misreads=(0.0, 0.0), readout=0.0, t1=inf, t2=inf):
    qubit = QubitCalibration(GateCalibration(pulse, 0.0), misreads, readout, 0.0, t1, t2)
    couplers = dict.fromkeys(permutations(range(64), 2), GateCalibration(coupler, 0.0))
    qubits = dict.fromkeys(range(64), qubit)
    return Device("test", "ibm", qubits, couplers, ("rz", "sx", "x"), "cx", True, True, True)


def counts_of(circuit, on, bits=(A,), shots=SHOTS, seed=1):
    counts = sum(device_batches(circuit, on, bits, shots, seed), Counter())
    assert counts.total() == shots
    return counts


def assert_rates(counts, expected):
    for outcome in {*counts, *expected}:
        rate, shots = expected.get(outcome, 0), counts.total()
        assert abs(counts[outcome] / shots - rate) <= 4.5 * sqrt(rate * (1 - rate) / shots) + 1e-9


def ones(rate):
    return {"0": 1 - rate, "1": rate}


@pytest.fixture(params=["statevector", "stabilizer", "matrix_product_state"])
def padding(request):
    """Other qubits, whose number and gates make this method the one that is chosen."""
    if request.param == "statevector":
        return []
    turn = [] if request.param == "stabilizer" else [rz(40, 0.3)]
    return [*turn, *(QubitReset(qubit) for qubit in range(40, 52))]


def test_one_qubit_errors_add_up_and_rz_is_free(padding):
    circuit = [*padding, x(7), rz(7, np.pi), x(7), rz(7, np.pi), x(7), x(7), Readout(7, A)]
    assert_rates(counts_of(circuit, device(pulse=0.03)), ones((1 - 0.94**4) / 2))


def test_a_two_qubit_error_is_an_average_infidelity(padding):
    circuit = [*padding, cx(9, 2), Readout(9, A), Readout(2, B)]
    expected = {"00": 0.7, "01": 0.1, "10": 0.1, "11": 0.1}
    assert_rates(counts_of(circuit, device(coupler=0.3), (A, B)), expected)


def test_misreads_are_asymmetric(padding):
    circuit = [*padding, x(5), Readout(3, A), Readout(5, B)]
    expected = {"01": 0.95 * 0.8, "11": 0.05 * 0.8, "00": 0.95 * 0.2, "10": 0.05 * 0.2}
    assert_rates(counts_of(circuit, device(misreads=(0.05, 0.2)), (A, B)), expected)


def test_a_branch_follows_what_was_read_and_the_qubit_what_was_there(padding):
    undone = Conditional(((A, False),), (x(0),))
    circuit = [*padding, x(0), Readout(0, A), undone, Readout(0, B)]
    expected = {"00": 0.3, "10": 0.7 * 0.3, "11": 0.7 * 0.7}
    assert_rates(counts_of(circuit, device(misreads=(0, 0.3)), (A, B)), expected)


def test_a_gate_that_is_skipped_has_no_error():
    never = Conditional(((A, False), (Bit("unwritten", 0), True)), (x(1), x(1), cx(1, 2)))
    circuit = [Readout(0, A), never, Readout(1, B)]
    assert counts_of(circuit, device(pulse=0.2, coupler=0.2), (B,), 200) == {"0": 200}


@pytest.mark.parametrize("t2", [0.5, 1.7])
def test_a_wait_relaxes_and_dephases(padding, t2):
    wait = Delay((0, 1), 0.4)
    circuit = [*padding, x(0), h(1), wait, h(1), Readout(0, A), Readout(1, B)]
    one, flipped = exp(-0.4), (1 - exp(-0.4 / t2)) / 2
    is_tableau = len(padding) == 12
    if is_tableau and t2 > 1:
        # The part of the decay that is twirled flips a 1 only half as often.
        one += exp(-0.4 / t2) - exp(-0.4)
    expected = {a + b: p * q for a, p in ones(one).items() for b, q in ones(flipped).items()}
    assert_rates(counts_of(circuit, device(t1=1.0, t2=t2), (A, B)), expected)


def test_a_qubit_decays_while_another_is_measured():
    fence = Barrier((0, 1))
    circuit = [x(0), fence, Readout(1, None), Readout(1, None), fence, Readout(0, A)]
    assert_rates(counts_of(circuit, device(readout=0.25, t1=1.0, t2=2.0)), ones(exp(-0.5)))


def test_gates_take_their_first_qubit_as_the_most_significant(padding):
    reference, circuit = QuantumCircuit(3), [*padding]
    for seed, pair in enumerate([(0, 1), (2, 0), (1, 2), (1, 0)]):
        matrix = random_unitary(4, seed).data
        if len(padding) == 12:
            matrix = random_clifford(2, seed).to_matrix()
        reference.unitary(matrix, pair[::-1])
        circuit.append(NativeGate("any", tuple(10 * qubit for qubit in pair), matrix))
    bits = [Bit("c", qubit) for qubit in range(3)]
    circuit += [Readout(10 * qubit, bit) for qubit, bit in enumerate(bits)]
    expected = Statevector(reference).probabilities_dict(decimals=12)
    assert_rates(counts_of(circuit, device(), bits[::-1]), expected)


def test_bits_come_in_the_order_asked_and_start_as_0():
    circuit = [x(4), Readout(4, B), Readout(4, None), QubitReset(4), Readout(4, A)]
    assert counts_of(circuit, device(), (B, Bit("d", 9), A, B), 10) == {"1001": 10}


@pytest.mark.parametrize("circuit", [[], [x(0)], [Barrier((99,)), Delay((99,), 1.0)]])
def test_a_circuit_that_measures_nothing(circuit):
    assert counts_of(circuit, device(misreads=(0.3, 0.3), t1=1, t2=1), shots=20) == {"0": 20}


def test_the_seed_decides_the_counts():
    circuit = [h(0), cx(0, 1), Delay((1,), 0.3), Readout(0, A), Readout(1, B)]
    noisy = device(0.01, 0.05, (0.02, 0.04), t1=1.0, t2=1.5)
    first, again, other = (counts_of(circuit, noisy, (A, B), 1000, seed) for seed in (5, 5, 6))
    assert first == again != other


def test_a_wide_ghz_state():
    bits = [Bit("c", qubit) for qubit in range(50)]
    circuit = [h(0), *(cx(q, q + 1) for q in range(49)), *map(Readout, range(50), bits)]
    counts = counts_of(circuit, device(misreads=(0.01, 0.0)), bits, 600)
    kinds = Counter(key if len(set(key)) == 1 else "mixed" for key in counts.elements())
    zeros = 0.99**50 / 2
    assert_rates(kinds, {"0" * 50: zeros, "1" * 50: 0.5, "mixed": 0.5 - zeros})


def test_too_wide_and_entangled():
    rng, circuit = np.random.default_rng(0), []
    for layer in range(18):
        for qubit in range(layer % 2, 49, 2):
            circuit.append(NativeGate("any", (qubit, qubit + 1), random_unitary(4, rng).data))
    with pytest.raises(ProqError) as failure:
        counts_of([*circuit, Readout(0, A)], device())
    assert failure.value.has_code(Code.TOO_WIDE)
