"""The gate of an `Image` that stands for a short sum of product states."""

from dataclasses import dataclass, field

import numpy as np

from ..circuit import Matrix, OwnGate
from .forms import Form, Image


@dataclass(frozen=True)
class Terms:
    """Vector c sums `weights[t, c]` times the product of the unit vectors `states[t, q]`."""

    states: Matrix
    weights: Matrix

    def cuts(self, kept: list[int]) -> Matrix:
        """Columns that span what the vectors hold on the `kept` qubits.

        On the others only the terms' inner products matter, which a triangular factor keeps.
        """
        count, width, _ = self.states.shape
        own = others = np.ones((1, count), dtype=np.complex128)
        for qubit in kept:
            own = (own[:, None] * self.states[:, qubit].T).reshape(-1, count)
        for qubit in sorted(set(range(width)).difference(kept)):
            longer = (others[:, None] * self.states[:, qubit].T).reshape(-1, count)
            others = np.asarray(np.linalg.qr(longer, mode="r"), dtype=np.complex128)
        cuts: Matrix = np.einsum("it,jt,tc->ijc", own, others, self.weights)
        return cuts.reshape(len(own), -1)


@dataclass(frozen=True)
class BasisChange(OwnGate):
    """It takes a sparse subspace to the span of `terms`."""

    terms: Terms = field(compare=False, repr=False)


def recorded_terms(form: Form) -> Terms | None:
    """The same gate also serves the complement of its span, which has a far higher rank."""
    if isinstance(form, Image) and isinstance(form.gate, BasisChange):
        return form.gate.terms if form.rank <= form.gate.terms.weights.shape[1] else None
    return None
