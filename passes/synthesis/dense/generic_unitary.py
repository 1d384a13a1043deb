"""Completing a basis of the subspace to a whole unitary."""

import numpy as np

from ...circuit import Matrix
from ...instructions import Unitary
from ...subspace.dense import complement_basis, form_basis
from ...subspace.forms import Form, Stabilizer
from ...writing_out import fits_unitary
from ..proposals import Context, Rotation

# From here on structure saves few gates, and nearly special blocks are likely to be rounded.
_SCRAMBLED_FROM_WIDTH = 4


def generic_unitary(form: Form, context: Context) -> Rotation | None:
    if isinstance(form, Stabilizer) or not fits_unitary(form):
        return None
    inside = form_basis(form)
    blocks = [inside, complement_basis(inside)]
    if form.width >= _SCRAMBLED_FROM_WIDTH:
        blocks = [scrambled(block) for block in blocks]
    qubits = tuple(range(form.width))
    return Rotation((Unitary(qubits, np.hstack(blocks).conj().T.copy()),), qubits)


def scrambled(basis: Matrix) -> Matrix:
    """A generic basis of the same subspace."""
    real, imaginary = np.random.default_rng(0).normal(size=(2, basis.shape[1], basis.shape[1]))
    return np.asarray(basis @ np.linalg.qr(real + 1j * imaginary)[0], dtype=np.complex128)
