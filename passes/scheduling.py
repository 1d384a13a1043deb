"""Reordering gates that commute, so that more of them run at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby

from .circuit import Gate, GateName

# The basis in which a gate is diagonal on each of its qubits. Gates commute where these agree.
_BASES: dict[GateName, str] = {"cz": "ZZ", "cx": "ZX", "x": "X", "z": "Z", "s": "Z", "sdg": "Z"}


def scheduled(gates: Iterable[Gate]) -> tuple[Gate, ...]:
    """The same unitary from the same gates, each in the first layer that it can reach."""
    basis_on: dict[int, str | None] = {}
    # The layers in which a qubit has a two-qubit gate, as bits, and the first open to its next.
    busy, opening = defaultdict[int, int](int), defaultdict[int, int](int)
    timed = []
    for gate in _by_colour(gates):
        bases = _BASES.get(gate.name) or [None] * len(gate.qubits)
        for qubit, basis in zip(gate.qubits, bases, strict=True):
            if basis is None or basis != basis_on.get(qubit):
                basis_on[qubit], opening[qubit] = basis, busy[qubit].bit_length()
        layer = max(opening[qubit] for qubit in gate.qubits)
        if len(gate.qubits) == 2:
            taken = (busy[gate.qubits[0]] | busy[gate.qubits[1]]) >> layer
            layer += (~taken & taken + 1).bit_length() - 1
            for qubit in gate.qubits:
                busy[qubit] |= 1 << layer
        timed.append(((layer, len(gate.qubits)), gate))
    return tuple(gate for _, gate in sorted(timed, key=lambda pair: pair[0]))


def _by_colour(gates: Iterable[Gate]) -> Iterator[Gate]:
    """Sorts each run of diagonal gates into layers of CZ that share no qubit."""
    for is_diagonal, group in groupby(gates, lambda gate: _BASES.get(gate.name) in ("Z", "ZZ")):
        run = list(group)
        if is_diagonal:
            yield from (gate for gate in run if len(gate.qubits) == 1)
            links = [gate for gate in run if len(gate.qubits) == 2]
            colours = edge_colours([gate.qubits for gate in links])
            run = [links[at] for at in sorted(range(len(links)), key=colours.__getitem__)]
        yield from run


def edge_colours(edges: Sequence[tuple[int, ...]]) -> list[int]:
    """Edges that meet differ. A bipartite graph takes as many colours as its largest degree.

    Exchanging two colours along a path that alternates them frees one at its start (Kőnig). That
    fails only around an odd cycle, and the edge then takes the least colour free at both ends.
    """
    colours: list[int] = []
    edge_at = defaultdict[int, dict[int, int]](dict)
    # No colour below this is free at a vertex, which keeps a star linear.
    full_below = defaultdict[int, int](int)

    def least_free(vertex: int) -> int:
        while full_below[vertex] in edge_at[vertex]:
            full_below[vertex] += 1
        return full_below[vertex]

    for index, ends in enumerate(edges):
        near, far = sorted(ends, key=least_free, reverse=True)
        wanted, other = least_free(near), least_free(far)
        path, visited, step = [], [far], wanted
        while (edge := edge_at[visited[-1]].get(step)) is not None:
            path.append(edge)
            visited.append(sum(edges[edge]) - visited[-1])
            step = wanted + other - step
        if visited[-1] == near:
            wanted = next(c for c in count(wanted) if all(c not in edge_at[end] for end in ends))
        elif path:
            for edge in path:
                for vertex in edges[edge]:
                    del edge_at[vertex][colours[edge]]
                    full_below[vertex] = min(full_below[vertex], other)
            for edge in path:
                colours[edge] = wanted + other - colours[edge]
                for vertex in edges[edge]:
                    edge_at[vertex][colours[edge]] = edge
        colours.append(wanted)
        edge_at[near][wanted] = edge_at[far][wanted] = index
    return colours
