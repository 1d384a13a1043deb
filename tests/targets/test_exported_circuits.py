"""Files as Qiskit, pytket, Cirq and PennyLane write them, judged by the vendor's own simulator."""

import functools
import re
from dataclasses import dataclass

import cirq
import numpy as np
import pytest
import pytket
import qiskit
from pytket.qasm import circuit_to_qasm_str
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeSherbrooke

import qasmproq

QISKIT_WRITERS = {2: qiskit.qasm2.dumps, 3: qiskit.qasm3.dumps}
# A path of coupled qubits in the middle of the device.
DEVICE_QUBITS = [62, 72, 81]


@dataclass(frozen=True)
class Export:
    """`state` is that of `qubits` at the end of `text`, the first of them most significant."""

    text: str
    qubits: str
    state: np.ndarray

    def asserting(self, state):
        amplitudes = ", ".join(f"{a.real:.15f}{a.imag:+.15f}im" for a in state)
        return f"{self.text}\n#pragma proq assert final: {self.qubits} in state([{amplitudes}])\n"


def from_qiskit(circuit, version):
    """For a circuit that ends in one state, whatever it has measured."""
    saving = circuit.copy()
    saving.save_statevector()
    simulator = AerSimulator(seed_simulator=1)
    runnable = qiskit.transpile(saving, simulator, optimization_level=0)
    state = simulator.run(runnable, shots=1).result().get_statevector()
    return Export(QISKIT_WRITERS[version](circuit), "q", state.reverse_qargs().data)


def entangling_circuit(*registers):
    circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(3, "q"), *registers)
    circuit.ry(0.7, 0)
    circuit.h(1)
    circuit.cx(0, 1)
    circuit.rx(1.1, 2)
    circuit.rzz(0.9, 1, 2)
    return circuit


def qiskit_gates(version):
    circuit = entangling_circuit()
    circuit.u(0.3, 0.5, 0.7, 0)
    circuit.cu(0.2, 0.4, 0.6, 0.8, 0, 2)
    circuit.sxdg(1)
    circuit.csx(1, 0)
    circuit.rxx(0.4, 0, 2)
    circuit.ryy(0.6, 1, 2)
    circuit.ecr(0, 1)
    circuit.iswap(1, 2)
    circuit.rccx(0, 1, 2)
    circuit.cswap(2, 0, 1)
    circuit.mcp(0.5, [0, 1], 2)
    circuit.append(qiskit.circuit.library.RYGate(0.8).control(1, ctrl_state=0), [2, 1])
    return from_qiskit(circuit, version)


def qiskit_delay(version):
    circuit = entangling_circuit()
    circuit.delay(160, 1)
    circuit.barrier()
    circuit.t(1)
    return from_qiskit(circuit, version)


def qiskit_empty_registers(version):
    empty = qiskit.QuantumRegister(0, "spare"), qiskit.ClassicalRegister(0, "unused")
    return from_qiskit(entangling_circuit(*empty), version)


def qiskit_teleportation(version):
    z_bit, x_bit = qiskit.ClassicalRegister(1, "mz"), qiskit.ClassicalRegister(1, "mx")
    circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(3, "q"), z_bit, x_bit)
    circuit.u(0.9, 0.4, 0, 0)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.cx(0, 1)
    circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((x_bit, 1)):
        circuit.x(2)
    with circuit.if_test((z_bit, 1)):
        circuit.z(2)
    circuit.reset([0, 1])
    circuit.cx(2, 0)
    return from_qiskit(circuit, version)


