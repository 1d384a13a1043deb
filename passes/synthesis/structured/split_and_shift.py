"""Dicke states in about 5k(n − k) gates, by Bärtschi and Eidenbenz's recursions.

Until its turn comes, the Dicke state of l ones on a range of qubits is held as l ones at its end.
"""

import math
from collections.abc import Iterator

import numpy as np

from qasmproq.diagnostics import Code, error

from ...circuit import Gate, two_qubit_depth
from ...decomposition.multiplexors import parity_walk
from ...gates import adjoint, inverse
from ...instructions import Cube, Multiplexor
from ...subspace.dense import TOO_LARGE_HINT
from ...subspace.forms import Dicke, Form
from ..proposals import Context, Rotation
from .w_gathering import controlled_reflection

# Enough for dicke(200, 100), whose check has 100,000 two-qubit gates.
_MAX_BLOCKS = 10_000

# Verification follows each way to spread the ones over the halves that wait, through each block.
_MAX_SPREADS_PER_QUBIT = 16
_MAX_VERIFIED_BLOCKS = 200_000

# Against the ladder, half as many gates again may buy a quarter of the depth.
_MORE_GATES, _LESS_DEPTH = 1.5, 0.25


def split_and_shift(form: Form, context: Context) -> Rotation | None:
    """Halves the qubits some number of times, and gives each part a ladder."""
    if not isinstance(form, Dicke):
        return None
    width, ones = form.width, form.ones
    if ones * (width - ones) > _MAX_BLOCKS:
        message = (
            "this Dicke state is too large for a check of practical size: "
            f"the limit is {_MAX_BLOCKS:,} for its ones times its zeros"
        )
        raise error(None, message, TOO_LARGE_HINT, Code.TOO_WIDE)
    circuits = [_preparation(width, ones, 0)]
    fewer = min(ones, width - ones)
    flips = [Gate("x", (qubit,)) for qubit in range(width) if fewer < ones]
    if not context.options.routed:
        circuits += (_preparation(width, fewer, each) + flips for each in _halvings(width, fewer))
    return Rotation(inverse(_best(circuits)), tuple(range(width)))


def _halvings(width: int, ones: int) -> Iterator[int]:
    """Each part must have room for all the ones."""
    most_spreads = min(_MAX_SPREADS_PER_QUBIT * width, _MAX_VERIFIED_BLOCKS / (ones * width))
    halvings, widest = 1, width
    while widest >= 2 * ones and math.comb(halvings + 1 + ones, ones) <= most_spreads:
        yield halvings
        halvings, widest = halvings + 1, (widest + 1) // 2


def _best(circuits: list[list[Gate]]) -> list[Gate]:
    """The first is the ladder. The fewest gates win, among those that are far shallower if any."""
    prices = [(sum(len(gate.qubits) == 2 for gate in c), two_qubit_depth(c)) for c in circuits]
    gates, depth = prices[0]
    shallow = [p for p in prices if p[0] <= _MORE_GATES * gates and p[1] <= _LESS_DEPTH * depth]
    return circuits[prices.index(min(shallow or prices))]


def _preparation(width: int, ones: int, halvings: int) -> list[Gate]:
    start = [Gate("x", (qubit,)) for qubit in range(width - ones, width)]
    return [*start, *_spread(range(width), ones, ones, halvings)]


def _spread(qubits: range, fewest: int, most: int, halvings: int) -> Iterator[Gate]:
    """Prepares the Dicke state of each number of ones from `fewest` to `most`."""
    if not halvings or len(qubits) < 2 * most:
        yield from _ladder(qubits, fewest, most)
        return
    halves = qubits[: len(qubits) // 2], qubits[len(qubits) // 2 :]
    yield from _share(*halves, fewest, most)
    for half in halves:
        yield from _spread(half, 0, most, halvings - 1)


def _share(taker: range, giver: range, fewest: int, most: int) -> Iterator[Gate]:
    """Moves ones over singly, so that each division gets its hypergeometric probability."""
    for moved in range(most):
        for left in range(most - moved, max(0, fewest - moved - 1), -1):
            ways = [
                math.comb(len(taker), moved + more) * math.comb(len(giver), left - more)
                for more in range(left + 1)
            ]
            tilt = math.acos(math.sqrt(ways[0] / sum(ways)))
            source, target = giver[-left], taker[-1 - moved]
            has_more = left < most - moved
            # Tell this term from those with fewer ones left, fewer moved, and more left.
            cube = [(source, 1)] if fewest < most else []
            cube += [(taker[-moved], 1)] if moved else []
            cube += [(giver[-left - 1], 0)] if has_more else []
            shift = [Gate("cx", (target, source))]
            yield from shift * has_more + _raise(tuple(cube), target, tilt) + shift


def _raise(cube: Cube, target: int, tilt: float) -> list[Gate]:
    """Takes |0> to cos(tilt)|0> + sin(tilt)|1> on `cube`.

    The target must be 0 wherever the cube's first qubit has its value, which is 1.
    """
    if not cube:
        return [Gate("ry", (target,), (2 * tilt,))]
    (control, _), *others = cube
    angles = np.zeros((2,) * len(others))
    angles[tuple(value for _, value in others)] = -tilt
    turn = Multiplexor("ry", (*(qubit for qubit, _ in others), target), angles.ravel())
    forth, _ = parity_walk(turn, "cz")
    return [*forth, Gate("cz", (control, target)), *map(adjoint, reversed(forth))]


def _ladder(qubits: range, fewest: int, most: int) -> Iterator[Gate]:
    """By D(m, l) = √(l/m) D(m − 1, l − 1)|1> + √(1 − l/m) D(m − 1, l)|0>."""
    for size in range(len(qubits), 1, -1):
        least = max(1, fewest - (len(qubits) - size))
        for count in range(least, min(most, size - 1) + 1):
            yield from _block(qubits[:size], count, has_fewer=count > least, has_more=count < most)


def _block(qubits: range, count: int, has_fewer: bool, has_more: bool) -> list[Gate]:
    """Partly moves the last of `count` ones to their front, and spares terms of other counts."""
    last, front = qubits[-1], qubits[-1 - count]
    tilt = math.acos(math.sqrt(count / len(qubits)))
    shift = Gate("cx", (front, last))
    if has_fewer:
        forth, back = (Gate("ry", (front,), (angle,)) for angle in (-tilt / 2, tilt / 2))
        near, far = Gate("cz", (front + 1, front)), Gate("cz", (last, front))
        split = [forth, near, back, far, forth, near, back]
    else:
        split = controlled_reflection(last, front, tilt)
    return [shift, *split, shift] if has_more else [*split, shift]
