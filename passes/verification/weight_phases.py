"""Exact verification of a weight check that is a network of CX, for all basis states at once.

X and CX leave each qubit holding a parity. H on a clean qubit brings a new bit a, and Z rotations
add up to the phase (−1)^a Σ c·(−1)^parity / 2. Once one qubit alone depends on a, reading it in the
X basis sums over a, which gives the cosine of that phase.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..circuit import Gate, Measure, Operation
from ..gates import target_matrix
from ..subspace.forms import Weight
from .weight_angles import NEGATED, OtherShape, angles_by_weight


def weight_network_error(operations: Sequence[Operation], form: Weight) -> float:
    """A bound on the distance of the whole check from the projector, or infinity."""
    return rounds_error(_readings(operations, form.width), form)


def rounds_error(rounds: Iterator[dict[int, float]], form: Weight) -> float:
    """Each round passes with amplitude cos(Σ c·(−1)^parity / 2), and gives the c of each parity."""
    amplitudes, error = np.ones(form.width + 1), 0.0
    try:
        for turns in rounds:
            angles, spread = angles_by_weight(turns, form.width)
            error += float((abs(amplitudes) * spread).max()) / 2
            amplitudes *= np.cos(angles / 2)
    except OtherShape:
        return math.inf
    amplitudes[form.ones] = 1 - abs(amplitudes[form.ones])
    return error + float(abs(amplitudes).max())


def _readings(operations: Sequence[Operation], width: int) -> Iterator[dict[int, float]]:
    """For each measurement, the c of each parity in twice the angle whose cosine passes it."""
    home, a = [2 << qubit for qubit in range(width)] + [0], 2 << width
    parities, turns = list(home), defaultdict[int, float](float)
    # The total parity, with its constant, once a measurement has shown that to be 0.
    known_zero = 0
    steps = iter(operations)
    for step in steps:
        match step:
            case Gate("x", (target,)):
                parities[target] ^= NEGATED
            case Gate("cx", (control, target)):
                parities[target] ^= parities[control]
            case Gate("rz" | "z" | "s" | "sdg" | "t" | "tdg", (qubit,)) if parities[qubit] & a:
                zero, one = target_matrix(step).diagonal()
                turns[parities[qubit] ^ a] += cmath.phase(one / zero)
            case Gate("h", (qubit,)):
                holders = [at for at, parity in enumerate(parities) if parity & a]
                if not holders and not parities[qubit]:
                    parities[qubit] = a
                elif holders == [qubit] and next(steps, None) == Measure(qubit):
                    yield dict(turns)
                    turns.clear()
                    parities[qubit] = 0
                else:
                    raise OtherShape
            case Measure(qubit) if parities[qubit] | NEGATED == a - 1:
                known_zero = parities[qubit]
                yield {0: math.pi / 2, known_zero: -math.pi / 2}
            case _:
                raise OtherShape
    if any(parity ^ own not in (0, known_zero) for parity, own in zip(parities, home, strict=True)):
        raise OtherShape
