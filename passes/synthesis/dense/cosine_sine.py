"""Clearing the first qubit of a large subspace of high rank, for half a generic unitary's gates.

The subspace has a basis cos θ_i |0>|a_i> + sin θ_i |1>|b_i> with orthonormal a and orthonormal b.
A†⊕B† takes both to |i>, and is two unitaries around a multiplexed Rz. A multiplexed Ry is left.
"""

import numpy as np

from ...circuit import Gate, Matrix
from ...instructions import Instruction, Multiplexor, Unitary
from ...subspace.dense import complement_basis, form_basis
from ...subspace.forms import Form, Stabilizer
from ...writing_out import fits_unitary, is_above_half
from ..proposals import Context, Rotation
from .fitted_circuit import can_fit
from .generic_unitary import scrambled

# At a sixteenth of the space or less, the other strategies are cheaper.
_MIN_SHARE = 16


def cosine_sine(form: Form, context: Context) -> Rotation | None:
    if isinstance(form, Stabilizer) or form.width < 2 or not fits_unitary(form):
        return None
    size = 1 << form.width
    if (
        can_fit(form, context.options.level)
        or min(form.rank, size - form.rank) * _MIN_SHARE <= size
    ):
        return None
    qubits = tuple(range(form.width))
    basis = form_basis(form)
    if not is_above_half(form):
        return Rotation(_reduce(basis, qubits), qubits)
    flips = (Gate("x", (qubit,)) for qubit in qubits)
    return Rotation((*_reduce(complement_basis(basis), qubits), *flips), qubits)


def _reduce(basis: Matrix, qubits: tuple[int, ...]) -> tuple[Instruction, ...]:
    from scipy.linalg import cossin, schur

    half, rank = len(basis) // 2, basis.shape[1]
    unitary = np.hstack([basis, scrambled(complement_basis(basis))])
    (upper, lower), angles, _ = cossin(unitary, p=half, q=rank, separate=True)
    # LAPACK puts the sines in the last rows of the lower block.
    lower = np.roll(lower, rank, axis=1)
    # With A†B = V D² V†, A† = V D W and B† = V D† W.
    squares, outer = schur(upper.conj().T @ lower, output="complex")
    phases = np.angle(squares.diagonal())
    inner = np.exp(0.5j * phases)[:, None] * (lower @ outer).conj().T
    first, *others = qubits
    index_bits = (rank - 1).bit_length()
    tilts = np.pad(-2 * angles, (0, (1 << index_bits) - rank))
    return (
        Unitary(tuple(others), inner),
        Multiplexor("rz", (*others, first), -phases),
        Unitary(tuple(others), outer),
        Multiplexor("ry", (*others[len(others) - index_bits :], first), tilts),
    )
