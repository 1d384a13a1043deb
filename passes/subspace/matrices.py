"""The subspaces that a matrix can describe."""

import numpy as np
from numpy.typing import NDArray

from qasmproq.diagnostics import error

from ..circuit import Matrix
from ..tolerances import ROUNDING_LEVEL
from .forms import Subspace
from .rank import Doubt, orthonormal_span, rescaled, significant
from .rows import Rows, dense_rows, nothing, occupied, subspace_of
from .vectors import width_of_dimension

# In a large matrix, errors too small to see in any entry can add up. An eigenvalue this far from
# both 0 and 1 no longer says which of them was meant.
_MAX_EIGENVALUE_DRIFT = 0.1


def row_span(matrix: Matrix, doubt: Doubt) -> Subspace:
    width = width_of_dimension(matrix.shape[1])
    if not matrix.any():
        return nothing(width)
    rows = occupied(dense_rows(rescaled(matrix.T)[0]))
    return subspace_of(Rows(width, rows.states, orthonormal_span(rows.amplitudes, doubt)))


def projector_range(matrix: Matrix) -> Subspace:
    """The range of the projector nearest to `matrix`, which may differ from it only by rounding."""
    _require_square(matrix)
    hint = "a projector has P = P† = P²; for the range of a density matrix use `support`"
    if np.abs(matrix).max() > 1 + ROUNDING_LEVEL:
        raise error(None, "this matrix is no projector: it has an entry larger than 1", hint)
    if not _is_hermitian(matrix):
        raise error(None, "this matrix is no projector: it is not Hermitian", hint)
    values, vectors = _eigensystem(matrix)
    kept = values > 0.5
    basis = vectors[:, kept]
    drifts = np.abs(values - kept)
    distance = np.abs(matrix - basis @ basis.conj().T).max()
    if distance > ROUNDING_LEVEL or drifts.max() > _MAX_EIGENVALUE_DRIFT:
        worst = values[drifts.argmax()]
        raise error(None, f"this matrix is no projector: it has the eigenvalue {worst:.4g}", hint)
    return subspace_of(dense_rows(basis))


def support(matrix: Matrix, doubt: Doubt) -> Subspace:
    """The range of a positive semidefinite matrix."""
    width = _require_square(matrix)
    if not matrix.any():
        return nothing(width)
    matrix = rescaled(matrix)[0]
    hint = "`support` takes a positive semidefinite matrix; for the span of rows use `span`"
    values, vectors = _eigensystem(matrix)
    largest = np.abs(values).max()
    if not largest or not _is_hermitian(matrix / largest):
        raise error(None, "this matrix is not Hermitian", hint)
    if values[0] < -ROUNDING_LEVEL * largest:
        share = -values[0] / largest
        message = f"this matrix has a negative eigenvalue, {share:.2g} of the largest"
        raise error(None, message, hint)
    return subspace_of(dense_rows(vectors[:, significant(np.abs(values) / largest, doubt)]))


def _require_square(matrix: Matrix) -> int:
    height, length = matrix.shape
    if height != length:
        message = f"this matrix is {height} × {length}, not square"
        raise error(None, message, "for the span of its rows use `span`")
    return width_of_dimension(length)


def _is_hermitian(matrix: Matrix) -> bool:
    return bool(np.abs(matrix - matrix.conj().T).max() <= ROUNDING_LEVEL)


def _eigensystem(matrix: Matrix) -> tuple[NDArray[np.float64], Matrix]:
    values, vectors = np.linalg.eigh((matrix + matrix.conj().T) / 2)
    return np.asarray(values, dtype=np.float64), np.asarray(vectors, dtype=np.complex128)
