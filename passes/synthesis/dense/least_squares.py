"""Fitting a layout's one-qubit gates, until nothing leaks past the first r rows."""

import numpy as np

from ...circuit import Matrix
from ...decomposition.levenberg_marquardt import Miss, minimise
from .layouts import Layout


def fit(layout: Layout, basis: Matrix, room: int, start: Matrix, patience: int) -> Matrix | None:
    """Turns that take `basis` into the first `room` basis states.

    None if `patience` steps in a row bring too little.
    """

    def miss_at(turns: Matrix) -> Miss:
        leak = layout.image(turns, basis)[room:].ravel().view(np.float64)
        error = float(np.linalg.norm(leak))
        return Miss(turns, leak, error, lambda: layout.leak_jacobian(turns, basis, room))

    return minimise(miss_at, start, patience)
