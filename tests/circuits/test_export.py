"""An export means what its circuit does, as Qiskit works that out."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Clbit, Gate, Parameter, ParameterVector, Qubit, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_unitary,
)
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qasmproq
from qasmproq import ProqError, add_assertion, add_condition
from qasmproq.cli.main import main


def holds(circuit, **options):
    report = qasmproq.run(circuit, exact=True, locate=False, **options)
    return all(each.probability < 1e-12 for each in report.assertions) and report.verdict == "pass"


def test_every_standard_gate_keeps_its_matrix_and_phase():
    circuit, random = QuantumCircuit(4, global_phase=0.3), np.random.default_rng(1)
    for gate in library.get_standard_gate_name_mapping().values():
        if isinstance(gate, Gate):
            bound = gate.base_class(*random.uniform(-3, 3, len(gate.params)))
            circuit.append(bound, random.permutation(4)[: gate.num_qubits].tolist())
    assert Operator(qasmproq.compile(circuit).circuit) == Operator(circuit)
    add_assertion(circuit, range(4), Statevector(circuit))
    assert holds(circuit)


def impostor(name):
    body = QuantumCircuit(3, name=name, global_phase=0.4)
    body.ry(0.3, 0)
    body.cx(0, 2)
    return body.to_gate()


@pytest.mark.parametrize(
    "operation",
    [
        library.QFTGate(3),
        library.UnitaryGate(random_unitary(4, seed=1)),
        library.PermutationGate([1, 2, 0]),
        library.PauliEvolutionGate(SparsePauliOp("XYZ"), 0.3),
        library.DiagonalGate([1, 1j, -1, 1]),
        library.MCXGate(3, ctrl_state="001"),
        library.MCPhaseGate(0.3, 2),
        library.CHGate(ctrl_state=0),
        library.RYGate(0.4).control(2, annotated=True),
        library.StatePreparation([0.6, 0, 0, 0.8j]),
        library.LinearFunction([[1, 1], [0, 1]]),
        random_clifford(3, seed=1),
        impostor("ccx"),
        impostor("my gate²").control(),
    ],
    ids=lambda operation: operation.name,
)
def test_library_gates(operation):
    circuit = QuantumCircuit(4)
    for qubit in range(4):
        circuit.u(0.5 + qubit, 0.2, 0.1, qubit)
    circuit.append(operation, [2, 0, 3, 1][: operation.num_qubits])
    state = Statevector(circuit)
    assert Statevector(qasmproq.compile(circuit).circuit).equiv(state)
    add_assertion(circuit, range(4), state)
    assert holds(circuit)


def test_initialize_resets_first():
    circuit = QuantumCircuit(2)
    circuit.h([0, 1])
    circuit.initialize([0, 0.6, 0, 0.8j])
    add_assertion(circuit, [0, 1], "0.6|10> + 0.8im*|11>")
    assert holds(circuit)


def test_an_opaque_gate_is_refused_by_its_index():
    circuit = QuantumCircuit(1)
    circuit.x(0)
    circuit.append(Gate("secret", 1, []), [0])
    with pytest.raises(ProqError, match=r"circuit.data\[1\]: `secret` has no definition"):
        qasmproq.dumps(circuit)


def test_angles_are_exact():
    angles = [np.pi / 2 + 1e-13, 1e-300, -3 * np.pi / 8, 0.1 + 0.2, 1e17]
    circuit = QuantumCircuit(1)
    for angle in angles:
        circuit.rz(angle, 0)
    assert "rz(-3*pi/8) q[0];" in qasmproq.dumps(circuit)
    assert [each.params[0] for each in qasmproq.compile(circuit).circuit.data] == angles


def test_names_that_openqasm_reserves():
    qubits = [QuantumRegister(1, name) for name in ("input", "x", "i", "w", "my reg", "x_")]
    circuit = QuantumCircuit(*qubits, ClassicalRegister(1, "output"), ClassicalRegister(0, "none"))
    circuit.add_bits([Clbit()])
    t, odd = Parameter("t"), Parameter("$\\beta_1$")
    circuit.rx(t + odd, 1)
    circuit.measure(1, 1)
    add_assertion(circuit, [1, 3], "i*|1> * (|0> + 0*w(1))")
    add_condition(circuit, "x == 1 && x_ + i + w == 0")
    assert holds(circuit, inputs={t: 3, odd: np.pi - 3})
    assert qasmproq.compile(circuit).circuit.parameters == circuit.parameters


def test_loose_qubits_keep_their_order():
    circuit = QuantumCircuit([Qubit()], QuantumRegister(2, "a"))
    circuit.x(0)
    assert Statevector(qasmproq.compile(circuit).circuit) == Statevector(circuit)


def test_parameter_expressions():
    a, b = Parameter("a"), Parameter("b")
    angles = [a - (b - a) / 2, -(a**2), a / (b * a), (a + 1).sin() * b.exp(), 2 ** (a - b)]
    angles += [(a / 4).arccos(), a / (2 / b), (-a) ** 3, 1 - (a + b)]
    circuit = QuantumCircuit(3, global_phase=a)
    for k, angle in enumerate(angles):
        circuit.ry(angle, k % 3)
    add_assertion(circuit, range(3), Statevector(circuit.assign_parameters([0.7, 1.9])))
    assert holds(circuit, inputs={a: 0.7, b: 1.9})
    assert not holds(circuit, inputs={a: 1.9, b: 0.7})
    for device in None, FakeManilaV2():
        loaded = qasmproq.compile(circuit, device=device).circuit.assign_parameters([0.7, 1.9])
        result = AerSimulator().run(loaded, shots=50).result()
        assert all(set(key) == {"0"} for key in result.get_counts())


def test_control_flow():
    c = ClassicalRegister(3, "c")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), c)
    with circuit.for_loop(range(3, 0, -1)) as k:
        circuit.rx(k * np.pi / 6, 0)
    circuit.measure(0, 0)
    with circuit.switch(c) as case:
        with case(0, 2):
            circuit.x(2)
        with case(1):
            circuit.x(1)
            add_assertion(circuit, [1, 2], "|10>")
        with case(case.DEFAULT):
            circuit.h(2)
    circuit.measure(1, 1)
    number = circuit.add_var("n", expr.bit_xor(expr.bit_not(c), expr.lift(1, types.Uint(3))))
    with circuit.if_test(expr.logic_and(expr.equal(number, 5), c[1])) as otherwise:
        circuit.x(2)
    with otherwise:
        circuit.h(2)
    with circuit.while_loop((c[0], 1)):
        circuit.x(0)
        circuit.measure(0, 0)
    circuit.delay(16, 0)
    circuit.measure(2, 2)
    report = qasmproq.run(circuit, exact=True)
    assert (report.verdict, report.counts) == ("pass", pytest.approx({"c=011": 1}))
    with pytest.raises(ProqError, match="Qiskit cannot load the compiled program"):
        _ = qasmproq.compile(circuit).circuit


def test_a_compiled_loop_loads_with_no_parameter():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(1, 4)) as k:
        circuit.rx(k * np.pi / 6, 0)
    add_assertion(circuit, 0, "|1>")
    loaded = qasmproq.compile(circuit).circuit
    assert AerSimulator().run(loaded, shots=10).result().get_counts() == {"0": 10}


def ansatz():
    theta, t = ParameterVector("θ", 12), Parameter("t")
    inner = QuantumCircuit(2, name="layer")
    for k, parameter in enumerate(theta):
        inner.ry(parameter * t if k == 5 else parameter, k % 2)
        inner.cx(k % 2, 1 - k % 2)
    circuit = QuantumCircuit(2, global_phase=Parameter("phase"))
    circuit.append(inner.to_gate(), [1, 0])
    return circuit


def test_the_compiled_circuit_has_the_sources_own_parameters():
    circuit, values = ansatz(), np.linspace(0.1, 2.9, 14)
    loaded = qasmproq.compile(circuit).circuit
    assert list(loaded.parameters) == list(circuit.parameters)
    expected = Statevector(circuit.assign_parameters(values))
    for binding in values, dict(zip(circuit.parameters, values, strict=True)):
        assert Statevector(loaded.assign_parameters(binding)) == expected
    from_text = qasmproq.compile(qasmproq.dumps(circuit)).circuit
    assert Statevector(from_text.assign_parameters(values)) == expected


def test_parameters_are_bound_by_position_on_a_device():
    circuit, values, backend = ansatz(), np.linspace(0.1, 2.9, 14), FakeManilaV2()
    add_assertion(circuit, [0, 1], Statevector(circuit.assign_parameters(values)))
    compiled = qasmproq.compile(circuit, device=backend)
    assert list(compiled.circuit.parameters) == list(circuit.parameters)
    bound = compiled.circuit.assign_parameters(values)
    counts = AerSimulator().run(bound).result().get_counts()
    assert list(counts) == ["00"]


def test_a_gates_arguments_are_not_swapped_in_loading():
    source = 'include "stdgates.inc"; gate g(t, a) q { ry(t) q; rz(a) q; } qubit q; g(0.3, 1.1) q;'
    expected = QuantumCircuit(1)
    expected.ry(0.3, 0)
    expected.rz(1.1, 0)
    assert Operator(qasmproq.compile(source).circuit) == Operator(expected)


def ghz(fault=False):
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.cx(0, 1)
    add_assertion(circuit, [0, 1], "|00> + |11>", name="bell")
    circuit.s(2)
    (circuit.cy if fault else circuit.cx)(1, 2)
    add_assertion(circuit, range(3), Statevector([1, 0, 0, 0, 0, 0, 0, 1]), name="ghz")
    return circuit


def test_slices_have_no_one_circuit():
    compiled = qasmproq.compile(ghz(), method="slices")
    assert list(compiled.slice_circuits) == ["bell", "ghz"]
    with pytest.raises(ProqError, match="slice_circuits"):
        _ = compiled.circuit


def test_suspects_name_their_instruction(tmp_path, capsys):
    report = qasmproq.run(ghz(fault=True), exact=True)
    failed = report.assertions[1]
    assert (failed.instruction, failed.instructions) == (5, (0, 1, 2, 3, 4, 5))
    assert failed.suspects[0].instruction == 4
    assert "(instruction 4)" in report.render() and "instruction 4" in report.render("html")
    (tmp_path / "ghz.qasm").write_text(qasmproq.dumps(ghz(fault=True)))
    assert main(["run", str(tmp_path / "ghz.qasm"), "--exact", "--format", "json"]) == 1
    assert json.loads(capsys.readouterr().out)["assertions"][1]["suspects"][0]["instruction"] == 4


def test_infer_takes_a_circuit():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    inferred = qasmproq.infer(circuit)
    assert inferred.assertions and qasmproq.run(inferred.qasm, exact=True).verdict == "pass"


def test_the_manuals_examples(capsys):
    page = (Path(__file__).parents[2] / "docs" / "qiskit.md").read_text()
    names = {}
    exec("".join(re.findall(r"(?s)```python\n(.*?)```", page)), names)
    assert "PASS  bell" in capsys.readouterr().out
    assert len(qasmproq.check(names["circuit"]).assertions) == 3
    assert re.search(r"(?s)```qasm\n(.*?)```", page)[1] in qasmproq.dumps(names["circuit"])


@pytest.mark.parametrize(("fault", "is_transpiled"), [(False, True), (True, False)])
def test_from_a_circuit_to_a_verdict_on_a_fake_backend(fault, is_transpiled):
    backend, circuit = FakeManilaV2(), ghz(fault)
    if is_transpiled:
        circuit = transpile(circuit, backend, initial_layout=[4, 2, 0], seed_transpiler=1)
    if not fault:
        qasmproq.check(circuit)
    compiled = qasmproq.compile(circuit, device=backend)
    sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": 1}})
    report = qasmproq.report(compiled, sampler.run([compiled.circuit]).result())
    assert [each.verdict for each in report.assertions] == ["pass", "fail" if fault else "pass"]
    assert report.assertions[1].instruction == len(circuit.data) - 1
