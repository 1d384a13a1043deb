"""Exact verification of a weight check, for all basis states at once.

X and CX leave each qubit holding a parity of the input bits. Real gates on a clean qubit, with CZs
from the others, then turn it by Σ c·(−1)^parity. If that sum treats all input bits alike, the
amplitude of a pass depends on the weight alone, and n + 1 numbers describe the whole check.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate, Measure, Operation
from ..subspace.forms import Weight

# Each of these gates is Ry(angle) after Z.
REFLECTIONS = {"z": 0.0, "h": math.pi / 2, "x": math.pi}

# Bit q + 1 of a parity says that it includes input q, and bit 0 that it is negated.
NEGATED = 1

Reals = NDArray[np.float64]


class OtherShape(Exception):
    """The circuit is not of the kind that this argument covers."""


def weight_error(rotation: Sequence[Operation], test: Sequence[Operation], form: Weight) -> float:
    """A bound on the distance of U† T U from the projector, or infinity."""
    amplitudes, error = np.ones(form.width + 1), 0.0
    try:
        parities = _parities(rotation, form.width)
        start = 0
        for end, operation in enumerate(test):
            if isinstance(operation, Measure):
                turns = _turns(test[start:end], operation.qubit, parities)
                angles, spread = angles_by_weight(turns, form.width)
                error += float((abs(amplitudes) * spread).max()) / 2
                amplitudes *= np.cos(angles / 2)
                parities[operation.qubit], start = 0, end + 1
    except OtherShape:
        return math.inf
    amplitudes[form.ones] = 1 - abs(amplitudes[form.ones])
    return error + float(abs(amplitudes).max()) if start == len(test) else math.inf


def _parities(rotation: Sequence[Operation], width: int) -> list[int]:
    parities = [2 << qubit for qubit in range(width)] + [0]
    for operation in rotation:
        match operation:
            case Gate("x", (target,)):
                parities[target] ^= NEGATED
            case Gate("cx", (control, target)):
                parities[target] ^= parities[control]
            case _:
                raise OtherShape
    return parities


def _turns(gates: Sequence[Operation], target: int, parities: list[int]) -> dict[int, float]:
    """The c of each parity, such that `target` ends as Ry(Σ c·(−1)^parity)|0>, up to a Z."""
    turns: defaultdict[int, float] = defaultdict(float)
    if held := parities[target]:
        if gates:
            raise OtherShape
        return {0: math.pi / 2, held: -math.pi / 2}
    sign = 0
    for gate in gates:
        match gate:
            case Gate("cz", (control, qubit)) if qubit == target:
                sign ^= parities[control]
            case Gate("ry", (qubit,), (angle,)) if qubit == target:
                turns[sign] += angle
            case Gate(name, (qubit,)) if qubit == target and name in REFLECTIONS:
                sign ^= NEGATED
                turns[sign] += REFLECTIONS[name]
            case _:
                raise OtherShape
    return turns


def angles_by_weight(turns: dict[int, float], width: int) -> tuple[Reals, Reals]:
    """The angle at each weight, and how far from it the states of that weight may be."""
    constants, slopes = np.zeros(2), np.zeros((2, width))
    for parity, turn in turns.items():
        inputs = parity >> 1
        # Its worth at an even and at an odd weight.
        worth = np.full(2, -turn if parity & NEGATED else turn)
        if inputs.bit_count() > 1:
            inputs ^= (1 << width) - 1
            worth[1] *= -1
        if inputs.bit_count() > 1:
            raise OtherShape
        if inputs:
            slopes[:, inputs.bit_length() - 1] += worth
        else:
            constants += worth
    weights, means = np.arange(width + 1), slopes.mean(axis=1)
    spreads = abs(slopes - means[:, None]).sum(axis=1)
    odd = weights % 2
    return constants[odd] + means[odd] * (width - 2 * weights), spreads[odd]