def qiskit_control_flow():
    bits = qiskit.ClassicalRegister(3, "c")
    circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(3, "q"), bits)
    circuit.x([0, 1])
    circuit.measure([0, 1], [0, 1])
    with circuit.while_loop((bits[1], True)):
        circuit.h(1)
        circuit.measure(1, 1)
    with circuit.for_loop(range(1, 6, 2)) as angle:
        circuit.ry(angle, 2)
    with circuit.if_test(expr.equal(expr.bit_not(bits), 6)) as otherwise:
        circuit.ch(2, 1)
    with otherwise:
        circuit.x(1)
    with circuit.if_test(expr.logic_and(expr.bit_xor(bits[0], bits[2]), expr.less(bits, 2))):
        circuit.s(1)
    with circuit.switch(bits) as case:
        with case(0, 4):
            circuit.y(0)
        with case(1):
            circuit.rx(0.6, 0)
        with case(case.DEFAULT):
            circuit.h(0)
    return from_qiskit(circuit, 3)


def qiskit_on_a_device(version):
    circuit = entangling_circuit()
    mapped = qiskit.transpile(
        circuit, FakeSherbrooke(), initial_layout=DEVICE_QUBITS, seed_transpiler=1
    )
    assert mapped.num_qubits == 127
    operand = "q[{}]" if version == 2 else "${}"
    qubits = ", ".join(map(operand.format, mapped.layout.final_index_layout()))
    state = Statevector(circuit).reverse_qargs().data
    return Export(QISKIT_WRITERS[version](mapped), qubits, state)


def pytket_gates(header):
    circuit = pytket.Circuit(3).H(0).Ry(0.3, 1).CX(0, 2).ZZPhase(0.3, 1, 2)
    if header == "hqslib1":
        circuit.PhasedX(0.2, 0.3, 2).ZZMax(0, 1)
    circuit.TK1(0.1, 0.2, 0.3, 1).V(1).SXdg(0).CRz(0.4, 0, 1).CU1(0.7, 2, 0)
    circuit.XXPhase(0.2, 0, 1).YYPhase(0.6, 0, 2).ISWAP(0.3, 1, 2).TK2(0.1, 0.2, 0.3, 0, 1)
    circuit.CCX(0, 1, 2).CH(2, 1).SWAP(0, 2).T(0)
    return Export(circuit_to_qasm_str(circuit, header=header), "q", circuit.get_statevector())


def pytket_classical_expressions():
    circuit = pytket.Circuit(3).X(0)
    syndrome, flags = circuit.add_c_register("syn", 2), circuit.add_c_register("flags", 2)
    circuit.Measure(circuit.qubits[0], syndrome[0]).Measure(circuit.qubits[1], syndrome[1])
    circuit.add_c_setreg(2, flags)
    circuit.add_clexpr_from_logicexp(syndrome ^ flags, flags.to_list())
    circuit.Ry(0.3, 1, condition_bits=flags.to_list(), condition_value=3)
    circuit.H(2, condition=syndrome[0] ^ syndrome[1])
    circuit.X(0, condition=flags[0] ^ flags[1])
    circuit.add_clexpr_from_logicexp(syndrome[0] & flags[1], [syndrome[1]])
    circuit.CX(1, 2, condition=syndrome[1])
    circuit.S(2)
    # pytket simulates no measurement, so it gets the gates whose conditions hold.
    state = pytket.Circuit(3).X(0).Ry(0.3, 1).H(2).CX(1, 2).S(2).get_statevector()
    return Export(circuit_to_qasm_str(circuit, header="hqslib1"), "q", state)


def from_cirq(circuit, version):
    state = cirq.Simulator(dtype=np.complex128, seed=1).simulate(circuit).final_state_vector
    return Export(circuit.to_qasm(version=f"{version}.0"), "q", state)


def cirq_gates(version):
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(
        [cirq.H(a), cirq.X(b) ** 0.3, cirq.Y(c) ** -0.5, cirq.CZ(a, b) ** 0.4, cirq.X(a) ** -0.5],
        cirq.PhasedXZGate(x_exponent=0.2, z_exponent=0.3, axis_phase_exponent=0.4)(c),
        [cirq.ISWAP(b, c), cirq.FSimGate(0.3, 0.5)(a, c), cirq.ZZ(a, b) ** 0.7, cirq.I(b)],
        [cirq.CCZ(a, b, c), cirq.CSWAP(c, a, b), cirq.T(a) ** -1],
    )
    return from_cirq(circuit, version)


