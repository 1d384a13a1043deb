"""Each gate means on both simulators what it means to its vendor, whose matrix is the oracle."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Statevector

import qasmproq
from tests.programs import CORPUS, needs_corpus, program

QISKIT_GATES = library.get_standard_gate_name_mapping() | {
    "c3x": library.C3XGate(),
    "c3sqrtx": library.C3SXGate(),
    "rc3x": library.RC3XGate(),
}
QISKIT_NAMES = """id x y z h s sdg t tdg sx sxdg p rx ry rz u1 u2 u3 u cx cy cz ch csx cp crx cry
    crz cu1 cu3 cu swap iswap ecr rxx ryy rzz ccx cswap rccx rc3x c3x c3sqrtx""".split()  # noqa: SIM905
BRAKET_ANGLES = {
    **dict.fromkeys(("I", "Si", "Ti", "V", "Vi", "CNot", "CV", "CCNot", "ECR"), 0),
    **dict.fromkeys(("PhaseShift", "XX", "YY", "ZZ", "XY", "PSwap", "GPi", "GPi2"), 1),
    **dict.fromkeys(("CPhaseShift", "CPhaseShift00", "CPhaseShift01", "CPhaseShift10"), 1),
    "PRx": 2,
    "MS": 3,
}
BACKENDS = ["aer", "qdk"]


def qiskit_gate(name, random_angle):
    angles = [random_angle() for _ in QISKIT_GATES[name].params]
    gate = QISKIT_GATES[name].base_class(*angles)
    return name, angles, library.UnitaryGate(Operator(gate))


def braket_gate(name, random_angle):
    from braket.circuits import Gate

    angles = [random_angle() for _ in range(BRAKET_ANGLES[name])]
    matrix = Operator(getattr(Gate, name)(*angles).to_matrix()).reverse_qargs()
    return name.lower(), angles, library.UnitaryGate(matrix)


def failures(body, state, backend, qubits):
    """The shots in which Qiskit's circuit for undoing `state` does not leave zeros."""
    undoing = QuantumCircuit(qubits)
    undoing.append(library.StatePreparation(state.data, normalize=True).inverse(), range(qubits))
    undoing = transpile(undoing, basis_gates=["u", "cx"], optimization_level=0)
    lines = [call(i.name, i.params, [undoing.find_bit(q).index for q in i.qubits]) for i in undoing]
    source = program("\n".join([body, *lines, f"#pragma proq assert q in |0>^{qubits}"]), qubits)
    return qasmproq.run(source, shots=30, seed=1, backend=backend).assertions[0].failures


def call(gate, angles, qubits):
    arguments = f"({', '.join(str(float(angle)) for angle in angles)})" * bool(angles)
    return f"{gate}{arguments} {', '.join(f'q[{n}]' for n in qubits)};"


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_library_gate_plain_inverted_and_controlled(backend):
    choose = random.Random(1)

    def angle():
        return choose.choice([choose.uniform(-7, 7), choose.randint(-5, 5) * np.pi / 2])

    gates = [qiskit_gate(name, angle) for name in QISKIT_NAMES]
    gates += [braket_gate(name, angle) for name in BRAKET_ANGLES]
    lines, state = ["h q;"], Statevector.from_label("+++++")
    for name, angles, gate in gates:
        matrix, size = gate.to_matrix(), 2**gate.num_qubits
        inverse = np.kron(np.eye(size), np.diag([1, 0])) + np.kron(matrix.conj().T, np.diag([0, 1]))
        for modifiers, unitary in (("", matrix), ("ctrl @ inv @ ", inverse)):
            qubits = choose.sample(range(5), gate.num_qubits + bool(modifiers))
            lines.append(call(modifiers + name, angles, qubits))
            state = state.evolve(unitary, qubits)
    assert failures("\n".join(lines), state, backend, 5) == 0
    assert failures(lines[0], state, backend, 5) > 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_definitions_powers_and_the_faults_of_each_vendor(backend):
    body = """
        gate g(theta, alpha) a, b { ry(theta / 2) a; crz(alpha) a, b; }
        h q;
        g(-1, 7) q[0], q[1];
        h q[2]; h q[2]; rx(pi) q[2]; ry(-pi/2) q[2];
        cry(-0.9) q[0], q[2];
        negctrl @ pow(-2) @ g(0.4, -0.3) q[2], q[1], q[0];
        ctrl @ pow(0.5) @ x q[0], q[1];
        pow(1/3.0) @ swap q[0], q[2];
        ctrl @ gphase(-0.7) q[1];
        rz(-7 / 2) q[0];
        rx(1) q[0:-1];
        g(2, 1) q[2], q[1:-1:0];
    """

    def g(theta, alpha):
        circuit = QuantumCircuit(2)
        circuit.ry(theta / 2, 0)
        circuit.crz(alpha, 0, 1)
        return circuit.to_gate()

    oracle = QuantumCircuit(3)
    oracle.h(range(3))
    oracle.append(g(-1, 7), [0, 1])
    oracle.rx(np.pi, 2)
    oracle.ry(-np.pi / 2, 2)
    oracle.cry(-0.9, 0, 2)
    for _ in range(2):
        oracle.append(g(0.4, -0.3).inverse().control(ctrl_state=0, annotated=True), [2, 1, 0])
    oracle.csx(0, 1)
    oracle.append(library.SwapGate().power(1 / 3), [0, 2])
    oracle.p(-0.7, 1)
    oracle.rz(-3, 0)
    oracle.rx(1, range(3))
    oracle.append(g(2, 1), [2, 1])
    oracle.append(g(2, 1), [2, 0])
    assert failures(body, Statevector(oracle), backend, 3) == 0


def test_angles_and_powers_that_are_known_only_at_run_time():
    body = """
        gate g(t) a, b { cry(t / 2) a, b; }
        float f = -1.5; int n = -2; angle[4] a = 3 * pi / 2;
        h q;
        g(f) q[0], q[1]; crx(n) q[1], q[0]; g(a) q[1], q[0]; pow(n) @ t q[0];
    """
    oracle = QuantumCircuit(2)
    oracle.h([0, 1])
    oracle.cry(-0.75, 0, 1)
    oracle.crx(-2, 1, 0)
    oracle.cry(3 * np.pi / 4, 1, 0)
    oracle.sdg(0)
    assert failures(body, Statevector(oracle), "qdk", 2) == 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_program_may_have_its_own_gate_of_a_standard_name(backend):
    source = """OPENQASM 2.0;
        include "qelib1.inc";
        gate swap a, b { cx a, b; }
        qreg q[2];
        x q[0];
        swap q[0], q[1];
        #pragma proq assert q in |11>
    """
    assert qasmproq.run(source, shots=5, backend=backend).verdict == "pass"


@needs_corpus
@pytest.mark.parametrize("name", ["adder_n4", "qft_n4", "wstate_n3", "qaoa_n3"])
def test_public_programs_give_the_outcomes_that_qiskit_reads_in_them(name):
    path = CORPUS / "qasmbench" / f"{name}.qasm"
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    sources = {
        i.clbits[0]: circuit.find_bit(i.qubits[0]).index for i in circuit if i.name == "measure"
    }
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    expected = state.probabilities_dict([sources[bit] for bit in circuit.clbits])
    for outcome, count in qasmproq.run(path, shots=10_000, seed=1).counts.items():
        bits = "".join(part.partition("=")[2] for part in outcome.split())
        assert count / 10_000 == pytest.approx(expected[bits[::-1]], abs=0.02)
