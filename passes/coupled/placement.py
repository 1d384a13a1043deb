"""Where on a device a check goes, and what else is there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

# Added to a two-qubit gate's own error, for the one-qubit gates and the waiting that come with it.
# It also makes the shorter circuit win among those of nearly equal quality.
GATE_OVERHEAD = 0.01


@dataclass(frozen=True, eq=False)
class Placement:
    """`graph` has the physical qubits, with an `error` on each edge and a `misread` on each node.

    `qubits` are the assertion's, in its order. Those in `free` are in |0>. Any other is a
    bystander in an unknown state, which a check may pass through but never changes.
    """

    graph: nx.Graph[int]
    qubits: tuple[int, ...]
    free: frozenset[int]

    @cached_property
    def gate_costs(self) -> dict[int, dict[int, float]]:
        """What a two-qubit gate adds to the predicted error, by its two qubits."""
        return {
            qubit: {other: edge.get("error", 0.0) + GATE_OVERHEAD for other, edge in edges.items()}
            for qubit, edges in self.graph.adjacency()
        }

    def misread(self, qubit: int) -> float:
        return float(self.graph.nodes[qubit].get("misread", 0.0))

    def reachable(self, qubits: Iterable[int]) -> set[int]:
        """The qubits that some chain of gates joins to one of `qubits`."""
        wanted = set(qubits)
        return set().union(*(part for part in self._components if not part.isdisjoint(wanted)))

    @cached_property
    def _components(self) -> list[set[int]]:
        return list(nx.connected_components(self.graph))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Placement) and self._contents == other._contents

    def __hash__(self) -> int:
        return hash(self._contents)

    @cached_property
    def _contents(self) -> tuple[object, ...]:
        nodes = ((q, self.misread(q), *costs.items()) for q, costs in self.gate_costs.items())
        return self.qubits, frozenset(self.free), frozenset(nodes)
