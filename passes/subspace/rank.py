"""The one rule that decides a rank from singular values."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..circuit import Matrix
from ..tolerances import RANK_CUTOFF, ROUNDING_LEVEL

# Told the share of a singular value that counted, but may be no more than rounding.
Doubt = Callable[[float], None]

# What double precision leaves of an exact zero among numbers of size 1. Dropping this much from
# every entry of the largest array moves a subspace by less than `NEGLIGIBLE`.
ROUNDOFF = 1e-14


def significant(shares: NDArray[np.float64], doubt: Doubt) -> NDArray[np.bool_]:
    """Which singular values count, given each as a share of the largest."""
    counted = shares >= RANK_CUTOFF
    if (doubtful := shares[counted & (shares < ROUNDING_LEVEL)]).size:
        doubt(float(doubtful.min()))
    return counted


def orthonormal_span(columns: Matrix, doubt: Doubt) -> Matrix:
    """Orthonormal columns with the span of `columns`, which are not all zero."""
    height, count = columns.shape
    if count <= height and np.abs(columns.conj().T @ columns - np.eye(count)).max() < ROUNDOFF:
        return columns
    left, values, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(left[:, significant(values / values[0], doubt)], dtype=np.complex128)


def extended_span(basis: Matrix, columns: Matrix, doubt: Doubt) -> Matrix:
    """`orthonormal_span` of both, in time linear in the many orthonormal columns of `basis`.

    The few `columns` overlap only as many directions of it, so those alone decide the rank.
    """
    touched = basis @ np.linalg.qr((columns.conj().T @ basis).conj().T)[0]
    joint = orthonormal_span(np.hstack([touched, columns]), doubt)
    outside = joint - basis @ (joint.conj().T @ basis).conj().T
    added = np.linalg.svd(outside, full_matrices=False)[0][:, : joint.shape[1] - touched.shape[1]]
    return np.hstack([basis, added])


def rescaled(entries: Matrix) -> tuple[Matrix, int]:
    """Entries near 1 and the power of two taken out of them, so that squares cannot overflow."""
    largest = max(np.abs(entries.real).max(), np.abs(entries.imag).max())
    exponent = int(np.frexp(largest)[1])
    scaled = np.ldexp(entries.real, -exponent) + 1j * np.ldexp(entries.imag, -exponent)
    return np.asarray(scaled, dtype=np.complex128), exponent
