"""The sweep for more qubits than a vector has room for, as in arithmetic on basis states.

The state fits because most qubits are 0 or 1. A probe would not, so each edit is run to the end.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import permutations

import numpy as np

from qasmproq.diagnostics import ProqError
from qasmproq.localisation.angles import size
from qasmproq.localisation.effort import Effort, pass_over
from qasmproq.localisation.recording import Collapse, Visit
from qasmproq.localisation.sweep import Change, Insertion, Kind, Sweep
from qasmproq.localisation.tape import Tape
from qasmproq.passes.circuit import Matrix
from qasmproq.program.steps import Step
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.interpreter.dense_state import MAX_AXES, DenseState

# An edit that puts more further qubits than this in superposition is given up.
_SPARE_AXES = 6
# A missing gate or a wrong operand is looked for among qubits that act within so many steps.
_NEAR = 6


class RerunSweep(Sweep[DenseState]):
    is_continuous = False

    def __init__(self, tape: Tape, effort: Effort, eps: float) -> None:
        self._cost = pass_over(0)
        super().__init__(tape, start := DenseState(), effort, eps + SMALLEST_FAILURE)
        self._cost = pass_over(self.state.size)
        start.most_axes = self.state.most_axes = min(len(self.state.axes) + _SPARE_AXES, MAX_AXES)
        self._used = {slot.call.name for slot in tape.slots if slot.call} | {"x", "h", "z", "cx"}

    @property
    def cost_of_step(self) -> float:
        return self._cost

    def project(self, state: DenseState, entry: Collapse | Visit) -> None:
        if isinstance(entry, Visit):
            kept = entry.claim.tried_on_vector(state)[1] or state
        else:
            kept = max(state.measure(entry.qubit), key=lambda outcome: outcome[1] == entry.bit)[2]
        vars(state).update(vars(kept))

    def pull_back(self, entry: Step | Collapse | Visit) -> None:
        """There are no probes."""

    def seen(self, state: DenseState) -> Matrix:
        *later, last = self.tape.entries[self.position :]
        assert isinstance(last, Visit)
        self.advance(state, later)
        self.effort.spend(len(last.claim.factors) * self._cost)
        return np.array([math.sqrt(last.claim.tried_on_vector(state)[0])], dtype=np.complex128)

    def partners(self, qubits: Collection[int]) -> Sequence[int]:
        end = min(self.position + _NEAR, len(self.tape.entries) - 1)
        near = self.tape.touched(max(0, self.position - _NEAR), end)
        return sorted(near.difference(qubits))

    def insertions(self, groups: Iterable[tuple[int, ...]], kinds: Sequence[Kind]) -> None:
        fixed = [kind for kind in kinds if kind.call.name in self._used and not kind.turns]
        for qubits in (order for group in groups for order in permutations(group)):
            self._found += [
                Insertion(self.position, kind, qubits)
                for kind in fixed
                if self._is_mended_by(self.tape.steps_of(kind.call, qubits, None))
            ]

    def promise(self, qubits: Sequence[int]) -> float:
        """Without a probe, nothing is known of any other gate."""
        return 0.0

    def _is_mended_by(self, inserted: Sequence[Step]) -> bool:
        with suppress(ProqError):
            residual = self.residual([Change(self.position, self.position, inserted)])
            return size(residual) < self.threshold
        return False
