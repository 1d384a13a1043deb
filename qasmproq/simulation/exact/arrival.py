"""A branch at a check, and the part of its state that the predicate rejects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmproq.passes.circuit import Matrix
from qasmproq.passes.subspace.dense import apply_pauli
from qasmproq.passes.subspace.forms import (
    Complement,
    Dense,
    Dicke,
    Factor,
    Form,
    Image,
    Solutions,
    Sparse,
    Stabilizer,
    Weight,
)
from qasmproq.program.steps import Step, inverse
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
        return float(np.linalg.norm(columns - self._onto(factor.form, columns)) ** 2)

    def projected(self, factors: Sequence[Factor], columns: Matrix) -> Matrix:
        """`columns` after the projector of each factor in turn."""
        tensor = columns.reshape((2,) * (len(columns).bit_length() - 1) + (-1,))
        for factor in factors:
            front = range(len(factor.qubits))
            moved = np.moveaxis(tensor, factor.qubits, front)
            inside = self._onto(factor.form, moved.reshape(1 << len(front), -1))
            tensor = np.moveaxis(inside.reshape(moved.shape), front, factor.qubits)
        return tensor.reshape(columns.shape)

    def _onto(self, form: Form, columns: Matrix) -> Matrix:
        match form:
            case Stabilizer():
                for generator in form.paulis:
                    columns = (columns + apply_pauli(generator, columns)) / 2
                return columns
            case Dense():
                return form.basis @ (form.basis.conj().T @ columns)
            case Sparse():
                inside, rows = np.zeros_like(columns), list(form.states)
                inside[rows] = form.basis @ (form.basis.conj().T @ columns[rows])
                return inside
            case Weight() | Dicke():
                inside = np.zeros_like(columns)
                kept = np.bitwise_count(np.arange(len(columns))) == form.ones
                inside[kept] = columns[kept] if isinstance(form, Weight) else columns[kept].mean(0)
                return inside
            case Solutions():
                return np.asarray(columns * form.holds(np.arange(len(columns)))[:, None])
            case Complement():
                return columns - self.projected(form.inner.factors, columns)
            case Image():
                steps = self.interpreter.steps(form.gate, self.branch)
                undone = _after(inverse(steps), columns, form.width)
                return _after(steps, self.projected(form.inner.factors, undone), form.width)


def _after(steps: Sequence[Step], columns: Matrix, width: int) -> Matrix:
    columns = columns.copy()
    for step in steps:
        step.act_on(columns.reshape((2,) * width + (-1,)))
    return columns
