"""Two-qubit gates per check on a coupling graph. The oracle judges every circuit counted."""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from qasmproq.passes.circuit import Circuit, Gate, Measure, qubits_of
from qasmproq.passes.decomposition.gate_decomposition import decompose
from qasmproq.passes.gates import inverse
from qasmproq.passes.options import Options
from qasmproq.passes.plan import Part, Stage
from qasmproq.passes.subspace.forms import Dense, Dicke, Factor, Sparse, Weight
from qasmproq.passes.synthesis.coupled.coupled_fit import coupled_fit
from qasmproq.passes.synthesis.coupled.index_flag import flag_index_bound
from qasmproq.passes.synthesis.coupled.side_sweep import side_sweep
from qasmproq.passes.synthesis.coupled.steiner_compression import steiner_compression
from qasmproq.passes.synthesis.coupled.strategies import COUPLED_CHECK_STRATEGIES
from qasmproq.passes.synthesis.coupled.support_flag import support_flag
from qasmproq.passes.synthesis.coupled.w_tree import w_tree
from qasmproq.passes.synthesis.coupled.weight_search import weight_search
from qasmproq.passes.synthesis.coupled.weight_spreading import weight_spreading
from qasmproq.passes.synthesis.proposals import Context
from qasmproq.passes.verification.verdict import part_error
from tests.passes.circuit_oracle import assert_projects, random_columns
from tests.passes.predicates import dense, w
from tests.passes.synthesis.test_dense_costs import chain_state, circuit_state


def even(graph):
    nx.set_edge_attributes(graph, 0.003, "error")
    return graph


def path(size):
    return even(nx.path_graph(size))


