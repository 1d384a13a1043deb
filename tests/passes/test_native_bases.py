"""Translation into devices' own gates, judged by the matrices that Braket's SDK gives them."""

import itertools
from dataclasses import replace
from functools import cache
from math import pi

import numpy as np
import pytest
from braket.circuits import gates as braket
from qiskit.quantum_info import Operator

from qasmproq.compiler.basis_option import basis_of
from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes.circuit import Circuit, Gate, Measure
from qasmproq.passes.gates import inverse
from qasmproq.passes.translation import translate
from qasmproq.passes.verification.equivalence import is_equivalent
from tests.passes.circuit_oracle import STANDARD_GATES, distance_up_to_phase

BRAKET = {
    "prx": braket.PRx,
    "gpi": braket.GPi,
    "gpi2": braket.GPi2,
    "ms": braket.MS,
    "rzz": braket.ZZ,
    "ecr": braket.ECR,
}
# The pulses for a turn from the pole by 0, π/2, π and any other angle, if an rz may be left over.
PULSES = {
    "rz,sx,x,cz": (0, 1, 1, 2),
    "rz,sx,x,cx": (0, 1, 1, 2),
    "rz,sx,x,ecr": (0, 1, 1, 2),
    "rz,rx,cz": (0, 1, 1, 2),
    "prx,cz": (0, 1, 1, 1),
    "prx,cx": (0, 1, 1, 1),
    "gpi,gpi2,zz": (0, 1, 1, 2),
    "gpi,gpi2,ms": (0, 1, 1, 2),
    "rz,gpi,gpi2,ms": (0, 1, 1, 2),
}
ONE_WAY = frozenset({(0, 1), (2, 1), (2, 0)})


def native(operations, names, directions=None):
    basis = replace(basis_of(names.split(",")), directions=directions, has_only_quarter_turns=True)
    printed = translate(Circuit(3, 0, tuple(operations)), basis).printed.operations
    gates = [operation for operation in printed if isinstance(operation, Gate)]
    assert {gate.name for gate in gates} <= set(names.replace("zz", "rzz").split(","))
    assert {abs(gate.angles[0]) for gate in gates if gate.name == "rx"} <= {pi / 2, pi}
    for outcome in (0, 1):
        assert distance_up_to_phase(matrix(printed, outcome), matrix(operations, outcome)) < 1e-10
    return printed


def matrix(operations, outcome=0):
    whole = Operator(np.eye(8))
    for operation in operations:
        if isinstance(operation, Measure):
            whole = whole.compose(np.diag([1 - outcome, outcome]), [operation.qubit])
        else:
            whole = whole.compose(gate_matrix(operation.name, operation.angles), operation.qubits)
    return whole.data


@cache
def gate_matrix(name, angles):
    if name in BRAKET:
        return Operator(BRAKET[name](*angles).to_matrix()).reverse_qargs()
    return Operator(STANDARD_GATES[name].base_class(*angles))


def random_gates(seed, layers=12):
    rng, gates = np.random.default_rng(seed), []
    for _ in range(layers):
        pair = tuple(rng.permutation(3)[:2].tolist())
        angles = rng.uniform(-pi, pi, 3) if seed % 2 else rng.integers(-2, 3, 3) * pi / 2
        gates += [Gate("u3", pair[:1], tuple(angles)), Gate(str(rng.choice(["cx", "cz"])), pair)]
    return gates


def pairs(operations):
    return [o.qubits for o in operations if isinstance(o, Gate) and len(o.qubits) == 2]


def pulses(operations):
    return sum(isinstance(o, Gate) and len(o.qubits) == 1 and o.name != "rz" for o in operations)


@pytest.mark.parametrize("names", PULSES)
def test_each_two_qubit_gate_becomes_one_in_the_devices_direction(names):
    for seed in range(4):
        operations = [*random_gates(seed), Measure(1), *random_gates(seed + 2, 3), Measure(0)]
        assert pairs(native(operations, names)) == pairs(operations)
        directed = pairs(native(operations, names, ONE_WAY))
        assert set(directed) <= ONE_WAY
        assert list(map(set, directed)) == list(map(set, pairs(operations)))


@pytest.mark.parametrize("names", PULSES)
def test_a_run_takes_the_fewest_pulses(names):
    for theta, fewest in zip((0, pi / 2, pi, 0.7), PULSES[names], strict=True):
        for phases in [(0, 0), (0.3, 1.1), (pi, -pi / 2)]:
            gate = Gate("u3", (0,), (theta, *phases))
            assert pulses(native([gate, Measure(0)], names)) == fewest
            assert pulses(native([gate], names)) <= (fewest + 1 if fewest else 2)


@pytest.mark.parametrize("names", ["prx,cz", "gpi,gpi2,zz", "gpi,gpi2,ms", "rz,rx,cz"])
def test_angles_near_special_ones(names):
    for centre, offset in itertools.product([0, pi / 2, pi], [1e-14, -2e-13, 1e-12, 3e-9]):
        gate = Gate("u3", (0,), (centre + offset, 0.3, offset))
        native([gate, Gate("cz", (0, 1)), gate, Gate("rx", (2,), (centre + offset,))], names)


@pytest.mark.parametrize("names", ["prx,cz", "gpi,gpi2,zz"])
def test_a_phase_costs_no_pulse_until_the_end(names):
    layer = [Gate("rz", (0,), (0.3,)), Gate("cz", (0, 1))]
    assert pulses(native([*layer * 5, Measure(0), Measure(1)], names)) == 0


@pytest.mark.parametrize("names", PULSES)
def test_the_verifier_sees_any_gate_changed(names):
    operations = random_gates(1, layers=4)
    printed = list(native(operations, names, ONE_WAY))
    for at, gate in enumerate(printed):
        wrong = [[], [gate, Gate("rz", gate.qubits[-1:], (1e-7,))]]
        for i in range(len(gate.angles)):
            angles = (*gate.angles[:i], gate.angles[i] + 1e-7, *gate.angles[i + 1 :])
            wrong.append([replace(gate, angles=angles)])
        if gate.name in ("cx", "ecr"):
            wrong.append([replace(gate, qubits=gate.qubits[::-1])])
        for gates in wrong:
            assert not is_equivalent(operations, [*printed[:at], *gates, *printed[at + 1 :]])


@pytest.mark.parametrize("names", PULSES)
def test_native_gates_can_be_reversed(names):
    gates = native(random_gates(1, layers=3), names)
    assert distance_up_to_phase(matrix([*gates, *inverse(gates)]), np.eye(8)) < 1e-12


def test_a_pair_that_is_not_coupled_is_refused():
    with pytest.raises(ProqError, match="between qubits 0 and 2") as refusal:
        native([Gate("cx", (0, 2))], "rz,sx,ecr", frozenset({(0, 1)}))
    assert refusal.value.has_code(Code.NOT_IN_BASIS)
