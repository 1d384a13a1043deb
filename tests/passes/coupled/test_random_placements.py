"""Random predicates on random graphs, among bystanders and free qubits."""

import random

import networkx as nx
import numpy as np
import pytest

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes.coupled.pipeline import place_check, place_readout
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.options import Options
from tests.language import directives
from tests.passes.coupled import oracle
from tests.properties import plain_algebra as plain
from tests.properties.random_predicates import RandomPredicates
from tests.properties.seeds import for_seeds


def random_placement(rng, width, free):
    size = width + free + rng.randrange(3)
    graph = nx.Graph((qubit, rng.randrange(max(qubit - 3, 0), qubit)) for qubit in range(1, size))
    graph.add_node(0)
    graph.add_edges_from(rng.sample(range(size), 2) for _ in range(rng.randrange(min(size, 3))))
    qubits = rng.sample(range(size), size)
    graph = oracle.calibrated(graph, rng.random())
    return oracle.on(graph, qubits[:width], qubits[width : width + free])


def random_projections(rng, width, count, widest):
    """The projections, and their positions with their matrices by plain numpy."""
    projections, projectors = [], []
    while len(projections) < count:
        qubits = tuple(rng.sample(range(width), min(width, widest)))
        term = RandomPredicates(rng.random()).space(len(qubits), depth=2)
        if 0 < plain.rank(term.value) < 1 << len(qubits):
            print(qubits, term.text)
            projections.append(Projection(qubits, directives.subspace(term.text)))
            projectors.append((qubits, plain.projector(term.value)))
    return projections, projectors


@for_seeds(16)
def test_a_check_projects_and_changes_nothing_else(seed):
    rng = random.Random(seed)
    width, count = rng.randint(2, 4), rng.choice([1, 1, 2])
    placement = random_placement(rng, width, free=rng.randrange(4))
    projections, projectors = random_projections(rng, width, count, 5 - count)
    options = Options(level=int(seed % 8 > 0), max_aux=rng.choice([0, 1, 1, 2]))
    has_aux = placement.free and options.max_aux
    if not has_aux and any(2 * np.trace(p).real > len(p) + 0.5 for _, p in projectors):
        with pytest.raises(ProqError) as refusal:
            place_check(projections, placement, options)
        assert refusal.value.has_code(Code.NEEDS_AUX)
        return
    placed = place_check(projections, placement, options)
    assert len(placed.aux) <= options.max_aux
    oracle.assert_checks(placed, projectors, placement)
    oracle.assert_rehearses(placed, placement)


@for_seeds(10)
def test_a_deferred_check_leaves_its_results_on_free_qubits(seed):
    rng = random.Random(f"deferred {seed}")
    width, count = rng.randint(2, 4), rng.choice([1, 1, 2])
    placement = random_placement(rng, width, free=rng.randint(4, 6))
    projections, projectors = random_projections(rng, width, count, 4 // count)
    placed = place_check(projections, placement, Options(deferred=True))
    oracle.assert_checks(placed, projectors, placement, deferred=True)
    oracle.assert_rehearses(placed, placement)


@for_seeds(10)
def test_a_readout_passes_as_often_as_the_projections(seed):
    rng = random.Random(f"readout {seed}")
    width, count = rng.randint(2, 4), rng.choice([1, 1, 3])
    placement = random_placement(rng, width, free=2 * (count - 1) + rng.randrange(2))
    projections, projectors = random_projections(rng, width, count, 4 if count == 1 else 2)
    placed = place_readout(projections, placement, Options())
    oracle.assert_reads_out(placed, projectors, placement)
    oracle.assert_rehearses(placed, placement)
