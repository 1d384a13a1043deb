"""The strongest predicate that holds at a point and whose check fits a budget."""

from collections.abc import Sequence

from qasmproq.inference.claims import Claim
from qasmproq.inference.pricing import Pricer, estimated_gates
from qasmproq.inference.spelling import claim_of, product_of
from qasmproq.inference.support import Support
from qasmproq.inference.weakening import weakened
from qasmproq.passes.subspace.forms import Factor


def strongest(support: Support, budget: int, pricer: Pricer) -> Claim | None:
    """Whole factors first; then, with what is left, something of each of the others."""
    claims, too_dear = _affordable(support.factors, budget, pricer)
    left = budget - sum(map(pricer.gates, claims))
    for factor in [*too_dear, *filter(None, [support.sample])]:
        weaker = weakened(factor, left, pricer, factor is support.sample) if left > 0 else []
        claims += weaker
        left -= sum(map(pricer.gates, weaker))
    return _within(claims, budget, pricer)


def whole_factors(support: Support, budget: int, pricer: Pricer) -> Claim | None:
    return _within(_affordable(support.factors, budget, pricer)[0], budget, pricer)


def _affordable(
    factors: Sequence[Factor], budget: float, pricer: Pricer
) -> tuple[list[Claim], list[Factor]]:
    """Claims for the factors that say most for their cost, and the factors that did not fit."""
    offers = {f: claim_of(f) for f in factors if estimated_gates(f.form) <= budget}
    claims = []
    for factor in sorted(offers, key=lambda f: pricer.gates(offers[f]) / offers[f].strength):
        if (gates := pricer.gates(offers[factor])) <= budget:
            claims.append(offers[factor])
            budget -= gates
    taken = {qubit for claim in claims for qubit in claim.qubits}
    return claims, [factor for factor in factors if factor.qubits[0] not in taken]


def _within(claims: list[Claim], budget: int, pricer: Pricer) -> Claim | None:
    """A product is synthesised afresh, and may come out a few gates dearer than its parts."""
    products = (product_of(claims[:count]) for count in range(len(claims), 0, -1))
    return next((claim for claim in products if pricer.gates(claim) <= budget), None)
