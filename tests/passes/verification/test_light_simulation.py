import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qasmproq.passes.assembly import rotation_and_test
from qasmproq.passes.circuit import Gate, Measure
from qasmproq.passes.options import Options
from qasmproq.passes.outcome_rule import all_zero
from qasmproq.passes.pipeline import run_passes
from qasmproq.passes.plan import Plan
from qasmproq.passes.subspace.forms import Sparse, Subspace
from qasmproq.passes.tolerances import VERIFIED_ACCURACY
from qasmproq.passes.verification import light_simulation
from qasmproq.passes.verification.frames import frame_error
from qasmproq.passes.verification.light_simulation import simulate_lightly
from qasmproq.passes.verification.readouts import factor_error

WIDTH = 200


@pytest.mark.parametrize("seed", range(20))
def test_any_circuit_gives_the_state_that_qiskit_does(seed):
    rng, circuit, gates = random.Random(seed), QuantumCircuit(4), []
    for name in rng.choices(["cx", "cz", "cx", "x", "y", "h", "t", "ry", "rz"], k=25):
        qubits = tuple(rng.sample(range(4), 2 if name[0] == "c" else 1))
        angles = (rng.uniform(-4, 4),) if name[0] == "r" else ()
        gates.append(Gate(name, qubits, angles))
        getattr(circuit, name)(*angles, *(3 - qubit for qubit in qubits))
    terms = dict(zip(rng.sample(range(16), 3), [0.6, 0.48j, -0.64], strict=True))
    image = simulate_lightly(gates, terms.items(), rng.randrange(16), 4)
    wanted = Statevector([terms.get(index, 0) for index in range(16)]).evolve(circuit).data
    actual = np.array([image.get(index, 0) for index in range(16)])
    assert np.allclose(actual, np.vdot(wanted, actual) * wanted, atol=1e-12, rtol=0)
    assert np.linalg.norm(actual) == pytest.approx(1)


@pytest.fixture(scope="module")
def uneven_w():
    """With flipped qubits and random amplitudes, and the two halves of its check."""
    centre = random.Random(0).getrandbits(WIDTH)
    column = np.random.default_rng(0).normal(size=(WIDTH, 2)).view(complex)
    states = tuple(sorted(centre ^ 1 << bit for bit in range(WIDTH)))
    form = Sparse(WIDTH, states, column / np.linalg.norm(column))
    (part,) = run_passes(Plan(Subspace.of(form), Options())).parts
    return form, *rotation_and_test(part)


def test_a_gate_of_a_w_check_visits_few_terms(uneven_w, monkeypatch):
    form, rotation, test = uneven_w
    visits, put = [], light_simulation._State.put
    monkeypatch.setattr(light_simulation._State, "put", lambda *a: visits.append(put(*a)))
    assert frame_error(rotation, test, form) <= VERIFIED_ACCURACY
    assert WIDTH < len(visits) < 10 * WIDTH


def test_a_damaged_rotation_is_caught(uneven_w):
    form, rotation, test = uneven_w
    links = [at for at, gate in enumerate(rotation) if len(gate.qubits) == 2]
    for at in random.Random(0).sample(links, 5):
        before, gate, after = rotation[:at], rotation[at], rotation[at + 1 :]
        nudge = Gate("ry", gate.qubits[:1], (1e-6,))
        assert frame_error(before + after, test, form) > VERIFIED_ACCURACY
        assert frame_error((*before, nudge, gate, *after), test, form) > VERIFIED_ACCURACY


def test_any_qubit_that_goes_unread_is_missed(uneven_w):
    form, rotation, _ = uneven_w
    assert factor_error(rotation, all_zero(range(WIDTH)), form) <= VERIFIED_ACCURACY
    for unread in range(0, WIDTH, 33):
        read = [qubit for qubit in range(WIDTH) if qubit != unread]
        assert frame_error(rotation, [Measure(qubit) for qubit in read], form) == math.inf
        assert factor_error(rotation, all_zero(read), form) == math.inf
