"""Clearing qubits on one side of a cut, where the subspace fills at most half of that side.

The side's support is a subspace of its own. Once that is rotated onto its first basis states,
what remains is the same problem on fewer qubits. A matrix-product state comes apart site by site.
"""

import numpy as np

from ...circuit import Matrix
from ...instructions import place
from ...subspace.dense import form_basis
from ...subspace.forms import Dense, Form
from ...writing_out import MAX_UNITARY_WIDTH, fits_columns, is_above_half
from ..proposals import Context, Rotation
from .cuts import Side, is_generic, numerical_rank, projector_ranks, side_first, sides_of_size
from .fitted_circuit import can_fit
from .images import image
from .schmidt_split import has_even_halves


def side_compression(form: Form, context: Context) -> Rotation | None:
    if form.width < 3 or not fits_columns(form) or is_above_half(form):
        return None
    basis = form_basis(form)
    if can_fit(form, context.options.level) and is_generic(projector_ranks(basis)):
        return None
    found = _smallest_side(basis, form.width)
    if found is None:
        return None
    side, rank = found
    # With no weak cut, splitting the state in the middle is cheaper.
    if has_even_halves(form) and 2 * len(side) > form.width and rank << len(side) == len(basis):
        return None
    rows = side_first(basis, side)
    support = np.linalg.svd(rows, full_matrices=False)[0][:, :rank].copy()
    first = context.rotate(Dense(support))
    if first is None:
        return None
    cleared = len(side) - (rank - 1).bit_length()
    order = [side[at] for at in first.order] + [q for q in range(form.width) if q not in side]
    rotated = side_first(image(first.instructions, support), first.order)
    remainder = rotated[: len(rotated) >> cleared] @ (support.conj().T @ rows)
    rest = Dense(np.linalg.qr(remainder.reshape(-1, form.rank))[0])
    is_whole = rest.rank == 1 << rest.width
    second = Rotation((), tuple(range(rest.width))) if is_whole else context.rotate(rest)
    if second is None:
        return None
    kept = order[cleared:]
    return Rotation(
        (*place(first.instructions, side), *place(second.instructions, kept)),
        (*order[:cleared], *(kept[at] for at in second.order)),
        tuple(dict.fromkeys(first.strategies + second.strategies)),
    )


def _smallest_side(basis: Matrix, width: int) -> tuple[Side, int] | None:
    """The side, and the rank of its support."""
    for size in range(1, min(width - 1, MAX_UNITARY_WIDTH) + 1):
        sides = sides_of_size(width, size)
        rank, side = min((numerical_rank(side_first(basis, side)), side) for side in sides)
        if 2 * rank <= 1 << size:
            return side, rank
    return None