def cirq_feed_forward(version):
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(
        [cirq.ry(0.9)(a), cirq.H(b), cirq.CX(b, c), cirq.CX(a, b), cirq.H(a)],
        [cirq.measure(a, key="z"), cirq.measure(b, key="x")],
        [cirq.X(c).with_classical_controls("x"), cirq.Z(c).with_classical_controls("z")],
        [cirq.reset(a), cirq.reset(b), cirq.CX(c, a)],
    )
    return from_cirq(circuit, version)


def pennylane_global_phase():
    """PennyLane is no dependency, so this is its form of text with Qiskit's state."""
    gates = "ry(0.7) q[0];\ngphase(0.25) ;\ncx q[0],q[1];\nu1(0.4) q[1];\n"
    text = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n{gates}'
    circuit = qiskit.qasm2.loads(text.replace("gphase(0.25) ;", ""))
    return Export(text, "q", Statevector(circuit).reverse_qargs().data)


IN_BOTH_VERSIONS = [
    qiskit_gates,
    qiskit_delay,
    qiskit_empty_registers,
    qiskit_teleportation,
    qiskit_on_a_device,
    cirq_gates,
    cirq_feed_forward,
]
EXPORTS = {
    **{f"{f.__name__}_{v}": functools.partial(f, v) for f in IN_BOTH_VERSIONS for v in (2, 3)},
    "qiskit_control_flow": qiskit_control_flow,
    "pytket_qelib1": functools.partial(pytket_gates, "qelib1"),
    "pytket_hqslib1": functools.partial(pytket_gates, "hqslib1"),
    "pytket_classical_expressions": pytket_classical_expressions,
    "pennylane_global_phase": pennylane_global_phase,
}


@pytest.fixture(scope="module", params=EXPORTS)
def export(request):
    return EXPORTS[request.param]()


def halfway_to_orthogonal(state):
    """A state whose assertion `state` fails with probability 1/2."""
    other = np.roll(state, 1) + 0.1
    other -= np.vdot(state, other) * state
    return (state + other / np.linalg.norm(other)) / np.sqrt(2)


def test_the_file_compiles_and_keeps_its_lines(export):
    assert qasmproq.compile(export.text).qasm == export.text
    compiled = qasmproq.compile(export.asserting(export.state))
    assert [assertion.name for assertion in compiled.assertions] == ["final"]
    assert set(export.text.splitlines()) <= set(compiled.qasm.splitlines())


@pytest.mark.parametrize("exact", [False, True], ids=["sampled", "exact"])
def test_the_vendors_state_passes(export, exact):
    report = qasmproq.run(export.asserting(export.state), exact=exact, shots=60, seed=1)
    assert report.verdict == "pass"


@pytest.mark.parametrize("exact", [False, True], ids=["sampled", "exact"])
def test_another_state_fails(export, exact):
    source = export.asserting(halfway_to_orthogonal(export.state))
    (finding,) = qasmproq.run(source, exact=exact, shots=60, seed=1).assertions
    assert finding.verdict == "fail"
    assert finding.probability == pytest.approx(0.5, abs=1e-7 if exact else 0.35)


def test_what_is_inferred_holds_and_catches_a_change(export):
    inferred = qasmproq.infer(export.text)
    assert qasmproq.run(inferred.qasm, exact=True).verdict == "pass"
    lines = inferred.qasm.splitlines()
    qubit = re.sub(r"^q$", "q[0]", export.qubits.split(",")[0])
    lines.insert(inferred.assertions[-1].line - 1, f"U(1, 2, 3) {qubit};")
    assert qasmproq.run("\n".join(lines), exact=True).verdict == "fail"
