"""The stabilizers that all the states at a point have in common.

They fix the smallest stabilizer subspace that holds those states, which may exceed their span.
"""

from collections.abc import Sequence

from qasmproq.inference.stabilizer_state import StabilizerState
from qasmproq.inference.support import Support
from qasmproq.passes.echelon import Echelon
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.pauli_algebra import Pauli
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
    alike = Echelon(pairs, lambda p: (p[0].x ^ p[1].x) << width | p[0].z ^ p[1].z, _times).cleared
    equal = Echelon(alike, lambda p: p[0].negative ^ p[1].negative, _times).cleared
    return [pauli for pauli, _ in equal]


def _times(first: _Pair, second: _Pair) -> _Pair:
    return first[0].times(second[0]), first[1].times(second[1])
