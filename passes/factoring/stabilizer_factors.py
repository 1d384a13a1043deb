"""The tensor factors of a stabilizer subspace."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import xor

from ..echelon import Echelon
from ..pauli_algebra import Pauli
from ..subspace.forms import Factor, Stabilizer
from .bit_masks import connected_groups, qubits_in, set_bits


def stabilizer_factors(form: Stabilizer) -> list[Factor]:
    """The finest factors, without free qubits.

    The reduced row echelon form of a group is unique, so that of a product is the union of its
    factors' own. Its rows therefore link exactly the qubits that cannot be separated. The rows
    only find the groups: the generators that come out are the given ones, cut where they straddle.
    """
    group = _Group(form.width, form.paulis)
    masks = connected_groups(group.canonical_supports())
    if masks == [(1 << form.width) - 1]:
        return [Factor(tuple(range(form.width)), form)]
    owner = {position: index for index, mask in enumerate(masks) for position in set_bits(mask)}
    touching: list[list[Pauli]] = [[] for _ in masks]
    for pauli in form.paulis:
        rest = pauli.support
        while rest:
            touching[index := owner[rest.bit_length() - 1]].append(pauli)
            rest &= ~masks[index]
    return [_factor_on(mask, own, group) for mask, own in zip(masks, touching, strict=True)]


class _Group:
    """A stabilizer group in row echelon form.

    A row packs X bits, Z bits and, lowest, one bit for each generator that it is a product of.
    """

    def __init__(self, width: int, generators: Sequence[Pauli]) -> None:
        self.width = width
        self.generators = generators
        rows = (self._packed(generator) | 1 << index for index, generator in enumerate(generators))
        self._echelon = Echelon(rows, int, xor)
        self._rows = self._echelon.pivots

    def canonical_supports(self) -> Iterator[int]:
        pivots = 0
        for length in sorted(self._rows):
            for position in set_bits(self._rows[length] & pivots):
                self._rows[length] ^= self._rows[position + 1]
            pivots |= 1 << (length - 1)
            letters = self._rows[length] >> len(self.generators)
            yield (letters >> self.width | letters) & ((1 << self.width) - 1)

    def element(self, x: int, z: int) -> Pauli:
        """The element with these letters, which settles its sign."""
        recipe = self._echelon.reduced(self._packed(Pauli(x, z)))
        return reduce(Pauli.times, (self.generators[index] for index in set_bits(recipe)))

    def _packed(self, pauli: Pauli) -> int:
        return (pauli.x << self.width | pauli.z) << len(self.generators)


def _factor_on(mask: int, touching: list[Pauli], group: _Group) -> Factor:
    """Keeps the generators that lie inside `mask`, and adds the lightest parts of the others."""
    kept = [pauli for pauli in touching if pauli.support & mask == pauli.support]
    letters = Echelon((pauli.x << group.width | pauli.z for pauli in kept), int, xor)
    parts = [Pauli(pauli.x & mask, pauli.z & mask) for pauli in touching]
    for part in sorted(parts, key=lambda pauli: pauli.weight):
        if letters.add(part.x << group.width | part.z):
            kept.append(group.element(part.x, part.z))
    qubits = qubits_in(mask, group.width)
    places = {position: len(qubits) - count for count, position in enumerate(set_bits(mask), 1)}
    return Factor(qubits, Stabilizer(len(qubits), (pauli.moved(places) for pauli in kept)))
