"""Stabilizer states as graph states, with edges removed by cheaper moves than one CZ each."""

import numpy as np
import stim

from ...circuit import Gate
from ...gates import STIM_NAMES, inverse
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context, Rotation
from ..supports import BitMatrix
from .clifford_rotation import finished

# Each move is chosen by a product of adjacency matrices.
_MAX_WIDTH = 100

_GATE_NAMES = {stim_name: name for name, stim_name in STIM_NAMES.items()}


def graph_thinning(form: Form, context: Context) -> Rotation | None:
    """The moves hold up to Pauli gates, so the signs are settled at the end."""
    if not isinstance(form, Stabilizer) or form.rank != 1 or not 2 < form.width <= _MAX_WIDTH:
        return None
    edges, gates = graph_form(form)
    while move := _best_move(edges):
        gates += move
    return finished(form, gates + undo_graph(edges), context)


def undo_graph(edges: BitMatrix) -> list[Gate]:
    cuts = [Gate("cz", (a, b)) for a, b in np.argwhere(np.triu(edges)).tolist()]
    return cuts + [Gate("h", (qubit,)) for qubit in range(len(edges))]


def graph_form(form: Stabilizer) -> tuple[BitMatrix, list[Gate]]:
    """An adjacency matrix, and the one-qubit gates that take a state of `form` to that graph's."""
    paulis = [stim.PauliString(text) for text in form.generators]
    encoder = stim.Tableau.from_stabilizers(paulis, allow_underconstrained=True)
    edges = np.zeros((len(encoder),) * 2, dtype=np.bool_)
    gates = []
    for step in encoder.to_circuit("graph_state"):
        assert isinstance(step, stim.CircuitInstruction)
        qubits = [target.value for target in step.targets_copy()]
        if step.name == "CZ":
            edges[qubits[::2], qubits[1::2]] = True
        elif step.name not in ("RX", "TICK"):
            gates += [Gate(_GATE_NAMES[step.name], (qubit,)) for qubit in qubits]
    return edges | edges.T, [gate for gate in inverse(gates) if isinstance(gate, Gate)]


def _best_move(edges: BitMatrix) -> list[Gate]:
    """The move that saves most, if any does. Updates `edges`.

    Local complementation toggles the edges among a qubit's neighbours, for no two-qubit gate.
    A CX toggles the edges from its control to its target's neighbours, for one.
    """
    adjacency = edges.astype(np.float64)
    degrees, shared = adjacency.sum(axis=0), adjacency @ adjacency
    by_complementing = (shared * adjacency).sum(axis=0) - degrees * (degrees - 1) / 2
    by_cx = 2 * shared - degrees + adjacency - 1
    np.fill_diagonal(by_cx, 0)
    if max(by_complementing.max(), by_cx.max()) <= 0:
        return []
    if by_complementing.max() >= by_cx.max():
        return complemented(edges, int(by_complementing.argmax()))
    control, target = divmod(int(by_cx.argmax()), len(edges))
    edges[control] = edges[:, control] = edges[control] ^ edges[target]
    np.fill_diagonal(edges, False)
    return [Gate("cx", (control, target))]


def complemented(edges: BitMatrix, centre: int) -> list[Gate]:
    """The gates of a local complementation. Updates `edges`."""
    gates = [Gate("h", (centre,)), Gate("s", (centre,)), Gate("h", (centre,))]
    gates += [Gate("s", (qubit,)) for qubit in np.flatnonzero(edges[centre]).tolist()]
    edges ^= np.outer(edges[centre], edges[centre])
    np.fill_diagonal(edges, False)
    return gates
