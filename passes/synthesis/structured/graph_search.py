"""A beam search for a short circuit that undoes a stabilizer state, by moves on its graph.

A paid move takes one two-qubit gate, and a free one none. After each paid move, free ones are made
while they remove edges, and the graphs with the fewest edges left go on.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...circuit import Gate
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context, Rotation
from .clifford_rotation import finished
from .graph_thinning import complemented, graph_form, undo_graph

# Adjacency matrices, one after another. Small whole numbers are exact, and multiply fastest so.
Graphs = NDArray[np.float32]
Indices = NDArray[np.intp]
Path = tuple[int, ...]

# A move is its kind and two qubits, as one index. Kinds up to _PIVOT are paid.
_CZ, _CX, _CY, _PIVOT = range(4)

_MIN_WIDTH, _MAX_WIDTH = 4, 64

# The beam is this over the fourth power of the width, since a deeper search has dearer graphs.
_WORK = 60_000_000
_WIDEST = 200

# For each place in the beam, this many paid moves are followed up.
_SHORTLIST = 6


def graph_search(form: Form, context: Context) -> Rotation | None:
    """Undoing one state of a code leaves its generators made of Z, which few gates clear."""
    if not isinstance(form, Stabilizer) or context.options.level < 2 or context.options.routed:
        return None
    # No circuit joins all the qubits with fewer gates than a tree has edges.
    if not _MIN_WIDTH <= form.width <= _MAX_WIDTH or context.gates_to_beat() < form.width:
        return None
    edges, gates = graph_form(form)
    for move in _search(edges.astype(np.float32)):
        kind, first, second = map(int, np.unravel_index(move, (4, *edges.shape)))
        if kind == _PIVOT:
            for centre in (first,) if first == second else (first, second, first):
                gates += complemented(edges, centre)
        else:
            gates += _link(kind, first, second)
            edges = _after_paid(edges[None].astype(np.float32), np.array([move]))[0] > 0
    return finished(form, gates + undo_graph(edges), context)


def _link(kind: int, control: int, target: int) -> list[Gate]:
    """Up to Pauli gates. A CX and a CZ together are a CY, and a phase gate on its control."""
    link = Gate("cz" if kind == _CZ else "cx", (control, target))
    if kind == _CY:
        return [Gate("sdg", (target,)), link, Gate("s", (target,)), Gate("s", (control,))]
    return [link]


def _search(start: Graphs) -> list[int]:
    """The moves after which the fewest gates are needed in all, at one for each edge left."""
    beam = int(np.clip(_WORK // len(start) ** 4, 2, _WIDEST))
    graphs, paths = _descended(start[None], [()])
    fewest, best, paid = np.inf, paths[0], 0
    seen: set[int] = set()
    while len(graphs) and paid < fewest:
        left = graphs.sum(axis=(1, 2)) / 2
        if paid + left[0] < fewest:
            fewest, best = paid + left[0], paths[0]
        scores = (left[:, None] - _paid_gains(graphs).reshape(len(graphs), -1)).ravel()
        chosen = _least(scores, _SHORTLIST * beam)
        parents, moves = np.divmod(chosen, len(scores) // len(graphs))
        longer = [(*paths[parent], move) for parent, move in zip(parents, moves, strict=True)]
        graphs, paths = _descended(_after_paid(graphs[parents], moves), longer)
        kept = list(islice(_new_by_edges(graphs, seen), beam))
        graphs, paths, paid = graphs[kept], [paths[at] for at in kept], paid + 1
    return list(best)


def _least(scores: Graphs, count: int) -> Indices:
    """Ties are broken by a fixed shuffle, so that no graph of the beam crowds out the others."""
    keys = scores + np.random.default_rng(0).random(len(scores)) / 2
    count = min(count, int(np.isfinite(scores).sum()))
    least = np.argpartition(keys, count)[:count]
    return least[np.argsort(keys[least])]


def _new_by_edges(graphs: Graphs, seen: set[int]) -> Iterator[int]:
    """Sparsest first, without those that look like a renumbering of one in `seen`."""
    links = graphs.astype(np.uint64)
    colours = links.sum(axis=2)
    for _ in range(3):
        mixed = (colours ^ colours >> 29) * 0x9E3779B97F4A7C15 + 1
        colours = (links * (mixed ^ mixed >> 31)[:, None, :]).sum(axis=2) + colours
    prints = (colours * (colours >> 17 | 1)).sum(axis=1).tolist()
    for at in np.argsort(graphs.sum(axis=(1, 2)), kind="stable").tolist():
        if prints[at] not in seen:
            seen.add(prints[at])
            yield at


def _paid_gains(graphs: Graphs) -> Graphs:
    """The edges that each move removes, less those that it adds.

    A CZ cuts an edge, a CX toggles those from its control to its target's neighbours, and a CY
    does both.
    """
    by_cx = 2 * graphs @ graphs - graphs.sum(axis=2)[:, None, :] + graphs
    gains = np.stack([np.triu(graphs), by_cx, by_cx + 2 * graphs - 1], axis=1)
    gains[:, :, np.eye(graphs.shape[1], dtype=bool)] = 0
    gains[gains <= 0] = -np.inf
    return gains


def _after_paid(graphs: Graphs, moves: Indices) -> Graphs:
    kinds, controls, targets = np.unravel_index(moves, (4, *graphs.shape[1:]))
    each = np.arange(len(graphs))
    toggled = graphs[each, targets] * (kinds != _CZ)[:, None]
    toggled[each, targets], toggled[each, controls] = kinds != _CX, 0
    graphs[each, controls] = graphs[each, :, controls] = abs(graphs[each, controls] - toggled)
    return graphs


def _descended(graphs: Graphs, paths: list[Path]) -> tuple[Graphs, list[Path]]:
    """Makes the best free move in each graph, for as long as it removes edges."""
    width, active = graphs.shape[1], np.arange(len(graphs))
    while len(active):
        gains = _free_gains(graphs[active]).reshape(len(active), -1)
        is_gain = gains.max(axis=1) > 0
        active, moves = active[is_gain], gains.argmax(axis=1)[is_gain]
        first, second = np.divmod(moves, width)
        _complement(graphs, active, first)
        for centres in second, first:
            _complement(graphs, active[first != second], centres[first != second])
        for at, move in zip(active.tolist(), moves.tolist(), strict=True):
            paths[at] += (_PIVOT * width**2 + move,)
    return graphs, paths


def _complement(graphs: Graphs, chosen: Indices, centres: Indices) -> None:
    around = graphs[chosen, centres]
    toggled = around[:, :, None] * around[:, None, :] * (1 - np.eye(graphs.shape[1]))
    graphs[chosen] = abs(graphs[chosen] - toggled)


def _free_gains(graphs: Graphs) -> Graphs:
    """Of a local complementation on the diagonal, and of a pivot on each edge.

    A pivot toggles the edges between three sets: the neighbours of each end only, and of both.
    """
    diagonal = np.eye(graphs.shape[1], dtype=np.float32)
    signs = 2 * graphs - 1 + diagonal
    walks = graphs @ signs @ graphs
    shared, degrees = graphs @ graphs, graphs.sum(axis=2)
    # The two ends are among each other's neighbours, but their own edges are only exchanged.
    ends = degrees[:, :, None] + degrees[:, None, :] - 1
    gains = (walks - ends) * graphs
    # Pairs among the neighbours of both were counted, but are not toggled.
    has_pairs = np.triu(graphs * (shared > 1))
    for at in np.flatnonzero(has_pairs.any(axis=(1, 2))):
        first, second = np.nonzero(has_pairs[at])
        both = graphs[at, first] * graphs[at, second]
        gains[at, first, second] -= (both @ signs[at] * both).sum(axis=1)
    return np.asarray(np.triu(gains, 1) + walks * diagonal / 2)
