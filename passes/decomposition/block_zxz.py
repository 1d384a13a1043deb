"""A unitary as four on one qubit fewer, with three multiplexed rotations between them.

This is the block-ZXZ decomposition of Krol and Al-Ars. The first qubit is the most significant.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from qasmproq.cores import one_blas_thread

from ..circuit import Gate, Matrix
from ..instructions import Angles, Multiplexor
from .multiplexors import parity_walk

_Blocks = tuple[Matrix, Matrix]


@dataclass(frozen=True, eq=False)
class Leaf:
    """A unitary on the last qubits. The gates between leaves use those only as controls."""

    matrix: Matrix


def split_to_leaves(matrix: Matrix, qubits: tuple[int, ...], width: int) -> Iterator[Leaf | Gate]:
    """In the order of time, with each leaf on `width` qubits."""
    if len(qubits) <= width:
        yield Leaf(matrix)
        return
    first, others = qubits[0], qubits[1:]
    late, angles, early = cosine_sine_factors(matrix, len(matrix) // 2)
    # Ry is S H Rz H S†, and each S joins the blocks beside it.
    early_in, early_angles, early_out = demultiplex(early[0], -1j * early[1])
    late_in, late_angles, late_out = demultiplex(late[0], 1j * late[1])
    early_walk, early_signs = _open_walk(early_angles, qubits)
    late_walk, late_signs = _open_walk(late_angles, qubits)
    phases = np.exp(-1j * angles)
    middle_in, middle_angles, middle_out = demultiplex(
        late_in * phases @ early_out,
        late_signs[:, None] * (late_in * phases.conj() @ early_out) * early_signs,
    )
    middle_walk, closing = parity_walk(Multiplexor("rz", (*others, first), middle_angles), "cx")
    hadamard = Gate("h", (first,))
    yield from split_to_leaves(early_in, others, width)
    yield from (*early_walk, hadamard)
    yield from split_to_leaves(middle_in, others, width)
    yield from (*middle_walk, *closing)
    yield from split_to_leaves(middle_out, others, width)
    yield from (hadamard, *reversed(late_walk))
    yield from split_to_leaves(late_out, others, width)


def links_between_leaves(width: int, leaf_width: int) -> int:
    """The two-qubit gates that `split_to_leaves` gives for a generic unitary."""
    if width <= leaf_width:
        return 0
    return 4 * links_between_leaves(width - 1, leaf_width) + (3 << (width - 1)) - 2


def cosine_sine_factors(unitary: Matrix, columns: int) -> tuple[_Blocks, Angles, _Blocks]:
    """Blocks, angles and blocks, for the two halves of the rows and the first `columns`."""
    from scipy.linalg import cossin

    with one_blas_thread():
        late, angles, early = cossin(unitary, p=len(unitary) // 2, q=columns, separate=True)
    return cast(_Blocks, late), cast(Angles, angles), cast(_Blocks, early)


def eigenphases(unitary: Matrix) -> tuple[Angles, Matrix]:
    """With eigenvectors that are orthonormal even where eigenvalues meet."""
    from scipy.linalg import schur

    with one_blas_thread():
        triangle, vectors = schur(unitary, output="complex")
    return np.angle(triangle.diagonal()), vectors


def demultiplex(upper: Matrix, lower: Matrix) -> tuple[Matrix, Angles, Matrix]:
    """A⊕B as W, a multiplexed Rz and V. With AB† = V D² V†, A = V D W and B = V D† W."""
    phases, outer = eigenphases(upper @ lower.conj().T)
    return np.exp(0.5j * phases)[:, None] * (outer.conj().T @ lower), -phases, outer


def _open_walk(angles: Angles, qubits: tuple[int, ...]) -> tuple[list[Gate], Angles]:
    """A multiplexed Rz without its closing CX gates, and what those put in the lower block.

    Beyond an H they are CZ gates, which the multiplexed unitary in the middle takes in.
    """
    walk, closing = parity_walk(Multiplexor("rz", (*qubits[1:], qubits[0]), angles), "cx")
    mask = sum(1 << qubits[::-1].index(gate.qubits[0]) for gate in closing)
    return walk, np.asarray((-1.0) ** np.bitwise_count(np.arange(len(angles)) & mask))
