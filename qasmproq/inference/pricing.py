"""What a claim's check would cost, by compiling it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from qasmproq.diagnostics import ProqError, SourceFile
from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.inference.claims import Claim, Table
from qasmproq.inference.spelling import product_of
from qasmproq.output.compilation import Compilation
from qasmproq.passes.assembly import assemble
from qasmproq.passes.circuit import Matrix, cost_of
from qasmproq.passes.cost import Cost
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import PASSES
from qasmproq.passes.plan import Plan
from qasmproq.passes.subspace.dense import form_basis
from qasmproq.passes.subspace.forms import Complement, Dense, Form, Sparse, Subspace
from qasmproq.passes.synthesis.dense.fitted_circuit import fitted_circuit
from qasmproq.passes.synthesis.dense.link_peeling import link_peeling
from qasmproq.passes.synthesis.dense.side_compression import side_compression
from qasmproq.passes.verification.verdict import VERIFICATION

# Wider dense factors take minutes to compile, so they are only tried if any vector would fit.
_MAX_SEARCHED_WIDTH = 10

# The strategies that take seconds. On a few scattered basis states they save up to a third.
_SEARCHES = frozenset(each.__name__ for each in (fitted_circuit, link_peeling, side_compression))
_MOST_SAVED_BY_A_SEARCH = 1 / 2
# With more amplitudes, the Schmidt ranks take too long to find.
_MAX_RANKED_ENTRIES = 1 << 18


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

    def product(self, claims: Sequence[Claim]) -> Claim:
        """A vector in a file gets the same check in a product, so it is not fitted again."""
        product = product_of(claims)
        vectors = [claim for claim in claims if claim.is_vector_file]
        others = [claim for claim in claims if not claim.is_vector_file]
        costs = [*map(self.cost, [*vectors, product_of(others)] if others else vectors)]
        known = [cost for cost in costs if cost]
        self._costs[product.pieces] = _side_by_side(known) if known == costs else None
        return product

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


def _side_by_side(costs: Sequence[Cost]) -> Cost:
    return Cost(
        two_qubit_gates=sum(cost.two_qubit_gates for cost in costs),
        one_qubit_gates=sum(cost.one_qubit_gates for cost in costs),
        measurements=sum(cost.measurements for cost in costs),
        aux=max(cost.aux for cost in costs),
        depth=max(cost.depth for cost in costs),
    )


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
            return max(links, _gates_as_a_matrix_product(form))
    return links


def is_hopeless(form: Form, budget: float) -> bool:
    """Whether its basis states are so scattered that no search would bring it within the budget."""
    if not isinstance(form, Sparse) or form.rank << form.width > _MAX_RANKED_ENTRIES:
        return False
    if _gates_as_a_matrix_product(form) <= budget:
        return False
    plan = Plan(Subspace.of(form), Options(), _SEARCHES)
    try:
        # This check is only counted, never printed.
        for step in (step for step in PASSES if step is not VERIFICATION):
            plan = step.apply(plan)
    except ProqError:
        return False
    return cost_of(assemble(plan)).two_qubit_gates * (1 - _MOST_SAVED_BY_A_SEARCH) > budget


def _gates_as_a_matrix_product(form: Dense | Sparse) -> float:
    return (_parameters(form_basis(form)) - 3 * form.width) / 2


def _parameters(basis: Matrix) -> int:
    """The real parameters of the subspace as a matrix product, from its Schmidt ranks."""
    cuts = (basis.reshape(1 << left, -1) for left in range(len(basis).bit_length()))
    bonds = [int(np.linalg.matrix_rank(cut, tol=DROPPED_NORM)) for cut in cuts]
    return sum(2 * after * (2 * before - after) for before, after in pairwise(bonds))
