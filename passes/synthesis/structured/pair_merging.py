"""Shrinking a sparse support two basis states at a time, at any width."""

import cmath
import math

import numpy as np

from ...circuit import Gate, Matrix
from ...instructions import ControlledRy, Instruction
from ...subspace.forms import Form, Sparse
from ...tolerances import ROUNDOFF
from ..proposals import Context, Rotation
from ..supports import BitMatrix, bits_of, compress, indices_of, isolate_pair

# A merge scans the whole support, so the time grows with the square of this.
_MAX_AMPLITUDES = 1 << 13


def pair_merging(form: Form, context: Context) -> Rotation | None:
    """Givens rotations gather each basis vector on one state; those are then lined up."""
    if not isinstance(form, Sparse) or np.count_nonzero(form.basis) > _MAX_AMPLITUDES:
        return None
    bits, amplitudes = bits_of(form.states, form.width), form.basis.astype(np.complex128)
    steps: list[Instruction] = []
    for column in range(form.rank):
        while len(rows := np.flatnonzero(abs(amplitudes[:, column]) > ROUNDOFF)) > 1:
            nearest = rows[1:][(bits[rows[1:]] != bits[rows[0]]).sum(axis=1).argmin()]
            steps += _merge(bits, amplitudes, column, int(rows[0]), int(nearest))
            occupied = (abs(amplitudes) > ROUNDOFF).any(axis=1)
            bits, amplitudes = bits[occupied], amplitudes[occupied]
    bits = bits[abs(amplitudes).argmax(axis=0)]
    gates, zeros, kept = compress(bits)
    return Rotation((*steps, *gates, *_line_up(bits, kept)), (*zeros, *kept))


def _merge(
    bits: BitMatrix, amplitudes: Matrix, column: int, zero: int, one: int
) -> list[Instruction]:
    """Moves one column's amplitude on two rows into one of them. Updates both arrays."""
    gates, target, cube = isolate_pair(bits, zero, one)
    if bits[zero, target]:
        zero, one = one, zero
    # The phase needs no controls: what it does to the other rows is simply recorded.
    phase = -math.remainder(
        cmath.phase(amplitudes[one, column] / amplitudes[zero, column]), math.pi
    )
    amplitudes[bits[:, target]] *= cmath.exp(1j * phase)
    tilt = math.atan((amplitudes[one, column] / amplitudes[zero, column]).real)
    cos, sin = math.cos(tilt), math.sin(tilt)
    amplitudes[[zero, one]] = np.array([[cos, sin], [-sin, cos]]) @ amplitudes[[zero, one]]
    amplitudes[one, column] = 0
    return [*gates, Gate("rz", (target,), (phase,)), ControlledRy.on(cube, target, -2 * tilt)]


def _line_up(bits: BitMatrix, kept: list[int]) -> list[Instruction]:
    """Swaps each state whose index on the `kept` qubits is too large into a vacant place."""
    indices = indices_of(bits[:, kept])
    strays = [row for row, index in enumerate(indices) if index >= len(bits)]
    vacancies = sorted(set(range(len(bits))) - set(indices))
    steps: list[Instruction] = []
    for row, vacancy in zip(strays, vacancies, strict=True):
        place = np.zeros_like(bits[:1])
        place[:, kept] = bits_of((vacancy,), len(kept))
        gates, target, cube = isolate_pair(np.vstack([bits, place]), row, len(bits))
        steps += [*gates, ControlledRy.on(cube, target, math.pi), *gates]
        bits[row] = place[0]
    return steps
