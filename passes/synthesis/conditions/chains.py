"""Conditions that are read qubit by qubit until one decides: comparisons, and cubes.

A later qubit matters only if the earlier ones did not decide, which fixes their values. So those
serve it as clean scratch qubits, and a chain of any length needs only the flag.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

import numpy as np

from ...circuit import Gate, Operation
from ...decomposition.controlled_rotations import phased_toffoli
from ...decomposition.multiplexors import parity_walk
from ...instructions import Cube, Multiplexor
from ...logic.linear import ONE, Linear, bounds, parity_of, qubits_of_parity
from .turns import around, link, read_and_undo


class Test(NamedTuple):
    """True where the qubit has the value."""

    qubit: int
    value: int

    def negated(self, flip: int = 1) -> "Test":
        return Test(self.qubit, self.value ^ flip)


class Step(NamedTuple):
    """Unless `goes_on`, the chain has this outcome."""

    goes_on: Test
    outcome: bool | Test


@dataclass(frozen=True)
class Chain:
    """After the gates of `frame`, it is the outcome of the first step that stops, or else `end`."""

    frame: tuple[Gate, ...]
    steps: tuple[Step, ...]
    end: Test


class _NoScratch(Exception):
    pass


def cube_chain(cube: Cube) -> Chain:
    *others, last = (Test(*pair) for pair in cube)
    return Chain((), tuple(Step(test, False) for test in others), last)


def negative_chain(linear: Linear) -> Chain | None:
    """Where `linear` is below 0, if only one value of each column leaves that open."""
    least, most = bounds(linear)
    varying = [(qubits_of_parity(p), value) for p, value in linear.items() if p != ONE]
    if any(len(qubits) > 1 for qubits, _ in varying) or not least < 0 <= most:
        return None
    # It is negative if the tests that hold have `needed` of the weight that is `left`.
    tests = sorted((abs(value), Test(qubits[0], int(value < 0))) for qubits, value in varying)
    needed, left = most + 1, most - least
    frame: list[Gate] = []
    steps: list[Step] = []
    while True:
        weight, test = tests.pop()
        left -= weight
        is_enough, is_needed = weight >= needed, needed > left
        if is_enough and is_needed:
            return Chain(tuple(frame), tuple(steps), test)
        if is_enough or is_needed:
            steps.append(Step(test.negated(is_enough), is_enough))
            needed -= weight * is_needed
            continue
        other_weight, other = tests.pop()
        left -= weight
        if other_weight != weight or not left < needed <= 2 * weight:
            return None
        frame.append(Gate("cx", (test.qubit, other.qubit)))
        steps.append(Step(other.negated(1 - test.value), test))
        needed -= weight


def chain_flag(chain: Chain, flag: int) -> list[Operation] | None:
    """Flips the flag where the chain holds. One that was or ends raised may change its sign.

    Where the first two steps go on, the flag lies on the equator while the rest is linked to it.
    """
    head, rest = chain.steps[:2], chain.steps[2:]
    try:
        linked = chain_link(rest, chain.end, [step.goes_on for step in head], flag)
    except _NoScratch:
        return None
    qubits = [test.qubit for step in head for test in step if isinstance(test, Test)]
    values = dict(zip(qubits, np.indices((2,) * len(qubits)), strict=True))
    goes_on, outcomes = np.ones((2,) * len(qubits)), np.zeros((2,) * len(qubits))
    for test, outcome in head:
        stops = goes_on * (values[test.qubit] != test.value)
        holds = values[outcome.qubit] == outcome.value if isinstance(outcome, Test) else outcome
        goes_on, outcomes = goes_on - stops, outcomes + stops * holds
    up, down = (
        parity_walk(Multiplexor("ry", (*qubits, flag), pi * np.ravel(angles)), "cz")[0]
        for angles in (goes_on / 2, outcomes - goes_on / 2)
    )
    return around(chain.frame, [*up[::-1], *linked, *down])


def chain_link(steps: Sequence[Step], end: Test, scratch: list[Test], flag: int) -> list[Operation]:
    """Z on the flag where the chain holds, provided that all of `scratch` does."""
    gates, result = _computed(steps, end, scratch)
    return around(gates, link(parity_of([result.qubit], 1 - result.value), flag))


def chain_in_place(chain: Chain, clean: int) -> list[Operation] | None:
    """The check that the chain is false, read on the qubit where its value ends up."""
    try:
        gates, result = _computed(chain.steps, chain.end, [Test(clean, 0)])
    except _NoScratch:
        return None
    return read_and_undo([*chain.frame, *gates, *_flips([result])], result.qubit)


def _computed(steps: Sequence[Step], end: Test, scratch: list[Test]) -> tuple[list[Gate], Test]:
    """Gates after which one test has the chain's value, provided that all of `scratch` held."""
    gates: list[Gate] = []
    # Going back up, each is `target ^= gate · (the rest + base)`.
    returns: list[tuple[Test, bool | Test, Test]] = []
    pending, scratch = list(reversed(steps)), list(scratch)

    def zero() -> Test:
        if not scratch:
            raise _NoScratch
        return scratch.pop().negated()

    while pending:
        first, outcome = pending.pop()
        if isinstance(outcome, Test):
            returns.append((first, outcome, outcome))
        elif pending and isinstance(later := pending[-1].outcome, bool):
            second, both = pending.pop().goes_on, zero()
            gates += toffoli(first, second, both.qubit)
            target = zero() if later == outcome else first
            scratch += [second, first] if later == outcome else [second]
            returns.append((both, later, target.negated(outcome)))
        else:
            returns.append((first, outcome, zero().negated(outcome)))
    for gate, base, target in reversed(returns):
        if isinstance(base, Test):
            gates.append(Gate("cx", (base.qubit, end.qubit)))
        difference = end.negated(1 - base.value if isinstance(base, Test) else base)
        gates += toffoli(gate, difference, target.qubit)
        end = target
    return gates, end


def toffoli(first: Test, second: Test, target: int) -> list[Gate]:
    """Up to a sign."""
    flips = _flips([first, second])
    return [*flips, *phased_toffoli(first.qubit, second.qubit, target), *flips]


def _flips(tests: Sequence[Test]) -> list[Gate]:
    return [Gate("x", (qubit,)) for qubit, value in tests if not value]
