"""Exact verification of Clifford checks against stabilizer predicates."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

import stim

from ..circuit import Circuit, Gate, GateName, Measure, Operation
from ..gates import STIM_NAMES
from ..subspace.forms import Stabilizer, Subspace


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
    backwards, measured = pull_back(circuit.operations, width)
    clean_aux = [stim.Tableau(width).z_output(qubit) for qubit in range(circuit.width, width)]
    group = Group(generators_of(predicate, width) + clean_aux)
    right = group.is_generated_by(measured + clean_aux) and all(
        group.contains(backwards(pauli) * pauli) for pauli in group.normaliser(width)
    )
    return 0.0 if right else math.inf


def pull_back(
    operations: Sequence[Operation], width: int
) -> tuple[stim.Tableau, list[stim.PauliString]]:
    """The inverse of the gates, and what each measurement reads in terms of the input."""
    backwards = stim.Tableau(width)
    measured = []
    for operation in operations:
        if isinstance(operation, Measure):
            measured.append(backwards.z_output(operation.qubit))
        else:
            assert isinstance(operation, Gate)
            backwards.prepend(_inverse_tableau(operation.name), operation.qubits)
    return backwards, measured


@cache
def _inverse_tableau(name: GateName) -> stim.Tableau:
    return stim.Tableau.from_named_gate(STIM_NAMES[name]).inverse()


def generators_of(subspace: Subspace, width: int) -> list[stim.PauliString]:
    """The generators of all the stabilizer factors, on `width` qubits."""
    paulis = []
    for factor in subspace.factors:
        assert isinstance(factor.form, Stabilizer)
        for generator in factor.form.generators:
            local = stim.PauliString(generator)
            pauli = stim.PauliString(width) * local.sign
            for position in local.pauli_indices():
                pauli[factor.qubits[position]] = local[position]
            paulis.append(pauli)
    return paulis


class Group:
    """The group that some Pauli strings generate, kept in echelon form."""

    def __init__(self, generators: list[stim.PauliString]) -> None:
        self._generators = generators
        self._rows: dict[int, tuple[int, stim.PauliString]] = {}
        for generator in generators:
            letters, remainder = self._reduce(generator)
            if letters:
                self._rows[letters.bit_length()] = letters, remainder

    def contains(self, pauli: stim.PauliString) -> bool:
        letters, remainder = self._reduce(pauli)
        return not letters and bool(remainder.sign == 1)

    def is_generated_by(self, paulis: list[stim.PauliString]) -> bool:
        return all(map(self.contains, paulis)) and len(Group(paulis)._rows) == len(self._rows)

    def normaliser(self, width: int) -> list[stim.PauliString]:
        """Generators of all that commutes with the group: its own, and the logical operators."""
        if len(self._rows) == width:
            return self._generators
        encoder = stim.Tableau.from_stabilizers(self._generators, allow_underconstrained=True)
        logical = range(len(self._rows), width)
        return [*self._generators, *map(encoder.x_output, logical), *map(encoder.z_output, logical)]

    def _reduce(self, pauli: stim.PauliString) -> tuple[int, stim.PauliString]:
        xs, zs = pauli.to_numpy(bit_packed=True)
        letters = int.from_bytes(zs.tobytes() + xs.tobytes(), "little")
        pauli = pauli.copy()
        while (row := self._rows.get(letters.bit_length())) is not None:
            letters ^= row[0]
            pauli *= row[1]
        return letters, pauli
