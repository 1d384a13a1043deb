"""Running gates on a vector that is zero on nearly all basis states, at any width."""

import math
from collections.abc import Iterable

from ..circuit import Gate, Operation
from ..gates import target_matrix
from ..subspace.forms import Dicke
from ..tolerances import ROUNDOFF

Amplitudes = dict[int, complex]

# A right circuit keeps a few terms for each number of ones; a wrong one, exponentially many.
_MAX_TERMS_PER_QUBIT = 64

# Scratch qubits and dense cores spread a vector for a while, but by less than this factor.
MAX_SPREAD = 256


def simulate_sparsely(
    operations: Iterable[Operation], state: Amplitudes, width: int
) -> Amplitudes | None:
    """Qubit 0 is the highest of `width` bits. None if the vector spreads over too many states."""
    limit = MAX_SPREAD * max(len(state), width)
    for operation in operations:
        assert isinstance(operation, Gate)
        state = _apply(operation, state, width)
        if len(state) > limit:
            return None
    return state


def simulate_on_dicke(operations: Iterable[Operation], form: Dicke) -> Amplitudes | None:
    """The image of a Dicke state, or None if it spreads over too many basis states.

    In each term, the qubits that no gate has touched yet are in a Dicke state of their own. Its
    number of ones is kept above the state's bits, and a qubit is split off when first needed.
    """
    width = form.width
    state: Amplitudes = {form.ones << width: 1}
    untouched = set(range(width))
    for operation in operations:
        assert isinstance(operation, Gate)
        for qubit in untouched.intersection(operation.qubits):
            state = _split_off(state, qubit, len(untouched), width)
            untouched.remove(qubit)
        state = _apply(operation, state, width)
        if len(state) > _MAX_TERMS_PER_QUBIT * width:
            return None
    return None if untouched else state


def _split_off(state: Amplitudes, qubit: int, untouched: int, width: int) -> Amplitudes:
    result = {}
    for index, value in state.items():
        share = (index >> width) / untouched
        if share < 1:
            result[index] = value * math.sqrt(1 - share)
        if share > 0:
            result[index - (1 << width) + (1 << (width - 1 - qubit))] = value * math.sqrt(share)
    return result


def _apply(gate: Gate, state: Amplitudes, width: int) -> Amplitudes:
    control, target = 1 << (width - 1 - gate.qubits[0]), 1 << (width - 1 - gate.qubits[-1])
    if gate.name == "cx":
        return {i ^ target if i & control else i: value for i, value in state.items()}
    if gate.name == "cz":
        return {i: -value if i & control and i & target else value for i, value in state.items()}
    (a, b), (c, d) = target_matrix(gate).tolist()
    result = {}
    for low in {index & ~target for index in state}:
        zero, one = state.get(low, 0), state.get(low | target, 0)
        if abs(value := a * zero + b * one) > ROUNDOFF:
            result[low] = value
        if abs(value := c * zero + d * one) > ROUNDOFF:
            result[low | target] = value
    return result
