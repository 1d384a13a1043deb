"""The stabilizers that all the states at a point have in common.

They fix the smallest stabilizer subspace that holds those states, which may exceed their span.
"""

from collections.abc import Callable, Iterable, Sequence

from qasmproq.inference.stabilizer_state import StabilizerState
from qasmproq.inference.support import Support
from qasmproq.passes.factoring.paulis import Pauli
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.subspace.forms import Stabilizer, Subspace
from qasmproq.simulation.interpreter.branches import Branch

_IDENTITY = Pauli(0, 0)

# An element of each of two groups.
_Pair = tuple[Pauli, Pauli]


class StabilizerMixture:
    def __init__(self, width: int) -> None:
        self._width = width
        self._common: list[Pauli] | None = None

    def add(self, branch: Branch[StabilizerState], qubits: Sequence[int]) -> None:
        state = branch.state.copy()
        for qubit in branch.measured:
            state.dephase(qubit)
        own = state.generators(qubits)
        self._common = own if self._common is None else _shared(self._common, own, self._width)

    def support(self) -> Support:
        generators = tuple(pauli.text(self._width) for pauli in self._common or [])
        return Support(factorise(Subspace.of(Stabilizer(self._width, generators))).factors)


def _shared(first: Sequence[Pauli], second: Sequence[Pauli], width: int) -> list[Pauli]:
    """Among the pairs with the same letters, the relative sign is one more bit to eliminate."""
    pairs = [*((pauli, _IDENTITY) for pauli in first), *((_IDENTITY, pauli) for pauli in second)]
    alike = _kernel(pairs, lambda a, b: (a.x ^ b.x) << width | a.z ^ b.z)
    return [pauli for pauli, _ in _kernel(alike, lambda a, b: a.negative ^ b.negative)]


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
