"""Clearing qubits from the rim of the graph inwards, with one small fit a step.

Where the subspace fills at most half of a connected side, a circuit on that side clears a qubit.
A matrix-product state, such as a Dicke state, so costs a constant for each qubit. A generic
subspace takes about as many links as one large fit would, in a fraction of its time.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from ...circuit import Gate, Matrix
from ...instructions import Instruction, place
from ...subspace.forms import Form, Subspace
from ...subspace.rows import Rows, States, form_rows, gather, scatter, state_array, state_count
from ...tolerances import NEGLIGIBLE, ROUNDOFF
from ...verification.dense_simulation import simulate
from ...writing_out import calls_program_gate, is_above_half
from ..dense.cuts import Side, is_generic, numerical_rank, projector_ranks
from ..proposals import Context, Rotation
from .coupled_fit import can_fit_whole, fit_whole, suits_fitting
from .graphs import Coupling, removable, renumbered
from .link_search import MAX_EQUATIONS, Goal, fit_any

# Each side that is tried sorts all the amplitudes.
MAX_AMPLITUDES = 1 << 14
_MAX_SIDE = 6
_SIDES_KEPT = 8

# A step clears several qubits only while its fit stays this small.
_QUICK_EQUATIONS = 400

# Up to this width two sides compete for each step, as a circuit comes apart from one end only.
_COMPETING_WIDTH = 10


@dataclass(frozen=True)
class _Step:
    """`goal` is on the qubits of `side`, and clears the first `cleared` of them."""

    side: Side
    cleared: int
    goal: Goal


def side_sweep(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not suits_fitting(form) or calls_program_gate(form) or is_above_half(form):
        return None
    if state_count(Subspace.of(form)) * form.rank > MAX_AMPLITUDES:
        return None
    rows = form_rows(form)
    if not _next_steps(rows, coupling):
        return None
    return sweep(rows, coupling, context.gates_to_beat(), context.options.level)


def sweep(rows: Rows, coupling: Coupling, to_beat: float, level: int) -> Rotation | None:
    """The rotation of `rows`, in which all qubits but those of `coupling` are 0 already."""
    coupling = coupling.copy()
    instructions: list[Instruction] = []
    while steps := _next_steps(rows, coupling):
        goals = {step.goal: step for step in steps}
        if (found := fit_any(list(goals), to_beat, level)) is None:
            return None
        step, gates = goals[found[0]], found[1]
        instructions += place(gates, step.side)
        to_beat -= sum(len(gate.qubits) == 2 for gate in gates)
        rows = _after(rows, step, gates)
        coupling.remove_nodes_from(step.side[: step.cleared])
    kept = tuple(sorted(coupling))
    zeros = [qubit for qubit in range(rows.width) if qubit not in coupling]
    if rows.rank == 1 << len(kept):
        return Rotation(tuple(instructions), (*zeros, *kept))
    if not can_fit_whole(len(kept), rows.rank):
        return None
    last = fit_whole(_side_first(rows, kept)[0], renumbered(coupling, kept), to_beat, level)
    if last is None:
        return None
    order = (*zeros, *(kept[at] for at in last.order))
    return Rotation((*instructions, *place(last.instructions, kept)), order)


def _next_steps(rows: Rows, coupling: Coupling) -> list[_Step]:
    """The best ways to clear qubits from a smallest side. Empty where the rest is one fit."""
    width = len(coupling)
    # The last fit sees to the order of the index, and keeps a flag qubit beside it.
    spare_qubits = width - (rows.rank - 1).bit_length() - 1
    fits_whole = can_fit_whole(width, rows.rank)
    if spare_qubits <= 0:
        return []
    if fits_whole and is_generic(projector_ranks(_side_first(rows, tuple(coupling))[0])):
        return []
    for sides in _growing_sides(rows, coupling):
        if fits_whole and len(sides[0][1]) == width:
            break
        best = sides[0][0]
        if 2 * best <= 1 << len(sides[0][1]):
            rivals = [side for rank, side in sides if rank == best]
            del rivals[1 + (width <= _COMPETING_WIDTH) :]
            steps = [_step(rows, coupling, side, spare_qubits) for side in rivals]
            most = max(step.cleared for step in steps)
            return [s for s in steps if s.cleared == most and s.goal.equations <= MAX_EQUATIONS]
    return []


def _growing_sides(rows: Rows, coupling: Coupling) -> Iterator[list[tuple[int, Side]]]:
    """For each size, a few connected sides with the rank of their support, the lowest first."""

    def seclusion(side: Side) -> tuple[int, Side]:
        return sum(other not in side for qubit in side for other in coupling[qubit]), side

    sides: set[Side] = {(qubit,) for qubit in removable(coupling)}
    for _ in range(min(len(coupling), _MAX_SIDE)):
        tried = sorted(sides, key=seclusion)[: 2 * _SIDES_KEPT]
        ranked = [(numerical_rank(_side_first(rows, side)[0]), side) for side in tried]
        ranked.sort(key=lambda entry: entry[0])
        yield ranked
        sides = {
            tuple(sorted((*side, other)))
            for _, side in ranked[:_SIDES_KEPT]
            for qubit in side
            for other in coupling[qubit]
            if other not in side
        }


def _step(rows: Rows, coupling: Coupling, side: Side, most: int) -> _Step:
    """Clears at most `most` qubits of the side: the farthest from the rest that it can spare."""
    rank = numerical_rank(_side_first(rows, side)[0])
    rest = set(coupling) - set(side) or {side[-1]}
    depths = {
        qubit: at for at, layer in enumerate(nx.bfs_layers(coupling, rest)) for qubit in layer
    }
    left, cleared = coupling.copy(), list[int]()
    while len(cleared) < most and (choices := sorted(removable(left).intersection(side))):
        room = 1 << (len(side) - len(cleared) - 1)
        if room < rank or (cleared and 2 * rank * ((1 << len(side)) - room) > _QUICK_EQUATIONS):
            break
        cleared.append(max(choices, key=depths.__getitem__))
        left.remove_node(cleared[-1])
    side = (*cleared, *(qubit for qubit in side if qubit in left))
    vectors, weights, _ = np.linalg.svd(_side_first(rows, side)[0], full_matrices=False)
    support = vectors[:, weights > NEGLIGIBLE].copy()
    room = 1 << (len(side) - len(cleared))
    return _Step(side, len(cleared), Goal.on(renumbered(coupling, side), support, room))


def _side_first(rows: Rows, side: Side) -> tuple[Matrix, States]:
    """A row for each state of `side`. Along it run the returned states of the rest, and columns."""
    own = gather(rows.states, side, rows.width)
    rests, places = np.unique(rows.states ^ scatter(own, side, rows.width), return_inverse=True)
    tensor = np.zeros((1 << len(side), len(rests), rows.rank), dtype=np.complex128)
    tensor[own, places] = rows.amplitudes
    return tensor.reshape(len(tensor), -1), rests


def _after(rows: Rows, step: _Step, gates: list[Gate]) -> Rows:
    matrix, rests = _side_first(rows, step.side)
    amplitudes = simulate(gates, matrix)[: step.goal.room].reshape(-1, rows.rank)
    own = scatter(state_array(range(step.goal.room), rows.width), step.side, rows.width)
    occupied = (abs(amplitudes) > ROUNDOFF).any(axis=1)
    return Rows(rows.width, (own[:, None] | rests).ravel()[occupied], amplitudes[occupied])
