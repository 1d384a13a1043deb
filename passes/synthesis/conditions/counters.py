"""Checking any function of a count in about 2n gates for each of its binary digits.

A clean qubit that turns by (D − Σ 2^l d_l) π / 2^j, over the lower digits d_l of D, ends as digit
j. With each digit held on an aux qubit of its own, none is worked out twice.
"""

from collections.abc import Sequence
from itertools import count, pairwise
from math import pi

import numpy as np

from ...circuit import Gate, Measure, Operation
from ...decomposition.multiplexors import parity_walk
from ...instructions import Multiplexor
from ...logic.counts import Counted
from ...logic.linear import ONE, Linear, bounds, lowest_digit, parity_of, plus, qubits_of_parity
from .turns import around, turn


def counter_check(clause: Counted, flag: int) -> list[Operation] | None:
    """The digits are held on the qubits after the flag."""
    if not (framed := _as_steps(clause.count)):
        return None
    frame, total = framed
    truth = np.array(clause.truth)
    changes = np.flatnonzero(np.diff(truth)).tolist()
    if len(changes) == 1:
        # A bound is a sign, which is itself a digit and so is read on the flag.
        margin = plus(total, -changes[0] - 1)
        if truth[0]:
            margin = plus({parity: -value for parity, value in margin.items()}, -1)
        least, most = bounds(margin)
        held = range(flag + 1, flag + 1 + max(most, ~least).bit_length())
        total, test = margin, _digit(margin, len(held), flag, held)
    else:
        digits = next(d for d in count() if (truth[1 << d :] == truth[: -(1 << d)]).all())
        held = range(flag + 1, flag + 1 + digits)
        angles = np.where(np.resize(truth, 1 << digits), 0, pi)
        test = parity_walk(Multiplexor("ry", (*held[::-1], flag), angles), "cz")[0]
    counting = (gate for at, qubit in enumerate(held) for gate in _digit(total, at, qubit, held))
    return around([*frame, *counting], [*test, Measure(flag)])


def weight_check(clause: Counted, flag: int) -> list[Operation] | None:
    """A count with one allowed value is a weight class, if need be of flipped qubits.

    Each digit of the distance from that value is read as 0, so none has to be held.
    """
    if sum(clause.truth) != 1 or not (framed := _as_steps(clause.count)):
        return None
    frame, total = framed
    distance = plus(total, -clause.truth.index(True))
    digits = range(max(map(abs, bounds(distance))).bit_length())
    rounds: list[Operation] = []
    for digit in digits:
        rounds += *_digit(distance, digit, flag), Measure(flag)
    return around(frame, rounds)


def _digit(total: Linear, digit: int, target: int, held: Sequence[int] = ()) -> list[Gate]:
    """The lower digits are `held`, or else 0."""
    if digit == 0:
        parity = lowest_digit(total)
        return turn([(parity & ~ONE, 1 - 2 * (parity & ONE))], target, parity & ONE)
    terms = [(parity_of([qubit]), -1 << at) for at, qubit in enumerate(held[:digit])]
    terms += (term for term in total.items() if term[0] != ONE)
    unit = 1 << digit
    return turn(((p, value / unit) for p, value in terms), target, total.get(ONE, 0) / unit)


def _as_steps(total: Linear) -> tuple[list[Gate], Linear] | None:
    """Gates after which one qubit holds the difference of each term from the one before.

    None if terms share a qubit.
    """
    terms = [(qubits_of_parity(parity), value) for parity, value in total.items() if parity != ONE]
    qubits = [qubit for own, _ in terms for qubit in own]
    if not qubits or len(set(qubits)) < len(qubits):
        return None
    pairs = [
        *((qubit, own[0]) for own, _ in terms for qubit in own[1:]),
        *reversed(list(pairwise(own[0] for own, _ in terms))),
    ]
    framed, running = {ONE: total.get(ONE, 0)}, 0
    for own, value in terms:
        running ^= parity_of(own[:1])
        framed[running] = value
    return [Gate("cx", pair) for pair in pairs], framed
