"""Rotating the basis vectors to |0>, |1>, ... in turn: about r·2^(n+1) gates, and exact."""

from collections.abc import Iterator

import numpy as np

from ...circuit import Gate, Matrix
from ...instructions import Angles, Instruction, Multiplexor
from ...subspace.dense import complement_basis, form_basis
from ...subspace.forms import Form
from ...tolerances import ROUNDOFF
from ...writing_out import fits_columns, is_above_half
from ..proposals import Context, Rotation


def column_by_column(form: Form, context: Context) -> Rotation | None:
    if not fits_columns(form):
        return None
    qubits = tuple(range(form.width))
    basis = form_basis(form)
    if not is_above_half(form):
        return Rotation(tuple(_reduce(basis, qubits)), qubits)
    # X on every qubit sends the complement from the first basis states to the last.
    flips = (Gate("x", (qubit,)) for qubit in qubits)
    return Rotation((*_reduce(complement_basis(basis), qubits), *flips), qubits)


def _reduce(basis: Matrix, qubits: tuple[int, ...]) -> Iterator[Instruction]:
    # A triangular basis starts with the most zeros.
    columns = np.ascontiguousarray(basis @ np.linalg.qr(basis.conj().T)[0], dtype=np.complex128)
    for index in range(columns.shape[1]):
        columns[:index, index] = 0
        for target in reversed(qubits):
            yield from _settle_qubit(columns, index, qubits, target)


def _settle_qubit(
    columns: Matrix, index: int, qubits: tuple[int, ...], target: int
) -> Iterator[Instruction]:
    """Gives `target` in column `index` the value it has in |index>, and updates `columns`.

    The later qubits have theirs already. An earlier column is a smaller basis state, so if a
    rotation would reach it, it has a 0 on some later qubit where `index` has a 1.
    """
    later = len(qubits) - 1 - target
    low, bit, high = index % (1 << later), index >> later & 1, index >> (later + 1)
    pairs = columns.reshape(1 << target, 2, 1 << later, -1)
    z_angles, y_angles = _angles(pairs[:, 0, low, index], pairs[:, 1, low, index], bit)
    guarded = low if y_angles[high] else 0
    guards = [qubit for qubit in qubits if guarded >> (len(qubits) - 1 - qubit) & 1]
    guarded_angles = np.zeros((len(y_angles), 1 << len(guards)))
    guarded_angles[:, -1] = y_angles
    if z_angles.any():
        yield Multiplexor("rz", qubits[: target + 1], z_angles)
    if y_angles.any():
        yield Multiplexor("ry", (*qubits[:target], *guards, target), guarded_angles.ravel())

    phases = np.exp(0.5j * z_angles)[:, None, None]
    halves = np.outer(y_angles / 2, np.arange(1 << later) & guarded == guarded)[:, :, None]
    zero, one = pairs[:, 0, :, index:] / phases, pairs[:, 1, :, index:] * phases
    pairs[:, 0, :, index:] = np.cos(halves) * zero - np.sin(halves) * one
    pairs[:, 1, :, index:] = np.sin(halves) * zero + np.cos(halves) * one


def _angles(zero: Matrix, one: Matrix, bit: int) -> tuple[Angles, Angles]:
    """Rz then Ry by these take each pair of amplitudes to |bit>. A real pair needs no Rz."""
    both = np.minimum(abs(zero), abs(one)) > ROUNDOFF
    phase = np.where(both, np.angle(one * zero.conj()), 0.0)
    half_turns = np.round(phase / np.pi)
    tilt = np.arctan2(np.where(half_turns, -abs(one), abs(one)), abs(zero))
    misplaced = abs(zero if bit else one) > ROUNDOFF
    return half_turns * np.pi - phase, np.where(misplaced, bit * np.pi - 2 * tilt, 0.0)
