"""Undoing a shallow circuit from its output state, one CX at a time.

Up to one-qubit gates a CX is 1 + iAB, for spin operators A and B on its two qubits. Let a cut
between them have the Schmidt form U S Vᵀ. If A and B keep the spans of U and V, and act there as
a and b, the gate turns S into S(1 + i S⁻¹aS bᵀ). That has half the rank if the two anticommute.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ...circuit import Gate, Matrix
from ...decomposition.one_qubit_gates import gates_for_matrix
from ...decomposition.turns import Reals
from ...subspace.dense import form_basis
from ...subspace.forms import Dense, Form
from ...tolerances import NEGLIGIBLE, ROUNDOFF, SCREENING
from ...verification.dense_simulation import simulate
from ...writing_out import fits_columns
from ..proposals import Context, Rotation
from .cuts import Side, numerical_rank, side_first, sides_of_size

_SPINS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])

# Narrower states are fitted with every pattern. On wider ones the cuts take too long to scan.
_MIN_WIDTH, _MAX_WIDTH = 4, 12
_ALTERNATIONS = 20

# What is left of a partly undone state starts a second search, which doubles the work per qubit.
_MAX_RESUMED_WIDTH = 8


def link_peeling(form: Form, context: Context) -> Rotation | None:
    if form.rank > 1 or not _MIN_WIDTH <= form.width <= _MAX_WIDTH or not fits_columns(form):
        return None
    qubits = tuple(range(form.width))
    sides = [s for size in range(form.width // 2, 0, -1) for s in sides_of_size(form.width, size)]
    state = form_basis(form)
    ranks = {side: numerical_rank(side_first(state, side)) for side in sides}
    gates: list[Gate] = []
    while max(ranks.values()) > 1:
        for link in _halving_links(state, ranks, form.width):
            peeled = simulate(link, state.copy())
            if (lower := _lower_ranks(peeled, ranks, link[-1].qubits)) is not None:
                state, ranks = peeled, lower
                gates += link
                break
        else:
            resume = gates and form.width <= _MAX_RESUMED_WIDTH
            rest = context.rotate(Dense(state)) if resume else None
            return rest and replace(rest, instructions=(*gates, *rest.instructions))
    for qubit in qubits:
        frame = np.linalg.svd(side_first(state, (qubit,)), full_matrices=False)[0]
        gates += gates_for_matrix(frame.conj().T, qubit)
    return Rotation(tuple(gates), qubits)


def _lower_ranks(state: Matrix, ranks: dict[Side, int], pair: Side) -> dict[Side, int] | None:
    """The Schmidt ranks after a gate on `pair`, if one has fallen and none has risen."""
    lower = dict(ranks)
    for side, rank in ranks.items():
        if (pair[0] in side) != (pair[1] in side):
            lower[side] = numerical_rank(side_first(state, side))
            if lower[side] > rank:
                return None
    return None if lower == ranks else lower


def _halving_links(state: Matrix, ranks: dict[Side, int], width: int) -> Iterator[list[Gate]]:
    for side, rank in ranks.items():
        if rank % 2:
            continue
        left, weights, right = np.linalg.svd(side_first(state, side), full_matrices=False)
        others = tuple(qubit for qubit in range(width) if qubit not in side)
        targets = list(_spins_within(right[:rank].T, others))
        controls = _spins_within(left[:, :rank], side) if targets else ()
        ratios = weights[:rank] / weights[:rank, None]
        for (control, a_axes, a), (target, b_axes, b) in product(controls, targets):
            weighted, transposed = (a * ratios)[:, None], b.transpose(0, 2, 1)
            anticommutators = weighted @ transposed + transposed @ weighted
            if (zero := _bilinear_zero(anticommutators / ratios.max())) is not None:
                yield [
                    *_turn_to_z(zero[0] @ a_axes, control),
                    *_turn_to_z(zero[1] @ b_axes, target),
                    Gate("h", (target,)),
                    Gate("cx", (control, target)),
                ]


def _spins_within(span: Matrix, qubits: Side) -> Iterator[tuple[int, Reals, Matrix]]:
    """Each qubit with the axes whose spin keeps `span`, if any, and what those spins do there."""
    for at, qubit in enumerate(qubits):
        moved = (_SPINS[:, None] @ span.reshape(1 << at, 2, -1)).reshape(3, *span.shape)
        within = span.conj().T @ moved
        leaks = (moved - span @ within).reshape(3, -1).view(np.float64)
        axes, sizes, _ = np.linalg.svd(leaks, full_matrices=False)
        if len(kept := axes.T[sizes < SCREENING]):
            yield qubit, kept, np.tensordot(kept, within, 1)


def _bilinear_zero(terms: Matrix) -> tuple[Reals, Reals] | None:
    """Real unit vectors x and y with Σ x_i y_j terms[i, j] = 0."""
    shape = terms.shape[:2]
    flat = terms.reshape(shape[0] * shape[1], -1).view(np.float64)
    _, sizes, directions = np.linalg.svd(np.linalg.qr(flat.T, mode="r"))
    if len(sizes) == len(flat) and sizes[-1] > SCREENING:
        return None
    system = (sizes[:, None] * directions[: len(sizes)]).reshape(-1, *shape)
    y = np.linalg.svd(directions[-1].reshape(shape))[2][0]
    for _ in range(_ALTERNATIONS):
        x = np.linalg.svd(system @ y)[2][-1]
        y = np.linalg.svd(x @ system)[2][-1]
        if np.linalg.norm(x @ system @ y) < ROUNDOFF:
            break
    return (x, y) if np.linalg.norm(x @ system @ y) < NEGLIGIBLE else None


def _turn_to_z(axis: Reals, qubit: int) -> list[Gate]:
    return gates_for_matrix(np.linalg.eigh(np.tensordot(axis, _SPINS, 1))[1].conj().T, qubit)
