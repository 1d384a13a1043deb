"""Deciding an obligation on state vectors, by the power method.

The contract holds if an operator E is zero: V†U less its mean eigenvalue, or the part of U that
takes A out of B. Of a random unit vector on N basis states, E may keep as little as |E|/√N, so one
application proves nothing. But k of them, with E† in between, keep at least |E|^k of what the
vector has in the worst direction. That bounds |E| from above, and each step bounds it from below.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from qasmproq.contracts.obligation import (
    ROUNDING_ERROR,
    SURE_ERROR,
    Breach,
    Experiment,
    Obligation,
)
from qasmproq.localisation.claims import Claim
from qasmproq.localisation.effort import Effort, pass_over
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.subspace.forms import Dense, Factor
from qasmproq.program.steps import Step, inverse
from qasmproq.simulation.exact.kets import Emphasis, ket
from qasmproq.simulation.interpreter.dense_state import DenseState

# The chance that a random vector has less than this share of its due in a given direction.
_UNLUCKY = 1e-9
# A simpler input is preferred as long as it shows this share of another's error.
_CLEAR_ENOUGH = 0.01
_INPUTS_TRIED = 4
_DIGITS = 3
# A smaller error hardly shows in a ket, and may come from a number with too few digits.
_SLIGHT = 1e-3


class VectorJudge:
    """Vectors are flat, with qubit 0 the most significant."""

    def __init__(self, obligation: Obligation, effort: Effort) -> None:
        self._obligation, self._effort = obligation, effort
        self._steps, self._size = obligation.steps, 1 << obligation.width
        self._random = np.random.default_rng(0)

    def holds(self) -> bool:
        vector, mean = self._gaussian(), None
        bound = math.log(self._size / _UNLUCKY) / 2
        for power in count(1):
            if self._obligation.claims:
                vector = self._leak(vector) if power % 2 else self._leak_back(vector)
            else:
                # E is normal, so it serves for E†.
                image = self._applied(self._steps, vector)
                mean = np.vdot(vector, image) if mean is None else mean
                vector = image - mean * vector
            if (kept := _norm(vector)) > ROUNDING_ERROR:
                return False
            if not kept or (bound := bound + math.log(kept)) < power * math.log(SURE_ERROR):
                break
            vector /= kept
        return True

    def breach(self) -> Breach:
        """Of an obligation that does not hold."""
        inputs = self._leaking_inputs() if self._obligation.claims else self._differing_inputs()
        tried = [(self._error(vector), vector) for vector in inputs]
        least = _CLEAR_ENOUGH * max(error for error, _ in tried)
        clear = (pair for pair in tried if pair[0] >= least)
        error, vector = min(clear, key=lambda pair: np.count_nonzero(np.abs(pair[1]) > SURE_ERROR))
        found, wanted = self._outputs(vector)
        digits = max(_DIGITS, 1 - math.floor(math.log10(max(error, ROUNDING_ERROR))))
        errors = np.abs(found - wanted)
        agreed = np.minimum(np.abs(found), np.abs(wanted)) + ROUNDING_ERROR * np.abs(found)
        emphasis = Emphasis(errors, np.zeros(self._size, np.bool_), _first_large(agreed))
        expected = None if self._obligation.claims else ket(_unit(wanted), digits, emphasis)
        stray = ket(_unit(found - wanted), _DIGITS) if error < _SLIGHT else None
        return Breach(ket(vector, _DIGITS), ket(found, digits, emphasis), expected, error, stray)

    def experiment(self) -> Experiment:
        width, claims = self._obligation.width, self._obligation.claims
        if claims:
            vector = _unit(self._projected(claims[0], self._gaussian()))
            worst = self._leak_back(self._leak(vector))
        else:
            image = self._applied(self._steps, vector := self._gaussian())
            worst = image - np.vdot(vector, image) * vector
        # A fault on few basis states would be faint in the random vector alone.
        start = _unit(vector + _unit(worst) / 2)
        unchanged = Claim([Factor(tuple(range(width)), Dense(start[:, None]))], {})
        return Experiment(self._state(start), width, claims[1] if claims else unchanged)

    def _differing_inputs(self) -> Iterator[Matrix]:
        """A basis state that V†U moves, and two to which it gives different phases."""
        vector, phases = np.exp(2j * np.pi * self._random.random((2, self._size)))
        image = self._applied(self._steps, vector)
        commutator = self._applied(self._steps, phases * vector) - phases * image
        yield self._sum_of(_first_large(np.abs(commutator)))
        diagonal = image / vector
        yield self._sum_of(0, _first_large(np.abs(diagonal - diagonal[0])))

    def _leaking_inputs(self) -> Iterator[Matrix]:
        """Where E†E leaves an amplitude, the nearest state of A to that basis state leaks."""
        sizes = np.abs(self._leak_back(self._leak(self._gaussian())))
        for _ in range(_INPUTS_TRIED):
            basis_state = self._sum_of(_first_large(sizes))
            yield (vector := _unit(self._projected(self._obligation.claims[0], basis_state)))
            sizes[np.abs(vector) > SURE_ERROR] = 0
            if sizes.max() < SURE_ERROR**3:
                return

    def _outputs(self, vector: Matrix) -> tuple[Matrix, Matrix]:
        """What the gate makes of it, and the part of that which is right."""
        found = self._applied(self._obligation.gate, vector)
        if self._obligation.claims:
            return found, self._projected(self._obligation.claims[1], found)
        wanted = self._applied(self._obligation.reference, vector)
        return found, wanted * np.exp(1j * np.angle(np.vdot(wanted, found)))

    def _error(self, vector: Matrix) -> float:
        found, wanted = self._outputs(vector)
        right = wanted if self._obligation.claims else np.vdot(wanted, found) * wanted
        return _norm(found - right)

    def _leak(self, vector: Matrix) -> Matrix:
        before, after = self._obligation.claims
        image = self._applied(self._steps, self._projected(before, vector))
        return image - self._projected(after, image)

    def _leak_back(self, vector: Matrix) -> Matrix:
        before, after = self._obligation.claims
        outside = vector - self._projected(after, vector)
        return self._projected(before, self._applied(inverse(self._steps), outside))

    def _applied(self, steps: Sequence[Step], vector: Matrix) -> Matrix:
        self._effort.spend(len(steps) * pass_over(vector.nbytes))
        state = self._state(vector.copy())
        for step in steps:
            state.apply(step)
        return state.tensor.reshape(-1)

    def _projected(self, claim: Claim, vector: Matrix) -> Matrix:
        self._effort.spend(len(claim.qubits) * pass_over(vector.nbytes))
        return claim.projected(self._state(vector).tensor).reshape(-1)

    def _state(self, vector: Matrix) -> DenseState:
        width = self._obligation.width
        return DenseState(axes=list(range(width)), tensor=vector.reshape((2,) * width))

    def _gaussian(self) -> Matrix:
        return _unit(self._random.normal(size=2 * self._size).view(np.complex128))

    def _sum_of(self, *states: int) -> Matrix:
        vector = np.zeros(self._size, dtype=np.complex128)
        vector[list(states)] = 1
        return _unit(vector)


def _first_large(sizes: NDArray[np.float64]) -> int:
    return int(np.argmax(sizes >= sizes.max() / 4))


def _norm(vector: Matrix) -> float:
    return float(np.linalg.norm(vector))


def _unit(vector: Matrix) -> Matrix:
    return vector / (_norm(vector) or 1)
