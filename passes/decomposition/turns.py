"""The one-qubit gates that are the unknowns of a fit, as arrays of 2 × 2 matrices."""

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate, Matrix

Reals = NDArray[np.floating]


def random_turns(shape: tuple[int, ...], rng: np.random.Generator) -> Matrix:
    real, imaginary = rng.normal(size=(2, *shape, 2, 2))
    return np.asarray(np.linalg.qr(real + 1j * imaginary)[0], dtype=np.complex128)


def nudged(turns: Matrix, angles: Reals) -> Matrix:
    """Follows each gate by 1 − i(xX + yY), scaled to be unitary. `angles` lists each x and y.

    Z needs no angle: it passes a CZ, and joins the next gate on its qubit.
    """
    x, y = angles.astype(np.float64).reshape(-1, 2).T
    cos = (1 / np.sqrt(1 + x * x + y * y)).reshape(*turns.shape[:-2], 1, 1)
    sines = np.stack([-y - 1j * x, y - 1j * x], axis=1).reshape(*turns.shape[:-1], 1)
    return np.asarray(cos * (turns + sines * turns[..., ::-1, :]), dtype=np.complex128)


def cz_as_cx(control: int, target: int) -> list[Gate]:
    """Every other strategy prefers CX, and the H gates merge into their neighbours."""
    return [Gate("h", (target,)), Gate("cx", (control, target)), Gate("h", (target,))]
