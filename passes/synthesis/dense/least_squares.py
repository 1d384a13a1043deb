"""Levenberg-Marquardt on a layout's one-qubit gates, until nothing leaks past the first r rows."""

import numpy as np

from ...circuit import Matrix
from ...tolerances import FIT_ACCURACY
from .layouts import Layout, Reals, nudged

_MAX_STEPS = 400

# A fit is given up when its leak has not shrunk to this share within its patience.
_PROGRESS = 0.75


def fit(layout: Layout, basis: Matrix, room: int, turns: Matrix, patience: int) -> Matrix | None:
    """Turns that take `basis` into the first `room` basis states.

    None if `patience` steps in a row bring too little.
    """
    leak = _leak(layout, turns, basis, room)
    errors = [float(np.linalg.norm(leak))]
    jacobian = layout.leak_jacobian(turns, basis, room)
    # Damping in proportion to the error keeps convergence quadratic where J is singular.
    damping = 1.0
    for _ in range(_MAX_STEPS):
        error = errors[-1]
        if error < FIT_ACCURACY:
            return turns
        if len(errors) > patience and error > _PROGRESS * errors[-1 - patience]:
            return None
        trial = nudged(turns, _step(jacobian, leak, max(damping * error, FIT_ACCURACY)))
        trial_leak = _leak(layout, trial, basis, room)
        trial_error = float(np.linalg.norm(trial_leak))
        if trial_error < error:
            turns, leak, damping = trial, trial_leak, damping / 2
            jacobian = layout.leak_jacobian(turns, basis, room)
        else:
            damping *= 4
        errors.append(min(error, trial_error))
    return None


def _step(jacobian: Reals, leak: Reals, shift: float) -> Reals:
    """(J Jᵀ + s)⁻¹ J = J (Jᵀ J + s)⁻¹, so the smaller system is solved."""
    angles, equations = jacobian.shape
    if angles < equations:
        gram = jacobian @ jacobian.T + shift * np.eye(angles)
        return np.asarray(-np.linalg.solve(gram, jacobian @ leak), dtype=np.float64)
    gram = jacobian.T @ jacobian + shift * np.eye(equations)
    return np.asarray(-jacobian @ np.linalg.solve(gram, leak), dtype=np.float64)


def _leak(layout: Layout, turns: Matrix, basis: Matrix, room: int) -> Reals:
    return layout.image(turns, basis)[room:].ravel().view(np.float64)
