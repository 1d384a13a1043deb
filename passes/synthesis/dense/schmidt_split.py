"""Undoing a large state Σ s_i |a_i>|b_i> with a unitary on each half, CX across, and Σ s_i |i>."""

import numpy as np

from ...circuit import Gate
from ...instructions import Unitary, place
from ...subspace.dense import form_basis
from ...subspace.forms import Dense, Form
from ...tolerances import NEGLIGIBLE
from ...writing_out import fits_columns
from ..proposals import Context, Rotation

# Narrower states come apart into blocks that can be fitted, which is cheaper.
_MIN_WIDTH = 10


def schmidt_split(form: Form, context: Context) -> Rotation | None:
    if form.rank > 1 or form.width < _MIN_WIDTH or form.width % 2 or not fits_columns(form):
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
        Unitary(qubits[:half], left.conj().T.copy()),
        Unitary(qubits[half:], right.conj()),
        *(Gate("cx", (qubit, half + qubit)) for qubit in qubits[:half]),
        *place(core.instructions, qubits[:half]),
    )
    return Rotation(instructions, qubits, core.strategies)
