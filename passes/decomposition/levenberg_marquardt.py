"""Levenberg-Marquardt on the one-qubit gates of a circuit."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..circuit import Matrix
from ..tolerances import FIT_ACCURACY
from .turns import Reals, nudged

_MAX_STEPS = 400

# A fit is given up when its error has not shrunk to this share within its patience.
_PROGRESS = 0.75

# A correction reuses the step's factorisation. Two save a third of the steps, and more save none.
_CORRECTIONS = 2

# Up to this many unknowns a factorisation is quicker than a correction, and is not kept.
_SMALL_SYSTEM = 128

# The least damping, in rounding errors of the Gram matrix's diagonal.
_LEAST_SHIFT = 30

# Larger blocks spend longer in LAPACK, which numpy runs in double precision only.
_BLOCK = 64


class Miss(NamedTuple):
    """How far `turns` are from the goal. `jacobian` gives a row for each angle of `nudged`."""

    turns: Matrix
    residual: Reals
    error: float
    jacobian: Callable[[], Reals]


def minimise(miss_at: Callable[[Matrix], Miss], start: Matrix, patience: int) -> Matrix | None:
    """Turns with no error to speak of, or None if `patience` steps in a row bring too little.

    Steps are found in the precision of the Jacobian. Single precision is twice as fast, and
    limits only the gain of each step, since the residual stays exact.
    """
    miss = miss_at(start)
    errors = [miss.error]
    model: _LinearModel | None = None
    # Damping in proportion to the error keeps convergence quadratic where J is singular.
    damping = 1.0
    for _ in range(_MAX_STEPS):
        if miss.error < FIT_ACCURACY:
            return miss.turns
        if len(errors) > patience and miss.error > _PROGRESS * errors[-1 - patience]:
            return None
        model = model or _LinearModel(miss.jacobian())
        trial = _trial(miss_at, miss, model, damping * miss.error)
        if trial.error < miss.error:
            miss, model, damping = trial, None, damping / 2
        else:
            damping *= 4
        errors.append(miss.error)
    return None


def _trial(
    miss_at: Callable[[Matrix], Miss], miss: Miss, model: "_LinearModel", shift: float
) -> Miss:
    """A step, corrected for the curvature that takes it away from what the model predicts."""
    try:
        step_for = model.solver(shift)
        step = step_for(miss.residual)
    except np.linalg.LinAlgError:
        return miss
    best = miss_at(nudged(miss.turns, step))
    if model.is_small:
        return best
    predicted = miss.residual + step @ model.jacobian
    for _ in range(_CORRECTIONS):
        step = step + step_for(best.residual - predicted)
        corrected = miss_at(nudged(miss.turns, step))
        if corrected.error >= best.error:
            break
        best = corrected
    return best


class _LinearModel:
    """(J Jᵀ + s)⁻¹ J = J (Jᵀ J + s)⁻¹, so the smaller system is solved."""

    def __init__(self, jacobian: Reals) -> None:
        self.jacobian = jacobian
        self._has_few_angles = len(jacobian) < jacobian.shape[1]
        self._gram = jacobian @ jacobian.T if self._has_few_angles else jacobian.T @ jacobian
        self.is_small = len(self._gram) <= _SMALL_SYSTEM
        rounding = float(np.finfo(jacobian.dtype).eps * self._gram.diagonal().max())
        self._least_shift = max(_LEAST_SHIFT * rounding, FIT_ACCURACY)

    def solver(self, shift: float) -> Callable[[Reals], Reals]:
        """From a residual to the damped step that cancels it."""
        jacobian, gram, shift = self.jacobian, self._gram, max(shift, self._least_shift)
        solve: Callable[[Reals], Reals]
        if self.is_small:
            solve = partial(np.linalg.solve, gram + shift * np.eye(len(gram)))
        else:
            solve = _Cholesky(gram, shift).solve

        def step_for(residual: Reals) -> Reals:
            goal = -residual.astype(jacobian.dtype)
            return solve(jacobian @ goal) if self._has_few_angles else jacobian @ solve(goal)

        return step_for


class _Cholesky:
    """L Lᵀ = gram + shift, by blocks, so that matrix products do the work.

    numpy cannot solve twice with one factorisation. scipy can, but holds the interpreter lock
    meanwhile, and takes longer to import than a small fit takes.
    """

    def __init__(self, gram: Reals, shift: float) -> None:
        self._lower = lower = np.empty_like(gram)
        self._inverses: list[tuple[int, int, Reals]] = []
        for start in range(0, len(gram), _BLOCK):
            end = min(start + _BLOCK, len(gram))
            panel = gram[start:, start:end] - lower[start:, :start] @ lower[start:end, :start].T
            corner = panel[: end - start] + shift * np.eye(end - start)
            inverse = np.linalg.inv(np.linalg.cholesky(corner)).astype(gram.dtype)
            lower[end:, start:end] = panel[end - start :] @ inverse.T
            self._inverses.append((start, end, inverse))

    def solve(self, vector: Reals) -> Reals:
        lower, x = self._lower, vector.copy()
        for start, end, inverse in self._inverses:
            x[start:end] = inverse @ (x[start:end] - lower[start:end, :start] @ x[:start])
        for start, end, inverse in reversed(self._inverses):
            x[start:end] = (x[start:end] - x[end:] @ lower[end:, start:end]) @ inverse
        return x
