"""Sparse and dense bases in one shape: the rows that are not zero."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..circuit import Matrix
from ..subspace.dense import MAX_NATIVE_WIDTH
from ..subspace.forms import Dense, Sparse
from ..tolerances import NEGLIGIBLE

# How far one split or one change of form may move a subspace. A factor goes through several.
STEP_ERROR = NEGLIGIBLE / 10

# The total norm of rows that count as zero: too little to spoil a later step.
_ZERO_ROWS = STEP_ERROR / 5

# Machine integers where the states fit in them, and Python's own beyond.
States = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """Orthonormal columns, whose row i belongs to the basis state `states[i]`. States ascend."""

    width: int
    states: States
    basis: Matrix

    @classmethod
    def of(cls, form: Sparse | Dense) -> "Amplitudes":
        if isinstance(form, Dense):
            states = np.arange(len(form.basis))
        else:
            states = np.array(form.states, dtype=_state_type(form.width))
        return cls(form.width, states, form.basis).without_zero_rows()

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1])

    def without_zero_rows(self) -> "Amplitudes":
        weights = row_weights(self.basis)
        small = np.flatnonzero(weights <= _ZERO_ROWS**2)
        small = small[np.argsort(weights[small], kind="stable")]
        zero = small[np.cumsum(weights[small]) <= _ZERO_ROWS**2]
        if len(zero) == 0:
            return self
        return Amplitudes(self.width, np.delete(self.states, zero), np.delete(self.basis, zero, 0))

    def narrowed_to(self, mask: int) -> "Amplitudes":
        """Leaves out the qubits outside `mask`, which must be the same in every state."""
        states = np.zeros_like(self.states)
        for run in re.finditer("1+", f"{mask:0{self.width}b}"):
            length = len(run[0])
            bits = (self.states >> (self.width - run.end())) & ((1 << length) - 1)
            states = (states << length) | bits
        width = mask.bit_count()
        return Amplitudes(width, states.astype(_state_type(width)), self.basis)

    def bits(self, rows: slice) -> NDArray[np.float64]:
        """The chosen states as rows of zeros and ones, qubit 0 first."""
        states = self.states[rows]
        size = (self.width + 7) // 8
        if self.width <= MAX_NATIVE_WIDTH:
            packed = states.astype(">u8").view(np.uint8).reshape(-1, 8)[:, -size:]
        else:
            joined = b"".join(state.to_bytes(size) for state in states)
            packed = np.frombuffer(joined, dtype=np.uint8).reshape(-1, size)
        return np.unpackbits(packed, axis=1)[:, -self.width :].astype(np.float64)

    def form(self) -> Sparse | Dense:
        """Sparse if at most half of the basis states occur."""
        if 2 * len(self.states) <= 1 << self.width:
            return Sparse(self.width, tuple(self.states.tolist()), self.basis)
        basis = np.zeros((1 << self.width, self.rank), dtype=np.complex128)
        basis[self.states] = self.basis
        return Dense(basis)


def row_weights(basis: Matrix) -> NDArray[np.float64]:
    """The diagonal of the projector."""
    return np.asarray((basis.real**2 + basis.imag**2).sum(axis=-1), dtype=np.float64)


def _state_type(width: int) -> type:
    return np.int64 if width <= MAX_NATIVE_WIDTH else object
