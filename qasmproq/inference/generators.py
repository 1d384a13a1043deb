"""Generators of a stabilizer group as a person would choose them: light, and on neighbours."""

from collections.abc import Iterable
from itertools import groupby

from qasmproq.passes.pauli_algebra import Pauli, lightened


def tidied(generators: Iterable[Pauli]) -> list[Pauli]:
    """From left to right. Elimination leaves a star, as in ZIIZ, IZIZ, IIZZ; this makes a chain."""
    paulis = sorted(lightened(generators), key=lambda pauli: -pauli.support)
    for _ in ("forwards", "backwards"):
        for index in range(len(paulis) - 1):
            paulis[index] = min(paulis[index], paulis[index].times(paulis[index + 1]), key=_extent)
        paulis.reverse()
    return sorted(paulis, key=lambda pauli: -pauli.support)


def most_useful_first(generators: Iterable[Pauli]) -> list[Pauli]:
    """The lightest first, and among equals those that watch qubits that no earlier one does."""
    by_weight = sorted(tidied(generators), key=lambda pauli: pauli.weight)
    ordered, watched = [], 0
    for _, equals in groupby(by_weight, key=lambda pauli: pauli.weight):
        overlapping = []
        for pauli in equals:
            if pauli.support & watched:
                overlapping.append(pauli)
            else:
                ordered.append(pauli)
                watched |= pauli.support
        ordered += overlapping
    return ordered


def _extent(pauli: Pauli) -> tuple[int, int]:
    last = pauli.support & -pauli.support
    return pauli.weight, pauli.support.bit_length() - last.bit_length()
