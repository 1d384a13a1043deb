"""A stabilizer group cleared from the rim of the graph inwards, one qubit at a time.

An element near a qubit that is no cut vertex is folded onto it along a Steiner tree, at one gate
for each letter and two for each qubit between. A GHZ state so follows a spanning tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import islice, product
from operator import xor

import networkx as nx

from ...echelon import Echelon
from ...pauli_algebra import Pauli, lightened
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context, Rotation
from .graphs import Coupling, best_tree, by_error, error_of, misread_of, removable
from .pauli_links import LETTERS, Link, X, Z, anticommute, rotation_by

# All the products of this many local elements are compared.
_ELEMENTS_MIXED = 4
_ROOTS_TRIED = 8


@dataclass(frozen=True)
class _Fold:
    """`element` has a bit for each generator in it. `edges` lead to `root`, the leaves first."""

    element: int
    root: int
    edges: list[tuple[int, int]]
    gates: int


def steiner_elimination(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not isinstance(form, Stabilizer):
        return None
    group, graph = _Columns(form), by_error(coupling)
    clocks = dict.fromkeys(graph, 0)
    links: list[Link] = []
    while group.generators:
        while idle := [q for q in graph if len(graph[q]) == 1 and not group.weight(q)]:
            graph.remove_nodes_from(idle)
        # The qubits that have waited longest go first, which keeps the depth low.
        roots = sorted(
            removable(graph),
            key=lambda q: (not group.weight(q), clocks[q], misread_of(coupling, q)),
        )
        fold = _cheapest_fold(group, graph, roots[:_ROOTS_TRIED])
        for child, parent in fold.edges:
            links += group.fold(fold.element, child, parent)
            clocks[child] = clocks[parent] = max(clocks[child], clocks[parent]) + 1
        group.drop(fold.element, fold.root)
        graph.remove_node(fold.root)
    return rotation_by(links, form, context)


def tree_elimination(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    """The same without the worst edge of each cycle, which costs a GHZ state nothing."""
    return None if nx.is_tree(coupling) else steiner_elimination(form, best_tree(coupling), context)


class _Columns:
    """For each qubit, the generators with an X part and with a Z part there, as bits."""

    def __init__(self, form: Stabilizer) -> None:
        texts = [pauli.text(form.width) for pauli in lightened(form.paulis)]
        self.generators = (1 << len(texts)) - 1
        columns = (
            Pauli.parse("+" + "".join(letters))
            for letters in zip(*(t[1:] for t in texts), strict=True)
        )
        self.parts = [(column.x, column.z) for column in columns]

    def weight(self, qubit: int) -> int:
        return (self.parts[qubit][0] | self.parts[qubit][1]).bit_count()

    def letter(self, element: int, qubit: int) -> int:
        x, z = ((part & element).bit_count() % 2 for part in self.parts[qubit])
        return x * X + z * Z

    def elements_within(self, outwards: list[int]) -> Iterator[int]:
        """Independent elements, by how far along `outwards` their last letter is."""
        echelon = Echelon[int]((), int, xor)
        for qubit in reversed(outwards):
            for part in self.parts[qubit]:
                # A row that is reduced already displaces no earlier pivot.
                echelon.add(echelon.reduced(part))
        # Each vanishes on all the columns that were added before its own.
        pivots = list(echelon.pivots.items())
        while pivots:
            element = 1 << (pivots.pop()[0] - 1)
            for lead, column in sorted(pivots):
                element |= ((column & element).bit_count() % 2) << (lead - 1)
            yield element

    def fold(self, element: int, child: int, parent: int) -> list[Link]:
        """Clears the element's letter on `child`, and leaves one on `parent`."""
        letter = self.letter(element, child)
        links = []
        if not self.letter(element, parent):
            spreading = (own for own in LETTERS if anticommute(own, letter))
            links.append(self._apply_best(child, list(spreading), parent, list(LETTERS)))
        target = self.letter(element, parent)
        clearing = [other for other in LETTERS if anticommute(other, target)]
        return [*links, self._apply_best(child, [letter], parent, clearing)]

    def drop(self, element: int, root: int) -> None:
        """The element, which is down to its letter on `root`, replaces one of its generators."""
        kept = ~(1 << (element.bit_length() - 1))
        self.generators &= kept
        self.parts = [(x & kept, z & kept) for x, z in self.parts]
        self.parts[root] = 0, 0

    def _apply_best(self, first: int, letters: list[int], second: int, others: list[int]) -> Link:
        """The link that leaves the generators lightest."""
        choices = [Link(first, own, second, other) for own, other in product(letters, others)]
        link = min(choices, key=lambda c: sum((x | z).bit_count() for x, z in self._after(c)))
        self.parts[first], self.parts[second] = self._after(link)
        return link

    def _after(self, link: Link) -> Iterator[tuple[int, int]]:
        ends = (link.first, link.first_letter), (link.second, link.second_letter)
        for (qubit, letter), (other, other_letter) in (ends, ends[::-1]):
            (x, z), (other_x, other_z) = self.parts[qubit], self.parts[other]
            gaining = other_x * bool(other_letter & Z) ^ other_z * bool(other_letter & X)
            yield x ^ gaining * bool(letter & X), z ^ gaining * bool(letter & Z)


def _cheapest_fold(group: _Columns, graph: Coupling, roots: list[int]) -> _Fold:
    folds = []
    for root in roots:
        outwards = [root, *(qubit for _, qubit in nx.bfs_edges(graph, root))]
        elements = [0]
        for element in islice(group.elements_within(outwards), _ELEMENTS_MIXED):
            for mixed in [element ^ earlier for earlier in elements]:
                elements.append(mixed)
                support = {qubit for qubit in outwards if group.letter(mixed, qubit)}
                folds.append(_fold(mixed, support, root, graph))
                if folds[-1].gates <= 1:
                    return folds[-1]
    return min(folds, key=lambda fold: fold.gates)


def _fold(element: int, support: set[int], root: int, graph: Coupling) -> _Fold:
    """Prim's tree, in which a qubit without a letter costs a gate more, without its bare twigs."""
    parents: dict[int, int] = {}
    waiting, missing = [(0, 0.0, root, root)], set(support)
    while missing:
        detour, _, qubit, parent = heappop(waiting)
        if qubit not in parents:
            parents[qubit] = parent
            missing.discard(qubit)
            for other in graph[qubit]:
                further = 0 if other in support else 1 + detour
                heappush(waiting, (further, error_of(graph, (qubit, other)), other, qubit))
    needed, edges = set(support), []
    for child, parent in reversed(parents.items()):
        if child in needed and child != root:
            needed.add(parent)
            edges.append((child, parent))
    return _Fold(element, root, edges, len(edges) + len(needed - support))
