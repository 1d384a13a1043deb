"""Which pairs of qubits a program and its checks join. Qiskit chooses layouts from that alone."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from qasmproq.diagnostics import ProqError
from qasmproq.mapping.check_placement import CheckPlacer
from qasmproq.mapping.coupling import Graph
from qasmproq.mapping.operations import Branch, Routed, Visit
from qasmproq.observer import Observer
from qasmproq.passes.circuit import Gate
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.subspace.placement import placed
from qasmproq.settings import Settings

Pair = tuple[int, ...]
Sketch = tuple[Pair, ...]

# A wider check that is built as if every pair were coupled says little of a good layout.
_WIDEST_SKETCHED_CHECK = 12


def pairs_in(operations: Sequence[object]) -> Iterator[Pair]:
    for operation in operations:
        if isinstance(operation, Branch):
            yield from pairs_in(operation.body)
        elif isinstance(operation, Gate) and len(operation.qubits) == 2:
            yield operation.qubits


def sketches(program: Sequence[Routed], width: int, settings: Settings) -> list[Sketch]:
    """With each check's qubits next to each other; with its gates; and of the program alone.

    Aux qubits are numbered from `width` on.
    """
    alone = tuple(pairs_in(program))
    joined = Graph((first, second) for first, second in alone)
    joined.add_nodes_from(range(width))
    together, with_gates, first_aux = list[Pair](), list[Pair](), width
    for operation in program:
        if isinstance(operation, Visit):
            links = _links(operation, joined)
            gates, kept = _gates(operation, first_aux, settings) or (links, 0)
            together += links
            with_gates += gates
            first_aux += kept
        else:
            together += (pairs := list(pairs_in([operation])))
            with_gates += pairs
    others = dict.fromkeys(map(tuple, (together, with_gates)))
    return [*(sketch for sketch in others if sketch != alone), alone]


def entangled_groups(visit: Visit) -> Iterator[list[int]]:
    """The qubits of each tensor factor, which its check has to join."""
    for projection in visit.projections:
        for factor in placed(factorise(projection.subspace), projection.qubits):
            yield [visit.qubits[qubit] for qubit in factor.qubits]


def meetings(program: Sequence[Routed], width: int) -> Iterator[list[Pair]]:
    """For each visit, pairs that connect its groups: the program's latest, and some new ones."""
    joined = Graph()
    joined.add_nodes_from(range(width))
    for time, operation in enumerate(program):
        joined.add_edges_from(((a, b) for a, b in pairs_in([operation])), weight=time)
        if isinstance(operation, Visit):
            _links(operation, joined)
            trees = (
                nx.maximum_spanning_tree(joined.subgraph(group))
                for group in entangled_groups(operation)
            )
            yield [pair for tree in trees for pair in sorted(tree.edges)]


def _links(visit: Visit, joined: Graph) -> list[Pair]:
    """The fewest pairs that connect each of its groups. They are added to `joined`."""
    links: list[Pair] = []
    for group in entangled_groups(visit):
        parts = sorted(map(sorted, nx.connected_components(joined.subgraph(group))))
        for ends in pairwise(parts):
            first, second = (min(part, key=joined.degree) for part in ends)
            joined.add_edge(first, second)
            links.append((first, second))
    return links


def _gates(visit: Visit, first_aux: int, settings: Settings) -> tuple[list[Pair], int] | None:
    """The check's pairs if all were coupled, and how many aux qubits it keeps to itself."""
    width = len(visit.qubits)
    if width > _WIDEST_SKETCHED_CHECK:
        return None
    everything = nx.complete_graph(3 * width + 2)
    nx.set_node_attributes(everything, 0.01, "misread")
    nx.set_edge_attributes(everything, 0.01, "error")
    placer = CheckPlacer(everything, settings, Observer(), is_quick=True)
    with suppress(ProqError):
        (check,) = placer.checks([replace(visit, qubits=tuple(range(width)))], range(width))
        places = dict(enumerate(visit.qubits))
        pairs = list(pairs_in(check.steps))
        others = sorted({qubit for pair in pairs for qubit in pair} - places.keys())
        places |= {qubit: first_aux + number for number, qubit in enumerate(others)}
        return [(places[a], places[b]) for a, b in pairs], len(others) * check.is_deferred
    return None
