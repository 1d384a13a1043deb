"""A marker says what it was given, and stays true or is not kept, whatever Qiskit does."""

import copy
import io
import pickle
import re

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, qpy, transpile
from qiskit.circuit import Parameter, Qubit
from qiskit.circuit.random import random_circuit
from qiskit.exceptions import QiskitError
from qiskit.primitives import StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Pauli, PauliList, StabilizerState, Statevector, random_statevector
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import MergeAdjacentBarriers, RemoveBarriers
from qiskit_aer import AerSimulator

import qasmproq
from qasmproq import ProqError, add_assertion, add_condition

LINE = GenericBackendV2(6, coupling_map=CouplingMap.from_line(6), control_flow=True, seed=1)


def rates(circuit, **options):
    report = qasmproq.run(circuit, exact=True, locate=False, **options)
    return {each.name: round(each.probability, 6) for each in report.assertions}


def saved_and_loaded(circuit):
    file = io.BytesIO()
    qpy.dump(circuit, file)
    return qpy.load(io.BytesIO(file.getvalue()))[0]


def one_plus():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.h(1)
    return circuit


@pytest.mark.parametrize(
    "predicate",
    [
        "|1+>",
        "|+1> with order=little",
        "(|10>\n + |11>)",
        Statevector(one_plus()),
        StabilizerState(one_plus()),
        ["XI", "-IZ"],
        [Pauli("-XZ"), "+XI"],
        PauliList(["XI", "-IZ"]),
        Pauli("-IZ"),
    ],
)
def test_text_has_the_first_qubit_leftmost_and_qiskits_objects_rightmost(predicate):
    circuit = one_plus()
    add_assertion(circuit, [0, 1], predicate, name="right")
    add_assertion(circuit, [1, 0], predicate, name="reversed")
    found = rates(circuit)
    assert found["right"] == 0 and found["reversed"] >= 0.5


def test_ways_to_list_qubits():
    a, b = QuantumRegister(2, "a"), QuantumRegister(1, "b")
    circuit = QuantumCircuit(a, b)
    circuit.x(0)
    circuit.h(2)
    for qubits in [range(3), [a, b], (a[0], 1, -1), np.arange(3), slice(None), circuit.qubits]:
        add_assertion(circuit, qubits, "|10+>")
    add_assertion(circuit, b[0], "|0>", name="tolerant", eps=0.6)
    assert list(rates(circuit).values()) == [0] * 6 + [0.5]
    assert qasmproq.run(circuit, exact=True).verdict == "pass"


