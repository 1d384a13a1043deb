"""Running gates on many basis states that each differ from one centre in a few qubits.

A W state has n terms and about 2n gates, so no gate may visit every term. The state is kept as
(⊗ V) Σ a|s>. A one-qubit gate only changes its V, and a controlled gate only the terms s in which
its control is 1.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ..circuit import Gate, Matrix, Operation
from ..factoring.bit_masks import qubits_in
from ..gates import target_matrix
from ..tolerances import ROUNDOFF
from .sparse_simulation import MAX_SPREAD, Amplitudes

# The qubits that are 1.
_Term = frozenset[int]

# A gate costs a term this many steps at most, where plain simulation takes one for every term.
_MOST_ONES = 4

_IDENTITY, _FLIP = np.eye(2, dtype=np.complex128), target_matrix(Gate("x", (0,)))


def centre_of(states: Sequence[int], width: int) -> int | None:
    """A basis state close to all of `states`, if they are as many as the qubits and have one."""
    if len(states) < max(width, 3):
        return None
    first, second, third = states[0], states[len(states) // 2], states[-1]
    centre = first & second | third & (first | second)
    return centre if all((state ^ centre).bit_count() <= _MOST_ONES for state in states) else None


def simulate_lightly(
    operations: Iterable[Operation], terms: Iterable[tuple[int, complex]], centre: int, width: int
) -> Amplitudes | None:
    """The image, up to a phase. None if the vector spreads over too many states."""
    state = _State()
    state.frames |= dict.fromkeys(qubits_in(centre, width), _FLIP)
    for index, value in terms:
        state.put(frozenset(qubits_in(index ^ centre, width)), value)
    limit = MAX_SPREAD * len(state.terms)
    for operation in operations:
        assert isinstance(operation, Gate)
        state.apply(operation)
        if len(state.terms) > limit:
            return None
    flips = 0
    for qubit in list(state.frames):
        flips |= state.settle(qubit) << width - 1 - qubit
        if len(state.terms) > limit:
            return None
    return {flips ^ sum(1 << width - 1 - q for q in term): a for term, a in state.terms.items()}


class _State:
    def __init__(self) -> None:
        self.frames: defaultdict[int, Matrix] = defaultdict(lambda: _IDENTITY)
        self.terms: dict[_Term, complex] = {}
        self._with_one: defaultdict[int, set[_Term]] = defaultdict(set)

    def apply(self, gate: Gate) -> None:
        control, target, matrix = gate.qubits[0], gate.qubits[-1], target_matrix(gate)
        if control != target:
            self.settle(control)
            frame = self.frames[target]
            self._turn(self._with_one[control], target, frame.conj().T @ matrix @ frame)
        # Under a flipped control, the gate acts on all terms but those. It is its own inverse.
        if control == target or self.frames[control] is _FLIP:
            self.frames[target] = matrix @ self.frames[target]

    def settle(self, qubit: int) -> bool:
        """Moves all of the qubit's V but a flip into the terms, and says if it has that flip."""
        if (frame := self.frames[qubit]) is _IDENTITY or frame is _FLIP:
            return frame is _FLIP
        is_flipped = bool(abs(frame[0, 0]) < math.sqrt(0.5))
        rest = frame[::-1] if is_flipped else frame
        if abs(rest[1, 0]) > ROUNDOFF:
            self._turn(self.terms, qubit, rest)
        else:
            phase = complex(rest[1, 1] / rest[0, 0])
            for term in self._with_one[qubit]:
                self.terms[term] *= phase
        self.frames[qubit] = _FLIP if is_flipped else _IDENTITY
        return is_flipped

    def put(self, term: _Term, value: complex) -> None:
        if abs(value) > ROUNDOFF:
            self.terms[term] = value
            for qubit in term:
                self._with_one[qubit].add(term)
        elif self.terms.pop(term, None) is not None:
            for qubit in term:
                self._with_one[qubit].remove(term)

    def _turn(self, terms: Iterable[_Term], qubit: int, matrix: Matrix) -> None:
        (a, b), (c, d) = matrix.tolist()
        own = frozenset([qubit])
        for low in {term - own for term in terms}:
            zero, one = self.terms.get(low, 0), self.terms.get(high := low | own, 0)
            self.put(low, a * zero + b * one)
            self.put(high, c * zero + d * one)
