"""A calibration's figures as Aer's channels."""

from functools import lru_cache
from itertools import product
from math import exp, expm1, sqrt
from typing import Any

import numpy as np
from qiskit.circuit import Reset
from qiskit.circuit.library import IGate, XGate, YGate, ZGate
from qiskit.quantum_info import Kraus
from qiskit_aer.noise import PauliError, QuantumError

_KEPT = 4096


def depolarised_share(infidelity: float, width: int) -> float:
    """How often a depolarising gate of this average infidelity leaves a fully mixed state."""
    dimension = 1 << width
    return infidelity * dimension / (dimension - 1)


@lru_cache(maxsize=_KEPT)
def depolarising(share: float, width: int) -> Any:
    paulis = ["".join(letters) for letters in product("IXYZ", repeat=width)]
    each = share / len(paulis)
    return PauliError(paulis, [1 - share + each] + [each] * (len(paulis) - 1)).to_instruction()


@lru_cache(maxsize=_KEPT)
def relaxation(seconds: float, t1: float, t2: float, is_for_a_tableau: bool) -> Any:
    """A 1 decays to 0 at the rate 1/T1, and coherence at 1/T2.

    For T2 ≤ T1 that is a mixture of a reset and Z. For a longer T2 no mixture of a tableau's
    operations is exact, so there part of the decay is Pauli-twirled, as little as can be.
    """
    decayed, dephased = -expm1(-seconds / t1), -expm1(-seconds / t2)
    if dephased >= decayed:
        return _mixture((Reset(), decayed), (ZGate(), (dephased - decayed) / 2))
    if is_for_a_tableau:
        flip = (decayed - dephased) / 2
        return _mixture((Reset(), decayed - 4 * flip), (XGate(), flip), (YGate(), flip))
    coherence = exp(-seconds / t2)
    operators = (
        [[1, 0], [0, coherence]],
        [[0, sqrt(decayed)], [0, 0]],
        [[0, 0], [0, sqrt(max(0.0, 1 - decayed - coherence**2))]],
    )
    return Kraus([np.array(operator, complex) for operator in operators]).to_instruction()


def _mixture(*faults: tuple[Any, float]) -> Any:
    chances = [(IGate(), 1 - sum(chance for _, chance in faults)), *faults]
    return QuantumError([pair for pair in chances if pair[1] > 0]).to_instruction()
