"""Running gates on a vector that is zero on nearly all basis states, at any width."""

from collections.abc import Iterable

from ..circuit import Gate, Operation
from ..gates import target_matrix
from ..tolerances import ROUNDOFF

Amplitudes = dict[int, complex]


def simulate_sparsely(operations: Iterable[Operation], state: Amplitudes, width: int) -> Amplitudes:
    """Qubit 0 is the highest of `width` bits."""
    for operation in operations:
        assert isinstance(operation, Gate)
        state = _apply(operation, state, width)
    return state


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
