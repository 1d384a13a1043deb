"""The forms that a subspace can take. All are immutable, and only `Dense` holds 2^n numbers.

Equal contents compare and hash equal, so a form can key a cache.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import comb, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..circuit import Matrix, ProgramGate
from ..logic.diagrams import Diagram
from ..logic.formulas import Formula
from ..pauli_algebra import Pauli

# A hash reads about this many of a form's numbers, of which there may be millions.
_HASHED = 1024


def _sample(basis: Matrix) -> bytes:
    return basis.flat[:: 1 + basis.size // _HASHED].tobytes()


@dataclass(frozen=True, init=False)
class Stabilizer:
    """The joint +1 eigenspace of independent, commuting Pauli strings such as `+XZ_` or `-_YY`."""

    width: int
    paulis: tuple[Pauli, ...]

    def __init__(self, width: int, generators: Iterable[Pauli | str]) -> None:
        paulis = (Pauli.parse(each) if isinstance(each, str) else each for each in generators)
        object.__setattr__(self, "width", width)
        object.__setattr__(self, "paulis", tuple(paulis))

    @cached_property
    def generators(self) -> tuple[str, ...]:
        """As text, which takes a byte for each generator and qubit."""
        return tuple(pauli.text(self.width) for pauli in self.paulis)

    @property
    def rank(self) -> int:
        return 1 << (self.width - len(self.paulis))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.width, self.paulis))


@dataclass(frozen=True, eq=False)
class Sparse:
    """The span of orthonormal columns that are zero off a few basis states.

    Row i of `basis` holds the amplitudes of `states[i]`; the states ascend.
    """

    width: int
    states: tuple[int, ...]
    basis: Matrix

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sparse) and self._contents() == other._contents()

    def __hash__(self) -> int:
        states = self.states[:: 1 + len(self.states) // _HASHED]
        return hash((self.width, states, _sample(self.basis)))

    def _contents(self) -> tuple[int, tuple[int, ...], bytes]:
        return self.width, self.states, self.basis.tobytes()


@dataclass(frozen=True, eq=False)
class Dense:
    """The span of the orthonormal columns of a 2^width × rank matrix."""

    basis: Matrix

    @property
    def width(self) -> int:
        return len(self.basis).bit_length() - 1

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dense) and self._contents() == other._contents()

    def __hash__(self) -> int:
        return hash((self.width, _sample(self.basis)))

    def _contents(self) -> tuple[int, bytes]:
        return self.width, self.basis.tobytes()


@dataclass(frozen=True)
class Weight:
    """The span of the basis states with exactly `ones` ones."""

    width: int
    ones: int

    @property
    def rank(self) -> int:
        return comb(self.width, self.ones)


@dataclass(frozen=True)
class Dicke:
    """The line through the equal sum of the basis states with exactly `ones` ones."""

    width: int
    ones: int

    @property
    def rank(self) -> int:
        return 1


@dataclass(frozen=True)
class Solutions:
    """The span of the basis states on which all `clauses` are true, as `diagram` is."""

    clauses: tuple[Formula, ...]
    diagram: Diagram

    @property
    def width(self) -> int:
        return len(self.diagram.order)

    @property
    def rank(self) -> int:
        return self.diagram.count

    def holds(self, states: NDArray[Any]) -> NDArray[np.bool_]:
        return self.diagram.holds(states, self.width)


@dataclass(frozen=True)
class Image:
    """The image of `inner` under a gate of the program."""

    gate: ProgramGate
    inner: "Subspace"

    @property
    def width(self) -> int:
        return self.inner.width

    @property
    def rank(self) -> int:
        return self.inner.rank


@dataclass(frozen=True)
class Complement:
    """Everything orthogonal to `inner`."""

    inner: "Subspace"

    @property
    def width(self) -> int:
        return self.inner.width

    @property
    def rank(self) -> int:
        return (1 << self.width) - self.inner.rank


Form = Stabilizer | Sparse | Dense | Weight | Dicke | Solutions | Image | Complement


@dataclass(frozen=True)
class Factor:
    """A form on some of a subspace's qubits: the form's qubit i is `qubits[i]`."""

    qubits: tuple[int, ...]
    form: Form


@dataclass(frozen=True)
class Subspace:
    """The tensor product of factors on disjoint qubits. A qubit in no factor is free."""

    width: int
    factors: tuple[Factor, ...]

    @classmethod
    def of(cls, form: Form) -> "Subspace":
        return cls(form.width, (Factor(tuple(range(form.width)), form),))

    @property
    def rank(self) -> int:
        free = self.width - sum(len(factor.qubits) for factor in self.factors)
        return prod(factor.form.rank for factor in self.factors) << free
