"""Exact verification of Clifford checks against stabilizer predicates."""

import math
from collections.abc import Iterable, Sequence

from ..circuit import Circuit, Gate, Measure, Operation
from ..factoring.bit_masks import qubits_in
from ..gates import STIM_NAMES
from ..subspace.forms import Stabilizer, Subspace
from .pauli_columns import Columns, Group, Row


def is_clifford(operations: Iterable[Operation]) -> bool:
    return all(
        isinstance(operation, Measure)
        or (isinstance(operation, Gate) and operation.name in STIM_NAMES)
        for operation in operations
    )


def is_stabilizer(subspace: Subspace) -> bool:
    return all(isinstance(factor.form, Stabilizer) for factor in subspace.factors)


def tableau_error(circuit: Circuit, predicate: Subspace) -> float:
    """0 or infinity.

    Moving the measurements to the start leaves Pauli projectors and then one Clifford. Those
    Paulis must generate the predicate's group, and the Clifford must fix its every state.
    """
    width = circuit.width + circuit.aux
    aux = range(circuit.width, width)
    group = Group([*_generators(predicate, width), *((1 << qubit, 0) for qubit in aux)], width)
    # The normaliser's strings come first. Each measurement adds one, and so does a clean aux qubit.
    before, count = group.normaliser(), 2 * width - group.rank
    after, end = before.copy(), count
    for operation in reversed((*map(Measure, aux), *circuit.operations)):
        if isinstance(operation, Measure):
            after.letters[operation.qubit] |= 1 << end
            end += 1
        else:
            assert isinstance(operation, Gate)
            after.pull_back(operation)
    group.divide(before)
    measured = Group(((takers >> count, 0) for takers in group.divide(after)), end)
    return 0.0 if after == before and measured.rank == group.rank else math.inf


def is_same_group(first: Subspace, second: Subspace) -> bool:
    """For two products of stabilizer factors."""
    width = first.width
    group, others = Group(_generators(first, width), width), _generators(second, width)
    inside = not group.outsiders(Columns.of(others, width))
    return inside and Group(others, width).rank == group.rank


def zeros_after(rotation: Sequence[Operation], form: Stabilizer) -> list[int]:
    """The qubits that a Clifford circuit leaves in |0>, from every state of `form`."""
    width = form.width
    readings = Columns.of([(1 << qubit, 0) for qubit in range(width)], width)
    for gate in reversed(rotation):
        assert isinstance(gate, Gate)
        readings.pull_back(gate)
    others = Group(_generators(Subspace.of(form), width), width).outsiders(readings)
    return [qubit for qubit in range(width) if not others >> qubit & 1]


def _generators(subspace: Subspace, width: int) -> list[Row]:
    """Those of all the stabilizer factors, on `width` qubits."""
    rows = []
    for factor in subspace.factors:
        form = factor.form
        assert isinstance(form, Stabilizer)
        for pauli in form.paulis:
            x, z = (
                sum(1 << factor.qubits[position] for position in qubits_in(part, form.width))
                for part in (pauli.x, pauli.z)
            )
            # Y is iXZ.
            rows.append((x << width | z, ((x & z).bit_count() + 2 * pauli.negative) % 4))
    return rows
