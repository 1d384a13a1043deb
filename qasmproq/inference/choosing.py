"""The strongest predicate that holds at a point and whose check fits a budget."""

from collections.abc import Sequence
from functools import cache
from heapq import heapify, heappop, heappush

from qasmproq.inference.claims import Claim, strength_of
from qasmproq.inference.pricing import Pricer, estimated_gates, is_hopeless
from qasmproq.inference.spelling import claim_of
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
    """Claims for the factors that say most for their cost, and the factors that did not fit.

    A factor waits at its estimate, and is priced only if that fits when its turn comes.
    """
    queue = [
        (gates / strength_of(factor.form.width, factor.form.rank), position, gates, False)
        for position, factor in enumerate(factors)
        for gates in [estimated_gates(factor.form)]
    ]
    heapify(queue)
    claims, offer = [], cache(claim_of)
    while queue:
        _, position, gates, is_priced = heappop(queue)
        factor = factors[position]
        if gates <= budget and is_priced:
            claims.append(offer(factor))
            budget -= gates
        elif gates <= budget and not is_hopeless(factor.form, budget):
            gates = pricer.gates(offer(factor))
            heappush(queue, (gates / offer(factor).strength, position, gates, True))
    taken = {qubit for claim in claims for qubit in claim.qubits}
    return claims, [factor for factor in factors if factor.qubits[0] not in taken]


def _within(claims: list[Claim], budget: int, pricer: Pricer) -> Claim | None:
    """A product may come out a few gates dearer than its parts."""
    products = (pricer.product(claims[:count]) for count in range(len(claims), 0, -1))
    return next((claim for claim in products if pricer.gates(claim) <= budget), None)
