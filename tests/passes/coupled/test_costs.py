"""The two-qubit gates that a check takes on a graph."""

import random

import networkx as nx
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

from qasmproq.passes.circuit import Measure, cost_of, qubits_of
from qasmproq.passes.coupled.pipeline import place_check, place_readout
from qasmproq.passes.deferral import defer_measurements
from qasmproq.passes.local_projection import local_projections
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from tests.language.directives import subspace
from tests.passes.coupled import oracle
from tests.passes.coupled.oracle import calibrated, check, on, readout, two_qubit_gates
from tests.passes.predicates import dense, ghz, product, random_stabilizer, stabilizer

_HAMMING = ("___PPPP", "_PP__PP", "P_P_P_P")
STEANE = stabilizer(*("+" + row.replace("P", pauli) for pauli in "XZ" for row in _HAMMING))


def path(size):
    return calibrated(nx.path_graph(size))


def shuffled(qubits, seed=0):
    return random.Random(seed).sample(list(qubits), len(qubits))


def routed_by_qiskit(circuit, graph, layout):
    plain = QuantumCircuit(circuit.width + circuit.aux, len(circuit.operations))
    for index, operation in enumerate(circuit.operations):
        if isinstance(operation, Measure):
            plain.measure(operation.qubit, index)
        else:
            getattr(plain, operation.name.replace("u3", "u"))(*operation.angles, *operation.qubits)
    return transpile(
        plain,
        coupling_map=CouplingMap(list(graph.to_directed().edges)),
        basis_gates=["cx", "u"],
        initial_layout=layout[: plain.num_qubits],
        optimization_level=3,
        seed_transpiler=0,
    ).count_ops()["cx"]


def rounds_of_measurement(operations):
    rounds = {}
    for operation in operations:
        before = max(rounds.get(qubit, 0) for qubit in qubits_of(operation))
        rounds |= dict.fromkeys(qubits_of(operation), before + isinstance(operation, Measure))
    return max(rounds.values())


@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(100), nx.random_labeled_tree(30, seed=1), nx.grid_2d_graph(4, 5)],
    ids=["path", "tree", "grid"],
)
def test_ghz_follows_a_spanning_tree_in_any_order(graph):
    width, graph = len(graph), calibrated(graph)
    placement = on(graph, shuffled(graph))
    placed = check(product(ghz(width)), placement)
    assert two_qubit_gates(placed.operations) == 2 * (width - 1)
    oracle.assert_measures_group(placed, ghz(width).generators, placement)
    assert two_qubit_gates(readout(product(ghz(width)), placement).operations) == width - 1


def test_a_random_state_on_a_path():
    state, placement = dense(6, 1), on(path(6), range(6))
    placed = check(product(state), placement)
    assert two_qubit_gates(placed.operations) <= 70
    quick = place_check(oracle.whole(product(state)), placement, Options(), is_quick=True)
    oracle.assert_on_edges(quick.operations, placement.graph)
    assert two_qubit_gates(quick.operations) == pytest.approx(
        two_qubit_gates(placed.operations), rel=0.1
    )
    oracle.assert_checks(placed, [(range(6), state.basis @ state.basis.conj().T)], placement)


def test_a_graph_state_on_its_own_graph_takes_its_edges():
    graph = calibrated(nx.grid_2d_graph(5, 5))
    letters = ("".join("X" if b == a else "_Z"[b in graph[a]] for b in graph) for a in graph)
    form = stabilizer(*("+" + row for row in letters))
    assert two_qubit_gates(check(product(form), on(graph, graph)).operations) <= 2 * 40


@pytest.mark.parametrize(
    "predicate",
    [product(STEANE), product(random_stabilizer(14, 14, 0)), product(dense(4, 3))]
    + [subspace(text) for text in ("weight(5, 2)", "w(6)", "not ghz(4)")],
)
def test_a_check_is_shorter_than_one_routed_by_qiskit(predicate):
    graph, layout = path(predicate.width + 1), [*shuffled(range(predicate.width)), predicate.width]
    routed = routed_by_qiskit(build_check(predicate, Options()), graph, layout)
    assert two_qubit_gates(check(predicate, on(graph, layout[:-1])).operations) <= routed


@pytest.mark.parametrize("deferred", [False, True])
@pytest.mark.parametrize(
    "text", ["ghz(5)", "weight(5, 2)", "(not |11>) * (not |01>)", "|0+> * w(3)"]
)
def test_a_complete_graph_adds_nothing(text, deferred):
    predicate = subspace(text)
    circuit = build_check(predicate, Options(deferred=deferred))
    cost = cost_of(defer_measurements(circuit) if deferred else circuit)
    placement = on(calibrated(nx.complete_graph(12)), range(predicate.width))
    placed = check(predicate, placement, deferred=deferred)
    assert two_qubit_gates(placed.operations) <= cost.two_qubit_gates
    assert len(placed.aux) <= cost.aux


@pytest.mark.parametrize("free", [[], [1]])
def test_a_parity_crosses_one_qubit_in_six_gates(free):
    placement = on(path(3), [0, 2], free)
    placed = check(product(stabilizer("+ZZ")), placement, max_aux=0)
    assert (two_qubit_gates(placed.operations), placed.aux) == (6, frozenset())
    oracle.assert_measures_group(placed, ["+ZZ"], placement)


def test_a_deferred_result_crosses_a_qubit_that_was_read_in_one_gate():
    placed = check(subspace("|00>"), on(path(4), [0, 1]), deferred=True)
    assert two_qubit_gates(placed.operations) == 4


def test_bad_edges_and_bad_readers_are_avoided():
    graph = calibrated(nx.cycle_graph(6))
    graph.edges[2, 3]["error"] = 0.1
    pairs = {frozenset(qubits_of(o)) for o in check(product(ghz(6)), on(graph, graph)).operations}
    assert {2, 3} not in pairs
    graph.nodes[1]["misread"] = 0.3
    assert check(subspace("|0>"), on(graph, [0]), deferred=True).aux == {5}


@pytest.mark.parametrize(("text", "rounds"), [("ghz(8)", 1), ("weight(8, 1)", 2)])
def test_local_projections_that_commute_do_not_wait_for_each_other(text, rounds):
    ladder = calibrated(nx.ladder_graph(8))
    groups = local_projections(subspace(text), [(q, q + 1) for q in range(7)])
    placed = place_check(groups, on(ladder, range(8)), Options(max_aux=8))
    assert rounds_of_measurement(placed.operations) == rounds


def test_local_stabilizers_are_read_out_without_aux_qubits():
    groups = local_projections(product(ghz(6)), [(q, q + 1) for q in range(5)])
    placed = place_readout(groups, on(path(6), range(6)), Options())
    assert (two_qubit_gates(placed.operations), placed.aux) == (5, frozenset())
