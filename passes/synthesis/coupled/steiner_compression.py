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
from ..supports import BitMatrix, bits_of, indices_of
from .coupled_fit import suits_fitting
from .graphs import Coupling, by_error, removable
from .side_sweep import MAX_AMPLITUDES, sweep

_ROOTS_TRIED = 16


def steiner_compression(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not isinstance(form, Sparse) or form.basis.size > MAX_AMPLITUDES or not suits_fitting(form):
        return None
    bits = bits_of(form.states, form.width)
    gates, left = compress_along(bits, coupling)
    if len(left) == form.width:
        return None
    rows = Rows(form.width, state_array(indices_of(bits), form.width), form.basis)
    to_beat = context.gates_to_beat() - sum(gate.name == "cx" for gate in gates)
    rest = sweep(rows, left, to_beat, context.options.level)
    return rest and replace(rest, instructions=(*gates, *rest.instructions))


def compress_along(bits: BitMatrix, coupling: Coupling) -> tuple[list[Gate], Coupling]:
    """Gates that gather s states on at most s − 1 connected qubits, and those. Updates `bits`."""
    gates = [Gate("x", (qubit,)) for qubit in np.flatnonzero(bits[0]).tolist()]
    columns = indices_of((bits ^ bits[0]).T)
    left = by_error(coupling)
    while len(left) > 1 and (ways := list(_ways_to_clear(left, columns))):
        for gate in min(ways, key=len):
            control, target = gate.qubits
            columns[target] ^= columns[control]
            gates.append(gate)
        left.remove_node(min(qubit for qubit in removable(left) if not columns[qubit]))
    bits[:] = bits_of(tuple(columns), len(bits)).T
    return gates, left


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
