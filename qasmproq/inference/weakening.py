"""What can still be said of a factor whose own check costs too much."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.inference.claims import Claim
from qasmproq.inference.generators import most_useful_first
from qasmproq.inference.pricing import Pricer, estimated_gates
from qasmproq.inference.spelling import claim_of, product_of
from qasmproq.inference.support import support_of
from qasmproq.inference.symmetries import pauli_symmetries
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.factoring.amplitudes import row_weights
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.pauli_algebra import Pauli
from qasmproq.passes.subspace.dense import form_basis
from qasmproq.passes.subspace.forms import Factor, Stabilizer, Weight
from qasmproq.passes.subspace.paulis import stabilized_by
from qasmproq.passes.subspace.placement import placed
from qasmproq.passes.synthesis.dense.cuts import side_first

_MAX_GROUP = 4

# Up to this width every group of qubits is tried, and beyond it only neighbours.
_MAX_WIDTH_FOR_ALL_GROUPS = 8


def weakened(factor: Factor, budget: float, pricer: Pricer, is_sample: bool) -> list[Claim]:
    """The strongest of its parities, its weight and its local projections that fits."""
    form = factor.form
    if isinstance(form, Stabilizer):
        return _parities([*map(Pauli.parse, form.generators)], factor.qubits, budget, pricer)
    basis = form_basis(form)
    # Only as many random vectors as a group has states are sure to show all that it can be in.
    widest = min(_MAX_GROUP, form.rank.bit_length() - 1) if is_sample else _MAX_GROUP
    options = (
        _parities(pauli_symmetries(basis), factor.qubits, budget, pricer),
        _weight(basis, factor.qubits, budget, pricer),
        _local_projections(basis, factor.qubits, widest, budget, pricer),
    )
    return max(options, key=lambda claims: sum(claim.strength for claim in claims))


def _parities(
    paulis: list[Pauli], qubits: Sequence[int], budget: float, pricer: Pricer
) -> list[Claim]:
    """As many of the lightest generators as fit."""
    ordered = most_useful_first(paulis)

    def first(count: int) -> list[Claim]:
        subspace = stabilized_by([pauli.text(len(qubits)) for pauli in ordered[:count]])
        return [claim_of(factor) for factor in placed(factorise(subspace), qubits)]

    counts = range(1, int(min(len(ordered), budget)) + 1)
    count = bisect_left(counts, True, key=lambda n: pricer.gates(product_of(first(n))) > budget)
    return first(count) if count else []


def _weight(basis: Matrix, qubits: tuple[int, ...], budget: float, pricer: Pricer) -> list[Claim]:
    shares = np.bincount(np.bitwise_count(np.arange(len(basis))), row_weights(basis))
    ones = int(shares.argmax())
    if np.delete(shares, ones).sum() > DROPPED_NORM**2:
        return []
    claim = claim_of(Factor(qubits, Weight(len(qubits), ones)))
    return [claim] if pricer.gates(claim) <= budget else []


def _local_projections(
    basis: Matrix, qubits: Sequence[int], widest: int, budget: float, pricer: Pricer
) -> list[Claim]:
    """Supports of groups that share no qubit, those that say most for their cost first."""
    found = {factor: claim_of(factor) for factor in _local_supports(basis, qubits, widest)}
    chosen: list[Claim] = []
    for factor in sorted(found, key=lambda f: estimated_gates(f.form) / found[f].strength):
        claim = found[factor]
        is_apart = all(set(claim.qubits).isdisjoint(other.qubits) for other in chosen)
        if is_apart and estimated_gates(factor.form) <= budget and pricer.gates(claim) <= budget:
            chosen.append(claim)
            budget -= pricer.gates(claim)
    return chosen


def _local_supports(basis: Matrix, qubits: Sequence[int], widest: int) -> Iterator[Factor]:
    width = len(qubits)
    for size in range(2, min(widest, width - 1) + 1):
        neighbours = (tuple(range(first, first + size)) for first in range(width - size + 1))
        is_narrow = width <= _MAX_WIDTH_FOR_ALL_GROUPS
        for group in combinations(range(width), size) if is_narrow else neighbours:
            cuts = side_first(basis, group)
            # Most groups can be in any state, which their density matrix shows far sooner.
            if np.linalg.eigvalsh(cuts @ cuts.conj().T)[0] < DROPPED_NORM:
                yield from support_of(cuts, [qubits[index] for index in group]).factors
