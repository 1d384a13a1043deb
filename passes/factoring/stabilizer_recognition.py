"""Recognising a stabilizer subspace from its amplitudes."""

import numpy as np

from ..circuit import Matrix
from ..pauli_algebra import Pauli, lightened
from ..subspace.forms import Stabilizer
from ..subspace.rows import Rows
from .amplitudes import (
    STEP_ERROR,
    row_weights,
)
from .bit_masks import set_bits


def as_stabilizer(vectors: Rows) -> Stabilizer | None:
    """The same subspace by its generators, if it has any such form.

    The states of a stabilizer subspace form an affine space, whose equations are the generators
    made of Z alone. The X parts of the others are the shifts that lead from the first state to
    those that the projector connects it with. Each generator is tested on the whole basis.
    """
    basis = vectors.amplitudes
    size, rank = basis.shape
    if size.bit_count() != 1 or rank.bit_count() != 1:
        return None
    if np.abs(row_weights(basis) - rank / size).max() > STEP_ERROR:
        return None
    directions = _affine_directions(vectors)
    connected = np.flatnonzero(np.abs(basis @ basis[0].conj()) > rank / size / 2)
    if directions is None or len(connected) * rank != size:
        return None
    shifts = [int(connected[1 << index]) for index in range(len(connected).bit_length() - 1)]
    if len({shift.bit_length() for shift in shifts}) < len(shifts):
        return None
    generators = []
    for shift in shifts:
        generator = _shifting_generator(vectors, directions, shift)
        if generator is None:
            return None
        generators.append(generator)
    generators += _parity_checks(vectors, directions)
    return Stabilizer(vectors.width, lightened(generators))


def _affine_directions(vectors: Rows) -> list[int] | None:
    """Directions such that state i is the first state plus those chosen by the bits of i.

    An affine space in ascending order always counts in binary like this. The leading bit of a
    direction, its pivot, is then 0 in the other directions and in the first state.
    """
    states = vectors.states
    directions = []
    for index in range(len(states).bit_length() - 1):
        count = 1 << index
        direction = int(states[count] ^ states[0])
        if not np.array_equal(states[:count] ^ direction, states[count : 2 * count]):
            return None
        directions.append(direction)
    return directions


def _parity_checks(vectors: Rows, directions: list[int]) -> list[Pauli]:
    """One for each qubit that is no pivot: the pivots determine its value."""
    first = int(vectors.states[0])
    pivots = [_pivot(direction) for direction in directions]
    checks = []
    for position in set_bits((1 << vectors.width) - 1 - sum(pivots)):
        bit = 1 << position
        z = bit + sum(_pivot(direction) for direction in directions if direction & bit)
        checks.append(Pauli(0, z, bool(first & bit)))
    return checks


def _shifting_generator(vectors: Rows, directions: list[int], shift: int) -> Pauli | None:
    """The generator that takes row i to row i ^ shift, with Z on pivots only."""
    basis = vectors.amplitudes
    phase = _quarter_turns(basis, 0, shift)
    flipping = [
        index
        for index in range(len(directions))
        if _quarter_turns(basis, 1 << index, shift) != phase
    ]
    x = int(vectors.states[shift] ^ vectors.states[0])
    z = sum(_pivot(directions[index]) for index in flipping)
    rows = np.arange(len(basis))
    odd = np.bitwise_count(rows & sum(1 << index for index in flipping)) & 1
    phases = np.where(odd, -(1j**phase), 1j**phase)
    if np.linalg.norm(basis[rows ^ shift] - phases[:, None] * basis) > STEP_ERROR:
        return None
    return Pauli(x, z, (phase - (x & z).bit_count()) % 4 == 2)


def _quarter_turns(basis: Matrix, row: int, shift: int) -> int:
    """The phase from a row to its shifted partner, as the nearest power of i."""
    return round(float(np.angle(np.vdot(basis[row], basis[row ^ shift]))) / (np.pi / 2)) % 4


def _pivot(direction: int) -> int:
    return 1 << (direction.bit_length() - 1)
