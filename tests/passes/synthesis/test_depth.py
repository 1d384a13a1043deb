"""Two-qubit depth, as Qiskit counts it in the printed program. Oracles judge each circuit."""

import random
from functools import reduce
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli, random_clifford

import qasmproq
from qasmproq.passes.circuit import Circuit, Gate, Measure, cost_of, two_qubit_depth
from qasmproq.passes.gates import inverse
from qasmproq.passes.options import Options
from qasmproq.passes.scheduling import edge_colours, scheduled
from qasmproq.passes.subspace.forms import Stabilizer, Weight
from qasmproq.passes.synthesis.proposals import Context
from qasmproq.passes.synthesis.structured import split_and_shift
from qasmproq.passes.synthesis.structured.graph_search import graph_search
from qasmproq.passes.synthesis.structured.weight_rounds import weight_rounds
from qasmproq.passes.verification.overlapped_rounds import overlapped_rounds_error
from tests.oracle import assert_projects
from tests.passes import circuit_oracle
from tests.passes.circuit_oracle import STANDARD_GATES, random_columns
from tests.passes.synthesis.test_structured_costs import assert_projects_onto, assert_takes, check


def in_qiskit(operations, width):
    circuit = QuantumCircuit(width)
    for step in operations:
        if isinstance(step, Gate):
            circuit.append(STANDARD_GATES[step.name].base_class(*step.angles), step.qubits)
    return circuit


def depth(circuit):
    drawn = in_qiskit(circuit.operations, circuit.width + circuit.aux)
    layers = drawn.depth(lambda step: len(step.qubits) == 2)
    assert two_qubit_depth(circuit.operations) == layers
    return layers


def printed(text, width, tmp_path, **options):
    source = f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{width}] q;\n'
    (tmp_path / "in.qasm").write_text(f"{source}#pragma proq assert q in {text}\n")
    return qasmproq.compile(tmp_path / "in.qasm", **options).qasm


def graph_state(graph):
    rows = ("".join("X" if q == v else "IZ"[q in graph[v]] for q in sorted(graph)) for v in graph)
    return list(rows)


def assert_reads_generators(circuit, paulis):
    """U must take the state to 0, and every qubit must be read."""
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers([stim.PauliString(pauli) for pauli in paulis])
    before, read = simulator.canonical_stabilizers(), set()
    for step in circuit.operations:
        if isinstance(step, Measure):
            assert simulator.peek_z(step.qubit) == 1
            read.add(step.qubit)
        else:
            getattr(simulator, step.name.replace("sdg", "s_dag"))(*step.qubits)
    assert read == set(range(len(paulis)))
    assert simulator.canonical_stabilizers() == before


def golay_generators():
    """Shifts of (1 + x)(1 + x² + x⁴ + x⁵ + x⁶ + x¹⁰ + x¹¹), in X and in Z."""
    word = "1111100100101"
    rows = [("0" * shift + word).ljust(23, "0") for shift in range(11)]
    return [row.replace("0", "I").replace("1", letter) for letter in "XZ" for row in rows]


def with_ones(width, ones):
    return [sum(1 << qubit for qubit in chosen) for chosen in combinations(range(width), ones)]


@pytest.mark.parametrize(
    ("text", "width", "options", "gates", "layers"),
    [
        ("w(200)", 200, {}, 794, 30),
        ("weight(50, 25)", 50, {}, 323, 251),
        ("weight(50, 25)", 50, {"max_aux": 2}, 323, 151),
        ("weight(50, 25)", 50, {"max_aux": 6}, 323, 61),
        ("dicke(64, 2)", 64, {}, 858, 100),
    ],
)
def test_gates_and_depth(text, width, options, gates, layers):
    circuit = check(text, width, **options)
    assert cost_of(circuit).two_qubit_gates <= gates
    assert depth(circuit) <= layers
    assert circuit.aux <= options.get("max_aux", 1)


@pytest.mark.parametrize(
    ("graph", "layers"),
    [
        (nx.path_graph(9), 4),
        (nx.path_graph(130), 4),
        (nx.Graph(pairwise(random.Random(0).sample(range(40), 40))), 4),
        (nx.cycle_graph(31), 6),
        (nx.convert_node_labels_to_integers(nx.grid_2d_graph(11, 11)), 8),
    ],
)
def test_graph_states_take_a_layer_for_each_colour(graph, layers):
    paulis = graph_state(graph)
    circuit = check(f"stabilizers({', '.join(paulis)})", len(graph))
    assert cost_of(circuit).two_qubit_gates <= 2 * len(graph.edges)
    assert depth(circuit) <= layers
    assert_reads_generators(circuit, paulis)


@pytest.mark.parametrize("seed", range(6))
def test_edge_colours_differ_at_each_vertex(seed):
    graph = (
        nx.bipartite.random_graph(9, 9, 0.5, seed)
        if seed % 2
        else nx.gnm_random_graph(12, 40, seed)
    )
    edges = random.Random(seed).sample(list(graph.edges), len(graph.edges))
    colours = edge_colours(edges)
    ends = [
        (vertex, colour) for edge, colour in zip(edges, colours, strict=True) for vertex in edge
    ]
    assert len(set(ends)) == len(ends)
    if seed % 2:
        assert len(set(colours)) == max(degree for _, degree in graph.degree)


