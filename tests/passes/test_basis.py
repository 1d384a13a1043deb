import itertools
from math import pi

import numpy as np
import pytest

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes.basis import Basis, rebase
from qasmproq.passes.circuit import Call, Gate, Measure, qubits_of
from qasmproq.passes.gates import inverse
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from tests.passes.circuit_oracle import distance_up_to_phase, run
from tests.passes.predicates import dense, product, program_gate, random_stabilizer, w

UNIVERSAL = ["rz,sx,cz", "rz,sx,x,cx", "u3,cx", "u3,cz", "rz,ry,cz", "rx,rz,cx", "rx,ry,cz"]
UNIVERSAL += ["h,rz,cx"]
CLIFFORD = ["h,s,cx", "h,sdg,cz", "sx,s,cz", "h,t,cx"]


def rebased(operations, names, width):
    result = rebase(operations, Basis(frozenset(names.split(","))))
    assert {step.name for step in result if isinstance(step, Gate)} <= set(names.split(","))
    pairs = [[s.qubits for s in steps if len(qubits_of(s)) > 1] for steps in (operations, result)]
    assert pairs[0] == pairs[1]
    inputs = np.eye(1 << width)
    assert distance_up_to_phase(run(result, inputs), run(operations, inputs)) < 1e-10
    return result


@pytest.mark.parametrize("names", UNIVERSAL)
@pytest.mark.parametrize("form", [dense(3, 3), dense(2, 3), w(4)])
def test_checks(form, names):
    rebased(build_check(product(form), Options()).operations, names, form.width + 1)


@pytest.mark.parametrize("names", UNIVERSAL + CLIFFORD)
def test_clifford_checks(names):
    for count in (1, 3, 4):
        circuit = build_check(product(random_stabilizer(4, count, count)), Options())
        rebased(circuit.operations, names, 5)


@pytest.mark.parametrize("names", UNIVERSAL + CLIFFORD)
def test_every_clifford_gate(names):
    for angles in itertools.product([0, pi / 2, pi, -pi / 2], repeat=3):
        rebased([Gate("u3", (0,), angles)], names, 1)


@pytest.mark.parametrize("names", UNIVERSAL)
def test_angles_near_special_ones(names):
    for centre, offset in itertools.product([0, pi / 2, pi], [0, 1e-14, -2e-13, 1e-12, 3e-9, 1e-6]):
        theta = centre + offset
        for phases in [(0.3, 1.1), (offset, -offset), (pi, theta)]:
            rebased([Gate("u3", (0,), (theta, *phases))], names, 1)
        for axis in ("rx", "ry", "rz"):
            rebased([Gate(axis, (0,), (theta,))], names, 1)


@pytest.mark.parametrize("names", CLIFFORD)
def test_a_rotation_is_not_rounded_to_a_clifford_gate(names):
    with pytest.raises(ProqError, match="cannot make") as refusal:
        rebased([Gate("ry", (0,), (1e-9,))], names, 1)
    assert refusal.value.has_code(Code.NOT_IN_BASIS)


def test_gates_do_not_pass_a_program_gate():
    rebased([Gate("h", (0,)), Call(program_gate(2), (1, 0)), Gate("t", (0,))], "rz,sx,cz", 2)


def test_final_measurements_stay_final():
    final = [Measure(0), Measure(1)]
    gates = [Gate("cx", (0, 1)), Gate("h", (2,))]
    assert rebased(gates + final, "rz,sx,cz", 3)[-2:] == final


def test_the_result_can_be_reversed():
    gates = rebased([Gate("h", (0,))], "rz,sx,cz", 1)
    assert distance_up_to_phase(run([*gates, *inverse(gates)], np.eye(2)), np.eye(2)) < 1e-12


def test_ten_thousand_gates():
    rng = np.random.default_rng(0)
    gates = []
    for at in range(5000):
        gates += [Gate("u3", (at % 2,), tuple(rng.uniform(-pi, pi, 3))), Gate("cx", (0, 1))]
    rebased(gates, "u3,cz", 2)
