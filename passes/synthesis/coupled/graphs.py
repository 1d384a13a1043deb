"""Trees and paths in a coupling graph."""

from typing import TypeAlias

import networkx as nx

Coupling: TypeAlias = "nx.Graph[int]"


def best_tree(coupling: Coupling) -> Coupling:
    """The spanning tree with the least error."""
    return nx.minimum_spanning_tree(coupling, weight="error")


def inward_edges(tree: Coupling, root: int) -> list[tuple[int, int]]:
    """Each (child, parent), after all the edges below the child."""
    return [(child, parent) for parent, child in nx.bfs_edges(tree, root)][::-1]
