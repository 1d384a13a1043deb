"""What a claim's check would cost, by compiling it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from qasmproq.diagnostics import ProqError, SourceFile
from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.inference.claims import Claim, Table
from qasmproq.output.compilation import Compilation
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.cost import Cost
from qasmproq.passes.subspace.forms import Complement, Dense, Form, Sparse

# Wider dense factors take minutes to compile, so they are only tried if any vector would fit.
_MAX_SEARCHED_WIDTH = 10


@dataclass
class Pricer:
    compile: Callable[[SourceFile], Compilation]
    _costs: dict[tuple[str | Table, ...], Cost | None] = field(default_factory=dict)

    def cost(self, claim: Claim) -> Cost | None:
        """None if the compiler refuses it."""
        if claim.pieces not in self._costs:
            self._costs[claim.pieces] = self._compiled_cost(claim)
        return self._costs[claim.pieces]

    def gates(self, claim: Claim) -> float:
        """Its two-qubit gates, or infinity."""
        if len(claim.qubits) == 1:
            return 0
        cost = self.cost(claim)
        return cost.two_qubit_gates if cost else float("inf")

    def _compiled_cost(self, claim: Claim) -> Cost | None:
        with TemporaryDirectory() as folder:

            def saved(table: Table) -> str:
                name = f"{claim.pieces.index(table)}{table.suffix}"
                Path(folder, name).write_bytes(table.contents)
                return f'"{name}"'

            text = f"qubit[{len(claim.qubits)}] q;\n#pragma proq assert q in {claim.text(saved)}\n"
            source = SourceFile("claim", text, Path(folder, "claim.qasm"))
            try:
                return self.compile(source).assertions[0].cost
            except ProqError:
                return None


def estimated_gates(form: Form) -> float:
    """A quick guess on the low side, to rank candidates and to skip the hopeless ones.

    Every qubit has to be linked, and a CX, on the way in and again out, sets four parameters.
    """
    links = (form.width - 1) * (2 if form.rank == 1 else 1)
    match form:
        case Complement():
            return max(links, sum(estimated_gates(inner.form) for inner in form.inner.factors))
        case Sparse():
            return max(links, len(form.states) - form.rank)
        case Dense() if form.width > _MAX_SEARCHED_WIDTH:
            return form.basis.size
        case Dense():
            return max(links, (_parameters(form.basis) - 3 * form.width) / 2)
    return links


def _parameters(basis: Matrix) -> int:
    """The real parameters of the subspace as a matrix product, from its Schmidt ranks."""
    cuts = (basis.reshape(1 << left, -1) for left in range(len(basis).bit_length()))
    bonds = [int(np.linalg.matrix_rank(cut, tol=DROPPED_NORM)) for cut in cuts]
    return sum(2 * after * (2 * before - after) for before, after in pairwise(bonds))
