"""Recognising a weight class or a Dicke state from its amplitudes."""

from math import comb

import numpy as np

from ..subspace.forms import Dicke, Weight
from .amplitudes import STEP_ERROR, Amplitudes


def as_weight_form(amplitudes: Amplitudes) -> Weight | Dicke | None:
    """W states are left as amplitudes: their own construction is cheaper than a Dicke state's."""
    width, states, basis = amplitudes.width, amplitudes.states, amplitudes.basis
    ones = int(states[0]).bit_count()
    if len(states) != comb(width, ones) or (np.bitwise_count(states) != ones).any():
        return None
    if amplitudes.rank == len(states):
        return Weight(width, ones)
    uniform = amplitudes.rank == 1 and np.linalg.norm(basis - basis.mean()) <= STEP_ERROR
    return Dicke(width, ones) if uniform and 1 < ones < width - 1 else None
