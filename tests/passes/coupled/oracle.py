"""Devices to place checks on, and judging the result with Qiskit's matrices and stim."""

import random

import networkx as nx
import numpy as np
import stim

from qasmproq.passes.circuit import Gate, Measure, qubits_of
from qasmproq.passes.coupled.pipeline import place_check, place_readout
from qasmproq.passes.coupled.placement import Placement
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.options import Options
from tests.passes.circuit_oracle import STANDARD_GATES, distance_up_to_phase, random_columns

ZERO = np.diag([1, 0])


def calibrated(graph, seed=0):
    rng = random.Random(seed)
    graph = nx.convert_node_labels_to_integers(graph)
    nx.set_edge_attributes(graph, {e: rng.uniform(0.001, 0.005) for e in graph.edges}, "error")
    nx.set_node_attributes(graph, {q: rng.uniform(0.005, 0.02) for q in graph}, "misread")
    return graph


def on(graph, qubits, free=None):
    """Every other qubit is free, unless `free` lists them."""
    free = set(graph) - set(qubits) if free is None else free
    return Placement(graph, tuple(qubits), frozenset(free))


def whole(subspace):
    return [Projection(tuple(range(subspace.width)), subspace)]


def check(subspace, placement, **options):
    return place_check(whole(subspace), placement, Options(**options))


def readout(subspace, placement, **options):
    return place_readout(whole(subspace), placement, Options(**options))


def two_qubit_gates(operations):
    return sum(len(qubits_of(operation)) == 2 for operation in operations)


def measured(operations):
    return [operation.qubit for operation in operations if isinstance(operation, Measure)]


def applied(matrix, qubits, state):
    """`state` has an axis for each qubit, and then one for its columns."""
    moved = np.moveaxis(state, qubits, range(len(qubits)))
    result = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return np.moveaxis(result, range(len(qubits)), qubits)


def evolved(operations, state, keeps_zeros=True):
    for operation in operations:
        if isinstance(operation, Gate):
            matrix = STANDARD_GATES[operation.name].base_class(*operation.angles).to_matrix()
            state = applied(matrix, operation.qubits[::-1], state)
        elif keeps_zeros:
            state = applied(ZERO, [operation.qubit], state)
    return state


def random_input(placement):
    """Two states in which all the qubits but the free ones are entangled."""
    state = random_columns(1 << len(placement.graph), 2).reshape((2,) * len(placement.graph) + (2,))
    for qubit in placement.free:
        state = applied(ZERO, [qubit], state)
    return state / np.linalg.norm(state)


def projected(projectors, placement, state):
    for positions, projector in projectors:
        state = applied(projector, [placement.qubits[at] for at in positions], state)
    return state


def accepted_weight(operations, rule, state):
    read = measured(operations)
    weights = abs(np.moveaxis(evolved(operations, state, False), read, range(len(read)))) ** 2
    return sum(weights[bits].sum() for bits in np.ndindex((2,) * len(read)) if rule.accepts(bits))


def assert_on_edges(operations, graph):
    assert all(graph.has_edge(*qubits_of(o)) for o in operations if len(qubits_of(o)) == 2)


def assert_measures_last(operations):
    read = measured(operations)
    assert len(set(read)) == len(read) == len(measured(operations[-len(read) :]))


def assert_checks(placed, projectors, placement, deferred=False):
    """`projectors` are (positions among the assertion's qubits, matrix), in their order."""
    assert_on_edges(placed.operations, placement.graph)
    assert placed.aux <= placement.free
    state = random_input(placement)
    actual, expected = evolved(placed.operations, state), projected(projectors, placement, state)
    assert distance_up_to_phase(actual.reshape(-1, 2), expected.reshape(-1, 2)) < 1e-8
    if deferred:
        assert_measures_last(placed.operations)
        assert set(measured(placed.operations)) == placed.aux
        # Whether it passes or not: a bystander may hold the result of an earlier check.
        for qubit in set(placement.graph) - placement.free - set(placement.qubits):
            after = evolved(placed.operations, applied(ZERO, [qubit], state), False)
            assert np.linalg.norm(after.take(1, axis=qubit)) < 1e-8


def assert_reads_out(placed, projectors, placement):
    assert_on_edges(placed.operations, placement.graph)
    assert_measures_last(placed.operations)
    state = random_input(placement)
    expected = np.linalg.norm(projected(projectors, placement, state)) ** 2
    assert abs(accepted_weight(placed.operations, placed.accept, state) - expected) < 1e-8


def assert_rehearses(placed, placement):
    operations = [operation for piece in placed.rehearsal for operation in piece]
    assert_on_edges(operations, placement.graph)
    assert measured(operations) == measured(placed.operations)
    zeros = np.eye(1 << len(placement.graph), 1).reshape((2,) * len(placement.graph) + (1,))
    if placed.accept:
        assert accepted_weight(operations, placed.accept, zeros) > 1 - 1e-8
    else:
        assert abs(evolved(operations, zeros).flat[0]) > 1 - 1e-8


def assert_measures_group(placed, generators, placement):
    """Each qubit that is not free is entangled with a reference, so one run covers all inputs."""
    assert_on_edges(placed.operations, placement.graph)
    size = max(placement.graph) + 1
    actual, expected = stim.TableauSimulator(), stim.TableauSimulator()
    for simulator in (actual, expected):
        simulator.set_num_qubits(2 * size)
        for qubit in set(placement.graph) - placement.free:
            simulator.h(qubit)
            simulator.cx(qubit, size + qubit)
    for generator in map(stim.PauliString, generators):
        pauli = stim.PauliString(size) * generator.sign
        for position, qubit in enumerate(placement.qubits):
            pauli[qubit] = generator[position]
        expected.postselect_observable(pauli)
    for operation in placed.operations:
        if isinstance(operation, Measure):
            actual.postselect_z(operation.qubit, desired_value=False)
        else:
            getattr(actual, operation.name.replace("sdg", "s_dag"))(*operation.qubits)
    assert actual.canonical_stabilizers() == expected.canonical_stabilizers()
