"""Undoing a large state Σ s_i |a_i>|b_i> with a unitary on each half, CX across, and Σ s_i |i>."""

import numpy as np

from ...circuit import Gate
from ...decomposition.fitted_unitaries import unitary_to_fit
from ...instructions import place
from ...subspace.dense import form_basis
from ...subspace.forms import Dense, Form
from ...tolerances import NEGLIGIBLE
from ...writing_out import fits_columns
from ..proposals import Context, Rotation

# Narrower states come apart into blocks that can be fitted, which is cheaper.
_MIN_WIDTH = 10


def has_even_halves(form: Form) -> bool:
    return form.rank == 1 and form.width >= _MIN_WIDTH and form.width % 2 == 0


def schmidt_split(form: Form, context: Context) -> Rotation | None:
    if not has_even_halves(form) or not fits_columns(form):
        return None
    half = form.width // 2
    left, weights, right = np.linalg.svd(form_basis(form).reshape(1 << half, -1))
    # At half the Schmidt rank or less, compressing one side saves a whole unitary.
    if weights[len(weights) // 2] <= NEGLIGIBLE:
        return None
    core = context.rotate(Dense(weights[:, None].astype(np.complex128)))
    if core is None:
        return None
    qubits = tuple(range(form.width))
    instructions = (
        unitary_to_fit(qubits[:half], left.conj().T.copy(), context.options),
        unitary_to_fit(qubits[half:], right.conj(), context.options),
        *(Gate("cx", (qubit, half + qubit)) for qubit in qubits[:half]),
        *place(core.instructions, qubits[:half]),
    )
    return Rotation(instructions, qubits, core.strategies)
