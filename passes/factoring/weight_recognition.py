"""Recognising a weight class or a Dicke state from its amplitudes."""

from math import comb

import numpy as np

from ..subspace.forms import Dicke, Weight
from ..subspace.rows import Rows
from .amplitudes import STEP_ERROR


def as_weight_form(rows: Rows) -> Weight | Dicke | None:
    """W states are left as amplitudes: their own construction is cheaper than a Dicke state's."""
    width, states, basis = rows.width, rows.states, rows.amplitudes
    ones = int(states[0]).bit_count()
    if len(states) != comb(width, ones) or (np.bitwise_count(states) != ones).any():
        return None
    if rows.rank == len(states):
        return Weight(width, ones)
    uniform = rows.rank == 1 and np.linalg.norm(basis - basis.mean()) <= STEP_ERROR
    return Dicke(width, ones) if uniform and 1 < ones < width - 1 else None