@pytest.mark.parametrize("seed", range(10))
def test_scheduling_keeps_the_unitary(seed):
    rng = random.Random(seed)
    names = rng.choices(["cx", "cz", "h", "s", "x", "y", "z"], [5, 5, 1, 1, 1, 1, 1], k=40)
    gates = [Gate(name, tuple(rng.sample(range(5), 1 + (name[0] == "c")))) for name in names]
    assert Operator(in_qiskit(scheduled(gates), 5)) == Operator(in_qiskit(gates, 5))


@pytest.mark.parametrize(
    ("text", "width", "ones", "aux"),
    [("weight(6, 2)", 6, 2, 6), ("weight(7, 4)", 7, 4, 2)],
)
def test_overlapped_rounds_project(text, width, ones, aux, tmp_path):
    qasm = printed(text, width, tmp_path, max_aux=aux)
    assert f"qubit[{min(aux, 3)}] proq_aux" in qasm
    basis = np.eye(1 << width)[:, with_ones(width, ones)]
    assert_projects(qasm, basis, random_columns(1 << width, 2))


def test_wide_overlapped_rounds_keep_one_weight():
    rng = random.Random(0)
    states = [sum(1 << q for q in rng.sample(range(21), k)) for k in (*range(22), 6, 6, 6)]
    vector = {state: 1 + index for index, state in enumerate(states)}
    kept = {state: value for state, value in vector.items() if state.bit_count() == 6}
    assert_takes(check("weight(21, 6)", 21, max_aux=4), vector, kept)


def test_overlapped_rounds_fail_verification_without_any_one_step():
    form = Weight(13, 4)
    steps = weight_rounds(form, Context(Options(), 13, None, spare_count=4)).test
    assert overlapped_rounds_error(steps, form) < 1e-10
    for at in range(len(steps)):
        assert overlapped_rounds_error(steps[:at] + steps[at + 1 :], form) > 1e-3


@pytest.mark.parametrize(("width", "ones", "halvings"), [(9, 2, 2), (13, 3, 2), (16, 4, 2)])
def test_halved_dicke_states(width, ones, halvings):
    gates = split_and_shift._preparation(width, ones, halvings)
    states = with_ones(width, ones)
    assert_takes(Circuit(width, 0, gates), {0: 1}, dict.fromkeys(states, len(states) ** -0.5))


@pytest.mark.parametrize(("width", "ones"), [(18, 2), (18, 16)])
def test_shallow_dicke_checks_project(width, ones):
    circuit = check(f"dicke({width}, {ones})", width)
    assert depth(circuit) < cost_of(circuit).two_qubit_gates / 3
    assert_projects_onto(circuit, dict.fromkeys(with_ones(width, ones), 1))


def test_the_search_finds_a_short_circuit_for_the_golay_state():
    paulis = [*golay_generators(), "Z" * 23]
    circuit = check(f"stabilizers({', '.join(paulis)})", 23, level=2)
    assert cost_of(circuit).two_qubit_gates <= 96
    assert_reads_generators(circuit, paulis)


@pytest.mark.parametrize(("count", "seed"), [(7, 0), (7, 1), (5, 2)])
def test_the_search_serves_any_stabilizer_group(count, seed):
    paulis = random_clifford(7, seed).to_labels(mode="S")[:count]
    form = Stabilizer(7, paulis)
    rotation = graph_search(form, Context(Options(level=2), None, None))
    readings = [Measure(qubit) for qubit in rotation.order[:count]]
    circuit = Circuit(7, 0, (*rotation.instructions, *readings, *inverse(rotation.instructions)))
    projector = reduce(np.matmul, [(np.eye(128) + Pauli(text).to_matrix()) / 2 for text in paulis])
    circuit_oracle.assert_projects(circuit, np.linalg.eigh(projector)[1][:, -form.rank :])


def test_a_repetition_code_is_cleared_in_a_tree():
    circuit = check(f"span(|{'011' * 11}>, |{'100' * 11}>)", 33)
    assert (cost_of(circuit).two_qubit_gates, depth(circuit)) == (64, 12)
    zero, one = (int(bits[::-1] * 11, 2) for bits in ("011", "100"))
    assert_takes(circuit, {zero: 1, one: 2j, zero ^ 64: 3, 0: 4}, {zero: 1, one: 2j})


def test_depth_buys_gates_only_at_its_rate():
    def circuit(gates, layers):
        return [Gate("cx", (q, q + 1)) for q in range(0, 2 * gates // layers, 2)] * layers

    ladder = circuit(80, 80)
    assert split_and_shift._best([ladder, circuit(120, 20), circuit(100, 20)]) == circuit(100, 20)
    assert split_and_shift._best([ladder, circuit(140, 10), circuit(100, 25)]) == ladder
    assert split_and_shift._best([ladder, circuit(80, 40)]) == circuit(80, 40)