@pytest.mark.parametrize(
    ("qubits", "predicate", "options", "message"),
    [
        ([0, 2], "|00>", {}, "no qubit 2"),
        ([0, -2], "|00>", {}, "listed twice"),
        ([], "|0>", {}, "no qubits"),
        ({0, 1}, "|00>", {}, "no order"),
        ([0.0], "|0>", {}, "names no qubit"),
        ("q", "|00>", {}, "names no qubit"),
        (Qubit(), "|0>", {}, "not in the circuit"),
        (0, "|00>", {}, "on 2 qubits"),
        (0, "|0> +", {}, "expected"),
        (0, "", {}, "expected"),
        (0, "|0> and |1>", {}, "rank 0"),
        (0, "|0>; x q[0];", {}, "end of the directive"),
        (0, "|0> // or\n or |1>", {}, "no comment"),
        (0, 'state("psi.npy")', {}, "cannot name a file"),
        (0, "apply(mine, |0>)", {}, "mine"),
        (0, "q == 1", {}, "add_condition"),
        (0, Statevector([1, 0, 0, 0]), {}, "on 2 qubits"),
        (0, Statevector([1, 0, 0]), {}, "not a state of qubits"),
        (0, Statevector([0, 0]), {}, "no state"),
        (0, Statevector([np.nan, 1]), {}, "no state"),
        (0, [0.6, 0.8], {}, "Statevector"),
        (0, "X", {}, "which end"),
        (0, None, {}, "no predicate"),
        (0, [], {}, "empty"),
        (0, ["iX"], {}, "sign"),
        (0, ["XX"], {}, "on 2 qubits"),
        (0, ["X", "Z"], {}, "commute"),
        (0, "|0>", {"name": "two words"}, "cannot name"),
        (0, "|0>", {"name": "in"}, "cannot name"),
        (0, "|0>", {"eps": 1}, "eps"),
        (0, "|0>", {"eps": "0.1"}, "eps"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(qubits, predicate, options, message):
    circuit = QuantumCircuit(2)
    with pytest.raises(ProqError, match=message):
        add_assertion(circuit, qubits, predicate, **options)
    assert not circuit.data and not circuit.metadata


@pytest.mark.parametrize(
    ("condition", "registers", "message"),
    [
        ("typo == 1", None, "typo"),
        ("q == 4", None, "never"),
        ("q[2] == 1", None, "index"),
        ("q in |00>", None, "add_assertion"),
        ("a == 1", {"a": [5]}, "no qubit 5"),
        ("input == 1", {"input": [0]}, "reserve"),
        ("q == 1", [0], "dict"),
    ],
)
def test_bad_conditions_are_refused_at_the_call(condition, registers, message):
    with pytest.raises(ProqError, match=message):
        add_condition(QuantumCircuit(2), condition, registers=registers)


def marked():
    """Each marker is asymmetric, and next to what a transpiler would like to move or take out."""
    circuit = QuantumCircuit(4)
    circuit.x(0)
    circuit.ry(0.7, 1)
    circuit.cx(1, 3)
    circuit.swap(0, 2)
    circuit.t(3)
    add_assertion(circuit, range(4), Statevector(circuit), name="whole")
    add_assertion(circuit, [2, 0], "|10>", name="pair")
    circuit.cx(2, 0)
    circuit.cx(3, 0)
    add_condition(circuit, "n == 2 - b[0]", registers={"n": [3, 0], "b": [1]}, name="sum")
    circuit.cx(3, 0)
    circuit.h(0)
    circuit.p(np.pi / 3, 0)
    add_assertion(circuit, 0, "|->", name="wrong")
    return circuit


def within_if(circuit):
    outer = QuantumCircuit(5, 1)
    outer.x(4)
    outer.measure(4, 0)
    with outer.if_test((0, 1)):
        outer.compose(circuit, [3, 0, 2, 1], inplace=True)
    return outer


def appended(operation):
    outer = QuantumCircuit(5)
    outer.append(operation, [4, 0, 3, 1])
    return outer


def routed(level, change=lambda circuit: circuit):
    def transpiled(circuit):
        circuit = change(circuit)
        circuit.measure_all()
        return transpile(circuit, LINE, optimization_level=level, seed_transpiler=level)

    return transpiled


CHANGES = {
    "copy": lambda c: copy.deepcopy(c.copy()),
    "pickle": lambda c: pickle.loads(pickle.dumps(c)),
    "qpy": saved_and_loaded,
    "compose": lambda c: QuantumCircuit(5).compose(c, [4, 0, 3, 1]),
    "tensor": lambda c: c.tensor(one_plus()),
    "reverse_bits": QuantumCircuit.reverse_bits,
    "append": appended,
    "decompose": lambda c: appended(c.to_instruction()).decompose(reps=3),
    "nested qpy": lambda c: saved_and_loaded(within_if(c)),
    "appended qpy": lambda c: saved_and_loaded(appended(c)),
    "if": within_if,
    "no backend": lambda c: transpile(c, basis_gates=["u", "cx"], optimization_level=3),
    "scheduled": lambda c: transpile(c, LINE, scheduling_method="alap", seed_transpiler=1),
    "islands": lambda c: transpile(
        c, coupling_map=[[0, 1], [1, 2], [2, 3], [4, 5]], basis_gates=["u", "cx"], seed_transpiler=1
    ),
    **{f"level {level}": routed(level) for level in range(4)},
    "routed if": routed(3, within_if),
    "routed qpy": routed(2, saved_and_loaded),
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("change", CHANGES)
def test_markers_follow_their_qubits(change):
    changed = CHANGES[change](marked())
    assert rates(changed) == {"whole": 0, "pair": 0, "sum": 0, "wrong": 0.25}


@pytest.mark.parametrize("seed", range(8))
def test_random_circuits_keep_their_markers_true_when_routed(seed):
    order = np.random.default_rng(seed).permutation(4).tolist()
    circuit, own = QuantumCircuit(4), QuantumCircuit(4)
    for part in range(2):
        layer = random_circuit(4, 2, max_operands=3, seed=2 * seed + part)
        own.compose(layer, inplace=True)
        circuit.compose(layer, order, inplace=True)
        add_assertion(circuit, order, Statevector(own))
    assert rates(routed(seed % 4)(circuit)) == {"assertion1": 0, "assertion2": 0}


def teleported():
    q, m = QuantumRegister(3, "q"), ClassicalRegister(2, "m")
    circuit = QuantumCircuit(q, m)
    circuit.h(0)
    circuit.cx(0, 2)
    circuit.x(1)
    circuit.measure([0, 1], m)
    add_assertion(circuit, 2, "|1> if m[0] else |0>", name="chosen")
    add_condition(circuit, "m == 2 + q[2]", name="mixed")
    add_condition(circuit, "m == 3", name="bits")
    return circuit


@pytest.mark.parametrize(
    "change",
    [
        QuantumCircuit.copy,
        saved_and_loaded,
        lambda c: QuantumCircuit(4, 3).compose(c, [3, 1, 0], [2, 0]),
        routed(3),
        routed(1, saved_and_loaded),
    ],
)
def test_markers_follow_their_bits(change):
    assert rates(change(teleported())) == {"chosen": 0, "mixed": 0, "bits": 0.5}


def test_a_counterexample_has_the_conditions_own_names():
    circuit = QuantumCircuit(4)
    circuit.h([3, 1])
    circuit.cx(3, 2)
    circuit.cx(1, 2)
    add_condition(circuit, "out == a + b", registers={"a": 3, "b": 1, "out": [2, 0]})
    (found,) = qasmproq.run(circuit, exact=True).assertions[0].inspection.counterexamples
    assert dict(found.values) == {"a": 1, "b": 1, "out": 0}
    assert qasmproq.compile(circuit).circuit.num_qubits >= 4


def test_a_marked_circuit_runs_as_it_is():
    for circuit in marked(), saved_and_loaded(marked()):
        assert Statevector(circuit) == Statevector(RemoveBarriers()(circuit))
        assert qasm3.loads(qasm3.dumps(circuit)).count_ops() == circuit.count_ops()
    circuit = teleported()
    assert set(AerSimulator().run(circuit).result().get_counts()) == {"10", "11"}
    assert set(StatevectorSampler().run([circuit]).result()[0].data.m.get_counts()) == {"10", "11"}


def test_a_drawing_names_the_marker_and_stays_narrow():
    drawing = str(marked().draw(fold=-1))
    assert "assert whole" in drawing and "assert pair" in drawing
    assert len(drawing.splitlines()[0]) < 200


def test_markers_stay_when_parameters_are_assigned():
    circuit = QuantumCircuit(1)
    circuit.ry(Parameter("a"), 0)
    add_assertion(circuit, 0, "|1>", name="one")
    assert rates(circuit.assign_parameters([np.pi / 2])) == {"one": 0.5}


def test_a_repeated_marker_gets_names_of_its_own():
    circuit = QuantumCircuit(1)
    circuit.x(0)
    add_assertion(circuit, 0, "|1>", name="one")
    twice = circuit.repeat(2)
    add_assertion(twice, 0, "any(1)", name="one_2")
    names = re.findall(r"assert (\w+):", qasmproq.dumps(twice))
    assert names == ["one", "one_3", "one_2"]
    assert rates(circuit.compose(circuit)) == {"one": 0, "one_2": 1}


def test_a_state_too_long_for_one_label_survives_qpy():
    circuit, state = QuantumCircuit(11), random_statevector(2**11, seed=1)
    add_assertion(circuit, range(11), state)
    (amplitudes,) = re.findall(r"state\(\[(.*)\]\)", qasmproq.dumps(saved_and_loaded(circuit)))
    assert [complex(each) for each in amplitudes.replace("im", "j").split(", ")] == list(state.data)


@pytest.mark.parametrize("method", ["inverse", "reverse_ops"])
@pytest.mark.parametrize("change", ["copy", "compose", "append", "no backend"])
def test_reversing_drops_markers_with_a_warning(method, change):
    with pytest.warns(UserWarning) as caught:
        text = qasmproq.dumps(getattr(CHANGES[change](marked()), method)())
    assert f"{method}() drops the marker `assert pair`" in str([str(w.message) for w in caught])
    assert "#pragma" not in text


def test_what_cannot_drop_a_marker_refuses_it():
    for change in (QuantumCircuit.control, QuantumCircuit.to_gate, lambda c: c.power(0.5)):
        with pytest.raises(QiskitError, match=r"[Gg]ate|non-unitary"):
            change(marked())
    with pytest.raises(ProqError, match=r"circuit.data\[0\]: .*inverse"):
        qasmproq.dumps(appended(marked()).inverse(annotated=True))


def test_what_a_marker_cannot_see_is_warned_of_on_export():
    with pytest.warns(UserWarning, match="loaded from QPY"):
        qasmproq.dumps(saved_and_loaded(marked()).reverse_ops())
    for change in (RemoveBarriers(), lambda c: c.remove_final_measurements(inplace=False)):
        with pytest.warns(UserWarning, match="is no longer in the circuit"):
            qasmproq.dumps(change(marked()))
    with pytest.warns(UserWarning, match="is no longer in the circuit"):
        qasmproq.dumps(MergeAdjacentBarriers()(marked()))
