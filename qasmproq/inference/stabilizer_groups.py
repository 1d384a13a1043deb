"""What several stabilizer states have in common, and what they say of some of their qubits."""

from collections.abc import Callable, Iterable, Sequence

from qasmproq.passes.factoring.paulis import Pauli

_IDENTITY = Pauli(0, 0)

# An element of each of two groups.
_Pair = tuple[Pauli, Pauli]


def common_subgroup(first: Sequence[Pauli], second: Sequence[Pauli], width: int) -> list[Pauli]:
    """Among the pairs with the same letters, the relative sign is one more bit to eliminate."""
    pairs = [*((pauli, _IDENTITY) for pauli in first), *((_IDENTITY, pauli) for pauli in second)]
    alike = _kernel(pairs, lambda a, b: (a.x ^ b.x) << width | a.z ^ b.z)
    return [pauli for pauli, _ in _kernel(alike, lambda a, b: a.negative ^ b.negative)]


def subgroup_within(generators: Iterable[Pauli], mask: int, width: int) -> list[Pauli]:
    """The elements that act on the qubits of `mask` alone."""
    pairs = ((pauli, _IDENTITY) for pauli in generators)
    return [pauli for pauli, _ in _kernel(pairs, lambda a, _: (a.x & ~mask) << width | a.z & ~mask)]


def _kernel(pairs: Iterable[_Pair], bits: Callable[[Pauli, Pauli], int]) -> list[_Pair]:
    """Generators of the products on which `bits`, a linear function, is zero."""
    pivots: dict[int, _Pair] = {}
    cleared = []
    for first, second in pairs:
        while pivot := pivots.get(lead := bits(first, second).bit_length()):
            first, second = first.times(pivot[0]), second.times(pivot[1])
        if lead:
            pivots[lead] = first, second
        else:
            cleared.append((first, second))
    return cleared