def fork(size):
    """Three arms from one qubit, as on a heavy-hex lattice."""
    trunk = size - (size - 1) // 3
    graph = nx.path_graph(trunk)
    nx.add_path(graph, [trunk // 2, *range(trunk, size)])
    return even(graph)


def grid(size):
    """Two qubits wide."""
    whole = nx.convert_node_labels_to_integers(nx.grid_2d_graph(size, 2))
    return even(whole.subgraph(range(size)).copy())


def basis_by_numpy(form):
    if isinstance(form, Dense):
        return form.basis
    identity = np.eye(1 << form.width)
    if isinstance(form, Sparse):
        return identity[:, form.states] @ form.basis
    states = identity[:, np.bitwise_count(np.arange(len(identity))) == form.ones]
    return (
        states if isinstance(form, Weight) else states.sum(1, keepdims=True) / len(states.T) ** 0.5
    )


def context_for(form, graph, to_beat=math.inf):
    spare = form.width if form.width in graph else None
    return Context(Options(), spare, lambda form: None, lambda: to_beat)


def stage_of(strategy, form, graph):
    context = context_for(form, graph)
    if strategy in COUPLED_CHECK_STRATEGIES:
        stage = strategy(form, graph, context)
    else:
        rotation = strategy(form, graph.subgraph(range(form.width)).copy(), context)
        test = flag_index_bound(rotation.order, form.rank, graph, context.spare)
        stage = Stage(rotation.instructions, test)
    return Stage(decompose(stage.rotation), decompose(stage.test))


def is_verified(stage, form):
    factor = Factor(tuple(range(form.width)), form)
    return part_error(Part(factor, (form,), True, (stage,))) < 5e-9


def links_of(strategy, form, graph):
    """The pairs of the check. Past 11 qubits only the compiler's own verification can judge it."""
    stage = stage_of(strategy, form, graph)
    operations = stage.rotation + stage.test + inverse(stage.rotation)
    if form.width <= 11:
        circuit = Circuit(form.width, len(graph) - form.width, operations)
        assert_projects(circuit, basis_by_numpy(form))
    assert is_verified(stage, form)
    links = [qubits_of(each) for each in operations if len(qubits_of(each)) == 2]
    assert all(graph.has_edge(*link) for link in links)
    return links


def gates(strategy, form, graph):
    return len(links_of(strategy, form, graph))


SHAPES = pytest.mark.parametrize("shape", [path, fork, grid])


@SHAPES
@pytest.mark.parametrize(
    ("width", "rank", "limit"),
    [(2, 1, 2), (2, 2, 4), (3, 1, 6), (3, 3, 19), (4, 1, 14), (4, 3, 43), (4, 8, 68), (6, 1, 64)],
)
def test_random_subspaces(shape, width, rank, limit):
    assert gates(coupled_fit, dense(width, rank), shape(width)) <= limit


@pytest.mark.parametrize(("width", "rank", "limit"), [(2, 3, 7), (3, 5, 25), (4, 15, 41)])
def test_ranks_above_half_flag_the_spare_qubit(width, rank, limit):
    assert gates(coupled_fit, dense(width, rank), path(width + 1)) <= limit


@pytest.mark.parametrize("rank", range(1, 16))
def test_the_flag_keeps_the_first_states_of_a_scattered_index(rank):
    order = (3, 0, 4, 1, 2)
    test = flag_index_bound(order, rank, fork(5), None)
    first = np.eye(32)[:, :rank].reshape((2,) * 5 + (rank,))
    assert_projects(Circuit(5, 0, test), np.moveaxis(first, range(5), order).reshape(32, rank))
    assert all(fork(5).has_edge(*qubits_of(each)) for each in test if len(qubits_of(each)) == 2)


@pytest.mark.parametrize(
    ("strategy", "width", "shape", "limit"),
    [(coupled_fit, 7, grid, 130), (side_sweep, 8, fork, 270), (side_sweep, 9, path, 540)],
)
def test_larger_states(strategy, width, shape, limit):
    assert gates(strategy, dense(width, 1), shape(width)) <= limit


def test_a_fit_gives_up_at_its_rivals_count():
    form = dense(5, 1)
    assert coupled_fit(form, path(5), context_for(form, path(5), to_beat=13)) is None


@pytest.mark.parametrize("width", [5, 12])
def test_a_chain_of_bond_two_costs_a_constant_per_qubit(width):
    assert gates(side_sweep, Dense(chain_state(width, 2)), path(width)) <= 2 * (2 * width - 3)


@pytest.mark.parametrize("shape", [path, fork])
def test_one_layer_along_a_tree_is_undone_gate_by_gate(shape):
    links = list(nx.bfs_edges(shape(6), 0))
    assert gates(side_sweep, Dense(circuit_state(6, links)), shape(6)) <= 2 * len(links)


@pytest.mark.parametrize(
    ("width", "ones", "shape", "limit"),
    [(4, 2, path, 14), (6, 3, path, 38), (6, 3, grid, 40), (8, 4, fork, 88), (16, 2, path, 140)],
)
def test_dicke_states(width, ones, shape, limit):
    assert gates(side_sweep, Dicke(width, ones), shape(width)) <= limit


@SHAPES
@pytest.mark.parametrize("width", [3, 7, 100])
def test_w_states_with_any_amplitudes_and_flips(shape, width):
    states = tuple(sorted(state ^ 0b101 for state in w(width).states))
    form = Sparse(width, states, random_columns(width, 1))
    assert gates(w_tree, form, shape(width)) == 2 * (2 * width - 3)


@pytest.mark.parametrize(
    ("width", "size", "rank", "shape", "limit"),
    [(8, 3, 1, fork, 30), (8, 4, 2, grid, 36), (8, 4, 3, path, 64), (70, 3, 1, path, 400)],
)
def test_sparse_subspaces(width, size, rank, shape, limit):
    rng = np.random.default_rng(0)
    states = sorted(int("".join(map(str, row)), 2) for row in rng.integers(2, size=(size, width)))
    form = Sparse(width, tuple(states), random_columns(size, rank))
    assert gates(steiner_compression, form, shape(width)) <= limit


@SHAPES
@pytest.mark.parametrize(
    ("width", "states", "limit"),
    [
        (4, [i for i in range(16) if i < 11], 27),
        (6, [i for i in range(64) if i >> 3 < i & 7], 86),
        (6, [3, 17, 22, 40, 61], 45),
        (14, [5, 1000, 7777, 9001, 16000], 160),
    ],
    ids=["bound", "comparison", "few", "wide"],
)
def test_spans_of_basis_states(shape, width, states, limit):
    form = Sparse(width, tuple(states), random_columns(len(states), len(states)))
    assert gates(support_flag, form, shape(width + 1)) <= limit


@SHAPES
def test_a_lopsided_ghz_state_takes_a_gate_an_edge(shape):
    form = Sparse(20, (0, (1 << 20) - 1), random_columns(2, 1))
    assert gates(steiner_compression, form, shape(20)) == 2 * 19


@pytest.mark.parametrize(
    ("width", "ones", "graph", "limit"),
    [
        (3, 1, path(3), 7), (3, 2, path(4), 7), (4, 2, path(4), 12), (4, 3, fork(4), 12),
        (5, 2, path(5), 19), (5, 4, grid(6), 22), (6, 3, path(6), 26), (6, 2, fork(6), 38),
        (8, 4, path(8), 58),
    ],
)  # fmt: skip
def test_small_weight_classes(width, ones, graph, limit):
    assert gates(weight_search, Weight(width, ones), graph) <= limit


@SHAPES
@pytest.mark.parametrize(("width", "ones"), [(5, 2), (7, 4), (9, 1), (14, 5), (40, 20), (41, 2)])
def test_weight_classes_take_two_gates_a_qubit_a_round(shape, width, ones):
    rounds = max(ones, width - ones).bit_length()
    assert gates(weight_spreading, Weight(width, ones), shape(width + 1)) < 2 * width * (rounds + 1)


@pytest.mark.parametrize(
    ("strategy", "width", "ones", "limit"),
    [(weight_search, 4, 1, 18), (weight_spreading, 6, 2, 40), (weight_spreading, 12, 3, 116)],
)
def test_a_spare_qubit_may_lie_between_those_of_a_weight_class(strategy, width, ones, limit):
    graph = nx.relabel_nodes(path(width + 1), {width // 2: width, width: width // 2})
    assert gates(strategy, Weight(width, ones), graph) <= limit


def test_verification_notices_any_damage_to_a_wide_weight_check():
    form = Weight(11, 4)
    test = stage_of(weight_spreading, form, fork(12)).test
    assert not is_verified(Stage((), test), Weight(11, 5))
    for at, operation in list(enumerate(test))[::3]:
        others = [()]
        if isinstance(operation, Gate) and operation.name == "rz":
            others.append((replace(operation, angles=(operation.angles[0] + 1e-6,)),))
        elif isinstance(operation, Measure):
            others.append((Measure((operation.qubit + 1) % 12),))
        for other in others:
            assert not is_verified(Stage((), test[:at] + other + test[at + 1 :]), form)


@pytest.mark.parametrize(
    ("strategy", "form"),
    [(w_tree, w(4)), (coupled_fit, dense(4, 2)), (weight_search, Weight(4, 1))],
)
def test_a_poor_edge_is_left_out_where_that_costs_nothing(strategy, form):
    ring = even(nx.cycle_graph(4))
    ring.edges[1, 2]["error"] = 0.05
    assert {1, 2} not in map(set, links_of(strategy, form, ring))
