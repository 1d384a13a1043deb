"""A branch at a check, and the part of its state that the predicate rejects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmproq.passes.circuit import Matrix, ProgramGate
from qasmproq.passes.subspace.forms import Factor
from qasmproq.program.steps import Step
from qasmproq.simulation.exact.form_projection import onto, projected
from qasmproq.simulation.exact.projecting import BoundCheck
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter


@dataclass(frozen=True)
class Arrival:
    """`failure` is the probability that the branch fails, and `passed` its state if it does not.

    Only valid while `interpreter` stands at the check, whose scope gives `apply` its arguments.
    """

    branch: Branch[DenseState]
    qubits: Sequence[int]
    check: BoundCheck
    failure: float
    passed: DenseState | None
    interpreter: Interpreter[DenseState]

    @property
    def amplitudes(self) -> Matrix:
        return self.branch.state.amplitudes(self.qubits)

    def failure_of(self, factor: Factor) -> float:
        """The probability of failing a check of this factor alone."""
        state, qubits = self.branch.state, [self.qubits[i] for i in factor.qubits]
        if set(qubits).isdisjoint(state.axes):
            state = DenseState(state.ones)
        columns = state.amplitudes(qubits)
        return float(np.linalg.norm(columns - onto(factor.form, columns, self._steps_of)) ** 2)

    def projected(self, factors: Sequence[Factor], columns: Matrix) -> Matrix:
        """`columns` after the projector of each factor in turn."""
        tensor = columns.reshape((2,) * (len(columns).bit_length() - 1) + (-1,))
        return projected(tensor, factors, self._steps_of).reshape(columns.shape)

    def _steps_of(self, gate: ProgramGate) -> Sequence[Step]:
        return self.interpreter.steps(gate, self.branch)
