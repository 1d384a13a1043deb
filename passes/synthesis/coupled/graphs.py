"""Trees and paths in a coupling graph."""

from collections.abc import Sequence
from typing import TypeAlias

import networkx as nx

Coupling: TypeAlias = "nx.Graph[int]"

# An edge that closes a cycle may save a few gates, so it may have a few times their error.
SHORTCUT_SLACK = 3


def error_of(coupling: Coupling, edge: tuple[int, int]) -> float:
    return float(coupling.edges[edge]["error"])


def misread_of(coupling: Coupling, qubit: int) -> float:
    return float(coupling.nodes[qubit].get("misread", 0.0))


def best_tree(coupling: Coupling) -> Coupling:
    """The spanning tree with the least error."""
    return nx.minimum_spanning_tree(coupling, weight="error")


def inward_edges(tree: Coupling, root: int) -> list[tuple[int, int]]:
    """Each (child, parent), after all the edges below the child."""
    return [(child, parent) for parent, child in nx.bfs_edges(tree, root)][::-1]


def centre(coupling: Coupling) -> int:
    return min(nx.center(coupling))


def by_distance(coupling: Coupling, start: int) -> list[int]:
    """All the qubits, from `start` outwards."""
    return [start, *(qubit for _, qubit in nx.bfs_edges(coupling, start))]


def removable(coupling: Coupling) -> set[int]:
    """The qubits without which the others stay connected."""
    return set(coupling) - set(nx.articulation_points(coupling))


def renumbered(coupling: Coupling, qubits: Sequence[int]) -> Coupling:
    """The graph among `qubits`, where `qubits[i]` is now i."""
    position = {qubit: at for at, qubit in enumerate(qubits)}
    graph: Coupling = nx.Graph()
    graph.add_nodes_from(range(len(qubits)))
    for a, b in coupling.subgraph(qubits).edges:
        graph.add_edge(position[a], position[b], error=error_of(coupling, (a, b)))
    return graph


def sound_edges(coupling: Coupling, slack: float = 1) -> tuple[tuple[int, int], ...]:
    """The edges of the best tree, and those with at most `slack` times the error of its worst."""
    worst = max((error_of(coupling, edge) for edge in best_tree(coupling).edges), default=0)
    edges = (edge for edge in coupling.edges if error_of(coupling, edge) <= slack * worst)
    return tuple(sorted((min(edge), max(edge)) for edge in edges))


def by_error(coupling: Coupling) -> Coupling:
    """A copy in which each qubit lists its best edges first, so that searches prefer them."""
    graph: Coupling = nx.Graph()
    graph.add_nodes_from(coupling)
    for edge in sorted(coupling.edges, key=lambda edge: error_of(coupling, edge)):
        graph.add_edge(*edge, error=error_of(coupling, edge))
    return graph
