"""Ways to present scattered qubits to a strategy, which needs a connected graph."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import networkx as nx

from .paths import largest_island, links, nearest, paths_from
from .placement import Placement
from .routes import Layout, Route, Swap

# A long link costs about a swap for each qubit that it crosses.
_GATES_IN_SWAP = 3
_SPARES_COMPARED = 8


@dataclass(frozen=True)
class LocalGraph:
    """A connected coupling graph on the qubits from 0, in a form that can key a cache."""

    misreads: tuple[float, ...]
    edges: tuple[tuple[int, int, float], ...]

    def as_networkx(self) -> nx.Graph[int]:
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from((at, {"misread": rate}) for at, rate in enumerate(self.misreads))
        graph.add_weighted_edges_from(self.edges, weight="error")
        return graph

    def without(self, qubit: int) -> LocalGraph | None:
        """None if the others are not connected without it. It is the last qubit, or none."""
        edges = tuple(edge for edge in self.edges if qubit not in edge[:2])
        rest = LocalGraph(self.misreads[:qubit], edges)
        return rest if nx.is_connected(rest.as_networkx()) else None


@dataclass(frozen=True)
class Arrangement:
    """After `swaps`, the state from `homes[i]` is on qubit i of `graph`."""

    homes: tuple[int, ...]
    swaps: Route
    graph: LocalGraph


def linked(homes: Sequence[int], placement: Placement, swaps: Route = ()) -> Arrangement:
    """Islands are joined by edges that the device lacks, and that routing must make up for."""
    places = list(map(Layout(swaps).place, homes))
    index = {place: at for at, place in enumerate(places)}
    edges = [
        (index[a], index[b], float(placement.graph.edges[a, b].get("error", 0.0)))
        for a in places
        for b in placement.gate_costs[a]
        if index.get(b, -1) > index[a]
    ]
    for path in links(places, placement):
        error = _GATES_IN_SWAP * sum(placement.gate_costs[a][b] for a, b in pairwise(path))
        edges.append((index[path[0]], index[path[-1]], error))
    graph = LocalGraph(tuple(map(placement.misread, places)), tuple(sorted(edges)))
    return Arrangement(tuple(homes), swaps, graph)


def gathered(homes: Sequence[int], placement: Placement) -> Arrangement:
    """Each qubit outside the largest island is swapped to its shore, the nearest first."""
    swaps: list[Swap] = []
    joined = largest_island(homes, placement)
    outside = set(homes) - joined
    while outside:
        path = nearest(joined, outside, placement)
        swaps += map(Swap, pairwise(path[:0:-1]))
        joined.add(path[1])
        outside.remove(path[-1])
    return linked(homes, placement, tuple(swaps))


def widened(homes: Sequence[int], placement: Placement) -> Arrangement:
    """With the qubits between the islands, which follow `homes`."""
    between = {qubit for path in links(homes, placement) for qubit in path[1:-1]}
    return linked([*homes, *sorted(between - set(homes))], placement)


def best_spares(
    partners: Collection[int], free: Collection[int], placement: Placement
) -> list[int]:
    """The nearest of the `free` qubits, with those first that are central and read well."""
    reached = ((cost, path[-1]) for cost, path in paths_from(partners, placement))
    near = islice(((cost, qubit) for cost, qubit in reached if qubit in free), _SPARES_COMPARED)

    def error(entry: tuple[float, int]) -> float:
        costs = (cost for cost, path in paths_from(entry[1:], placement) if path[-1] in partners)
        mean = sum(islice(costs, len(partners))) / len(partners)
        return _GATES_IN_SWAP * entry[0] + mean + placement.misread(entry[1])

    return [qubit for _, qubit in sorted(near, key=error)]
