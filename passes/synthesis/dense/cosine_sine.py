"""Clearing the first qubit of a large subspace of high rank, for half a generic unitary's gates.

The subspace has a basis cos θ_i |0>|a_i> + sin θ_i |1>|b_i> with orthonormal a and orthonormal b.
A†⊕B† takes both to |i>, and is two unitaries around a multiplexed Rz. A multiplexed Ry is left.
Up to a quarter of the space, each of the two matters on half its inputs, which saves a quarter.
"""

import numpy as np

from ...circuit import Gate, Matrix
from ...decomposition.block_zxz import cosine_sine_factors, demultiplex, eigenphases
from ...decomposition.fitted_unitaries import unitary_to_fit
from ...decomposition.multiplexors import parity_walk
from ...instructions import Angles, Instruction, Multiplexor, place
from ...options import Options
from ...subspace.dense import complement_basis, form_basis
from ...subspace.forms import Form, Stabilizer
from ...writing_out import fits_unitary, is_above_half
from ..proposals import Context, Rotation
from .fitted_circuit import can_fit
from .generic_unitary import scrambled
from .images import image

# At an eighth of the space or less, compressing a side is cheaper.
_MIN_SHARE = 8

_Steps = tuple[Instruction, ...]


def cosine_sine(form: Form, context: Context) -> Rotation | None:
    if isinstance(form, Stabilizer) or form.width < 2 or not fits_unitary(form):
        return None
    size, options = 1 << form.width, context.options
    if can_fit(form, options.level) or min(form.rank, size - form.rank) * _MIN_SHARE <= size:
        return None
    qubits = tuple(range(form.width))
    basis = form_basis(form)
    if not is_above_half(form):
        return Rotation(_reduce(basis, options), qubits)
    flips = (Gate("x", (qubit,)) for qubit in qubits)
    return Rotation((*_reduce(complement_basis(basis), options), *flips), qubits)


def _reduce(basis: Matrix, options: Options) -> _Steps:
    """Takes the span of `basis` to the first basis states."""
    width, rank = len(basis).bit_length() - 1, basis.shape[1]
    unitary = np.hstack([basis, scrambled(complement_basis(basis))])
    (upper, lower), angles, _ = cosine_sine_factors(unitary, rank)
    # LAPACK puts the sines in the last rows of the lower block.
    lower = np.roll(lower, rank, axis=1)
    if 4 * rank <= len(basis):
        before, turns, after = _align_few(upper[:, :rank], lower[:, :rank], options)
    else:
        before, turns, after = _align_all(upper, lower, options)
    others = range(1, width)
    index_bits = (rank - 1).bit_length()
    tilts = np.pad(-2 * angles, (0, (1 << index_bits) - rank))
    # The qubit ends as 0, where the CZ gates that close the walk do nothing.
    walk, _ = parity_walk(Multiplexor("ry", (*range(width - index_bits, width), 0), tilts), "cz")
    turn = Multiplexor("rz", (*others, 0), turns)
    return (*place(before, others), turn, *place(after, others), *walk)


def _align_all(a: Matrix, b: Matrix, options: Options) -> tuple[_Steps, Angles, _Steps]:
    """A†⊕B† for unitary A and B: what comes before the Rz, its angles, and what comes after."""
    qubits = range(len(a).bit_length() - 1)
    inner, angles, outer = demultiplex(a.conj().T, b.conj().T)
    return (
        (unitary_to_fit(qubits, inner, options),),
        angles,
        (unitary_to_fit(qubits, outer, options),),
    )


def _align_few(a: Matrix, b: Matrix, options: Options) -> tuple[_Steps, Angles, _Steps]:
    """The same for r columns. Some unitary M has Ma = b and moves only the span of a − b.

    So only r eigenvectors of M need a place. The Rz applies half of M to a, and undoes half on b.
    """
    moved = np.linalg.qr(a - b)[0]
    left, _, right = np.linalg.svd((moved.conj().T @ b) @ (a.conj().T @ moved))
    phases, vectors = eigenphases(left @ right)
    before = _undo_columns(moved @ vectors, options)
    phases = np.pad(phases, (0, len(a) - len(phases)))
    halfway = np.exp(0.5j * phases)[:, None] * image(before, a)
    return before, -phases, _undo_columns(halfway, options)


def _undo_columns(columns: Matrix, options: Options) -> _Steps:
    """Takes column i to |i>: first the span to its place, then a unitary within it."""
    width, rank = len(columns).bit_length() - 1, columns.shape[1]
    index_bits = (rank - 1).bit_length()
    steps = _reduce(columns, options)
    within = np.eye(1 << index_bits, dtype=np.complex128)
    within[:rank, :rank] = image(steps, columns)[:rank].conj().T
    return (*steps, unitary_to_fit(range(width - index_bits, width), within, options))
