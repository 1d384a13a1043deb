"""Moving a sparse support onto fewer qubits with CX on coupled pairs, and sweeping those.

A qubit's column lists its value in each basis state. Some columns that add up to zero clear a
qubit: their sum is gathered on it along a Steiner tree.
"""

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from ...circuit import Gate
from ...factoring.bit_masks import set_bits
from ...subspace.forms import Form, Sparse
from ...subspace.rows import Rows, state_array
from ..proposals import Context, Rotation
from ..supports import bits_of, indices_of
from .coupled_fit import suits_fitting
from .graphs import Coupling, by_error, removable
from .side_sweep import MAX_AMPLITUDES, sweep

_ROOTS_TRIED = 16


def steiner_compression(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not isinstance(form, Sparse) or form.basis.size > MAX_AMPLITUDES or not suits_fitting(form):
        return None
    bits = bits_of(form.states, form.width)
    flips = [Gate("x", (qubit,)) for qubit in np.flatnonzero(bits[0]).tolist()]
    columns = indices_of((bits ^ bits[0]).T)
    left, links = by_error(coupling), list[Gate]()
    while len(left) > 1 and (ways := list(_ways_to_clear(left, columns))):
        gates = min(ways, key=len)
        for control, target in (gate.qubits for gate in gates):
            columns[target] ^= columns[control]
        links += gates
        left.remove_node(min(qubit for qubit in removable(left) if not columns[qubit]))
    if len(left) == form.width:
        return None
    states = indices_of(bits_of(tuple(columns), len(form.states)).T)
    rows = Rows(form.width, state_array(states, form.width), form.basis)
    rest = sweep(rows, left, context.gates_to_beat() - len(links), context.options.level)
    return rest and replace(rest, instructions=(*flips, *links, *rest.instructions))


def _ways_to_clear(coupling: Coupling, columns: list[int]) -> Iterator[list[Gate]]:
    """CX that clear one of the qubits that the graph can spare, those on its rim first."""
    roots = sorted(removable(coupling), key=lambda qubit: (len(coupling[qubit]), qubit))
    for root in roots[:_ROOTS_TRIED]:
        if not columns[root]:
            yield []
        for neighbour in coupling[root]:
            if columns[neighbour] == columns[root]:
                yield [Gate("cx", (neighbour, root))]
        if found := _nearest_zero_sum(coupling, columns, root):
            yield _gather(*found)


def _nearest_zero_sum(
    coupling: Coupling, columns: list[int], root: int
) -> tuple[set[int], list[tuple[int, int]]] | None:
    """Qubits near `root` whose columns add up to zero, and the (parent, child) edges to them."""
    # By its highest bit: a sum of columns, and the set of their qubits as a mask.
    sums = {columns[root].bit_length(): (columns[root], 1 << root)}
    edges = []
    for parent, qubit in nx.bfs_edges(coupling, root):
        edges.append((parent, qubit))
        column, members = columns[qubit], 1 << qubit
        while column and (known := sums.get(column.bit_length())):
            column, members = column ^ known[0], members ^ known[1]
        if not column:
            return set(set_bits(members)), edges
        sums[column.bit_length()] = column, members
    return None


def _gather(members: set[int], edges: list[tuple[int, int]]) -> list[Gate]:
    """Leaves the sum of the members' columns on the root of `edges`."""
    gates, carriers = [], set(members)
    for parent, child in reversed(edges):
        if child in carriers:
            if parent not in carriers:
                # The parent's own column goes out first, and cancels when it comes back.
                gates.append(Gate("cx", (parent, child)))
            gates.append(Gate("cx", (child, parent)))
            carriers.add(parent)
    return gates
