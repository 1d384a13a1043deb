"""Projecting amplitudes onto a subspace's forms, without making the projector."""

from collections.abc import Callable, Sequence

import numpy as np

from qasmproq.passes.circuit import Matrix, ProgramGate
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

# The steps of the gate of an `Image`.
StepsOf = Callable[[ProgramGate], Sequence[Step]]


def projected(tensor: Matrix, factors: Sequence[Factor], steps_of: StepsOf) -> Matrix:
    """An array with a leading axis for each qubit, after the projector of each factor in turn."""
    for factor in factors:
        front = range(len(factor.qubits))
        moved = np.moveaxis(tensor, factor.qubits, front)
        inside = onto(factor.form, moved.reshape(1 << len(front), -1), steps_of)
        tensor = np.moveaxis(inside.reshape(moved.shape), front, factor.qubits)
    return tensor


def onto(form: Form, columns: Matrix, steps_of: StepsOf) -> Matrix:
    """`columns` have a row for each basis state of the form's qubits."""
    shape = (2,) * form.width + (-1,)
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
            inside = projected(columns.reshape(shape), form.inner.factors, steps_of)
            return columns - inside.reshape(columns.shape)
        case Image():
            steps, tensor = steps_of(form.gate), columns.reshape(shape).copy()
            for step in inverse(steps):
                step.act_on(tensor)
            tensor = projected(tensor, form.inner.factors, steps_of)
            for step in steps:
                step.act_on(tensor)
            return tensor.reshape(columns.shape)
