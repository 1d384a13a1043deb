"""The readout of tensor factors: each one's best route in turn, or one route for them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..circuit import Measure
from ..outcome_rule import Rule
from ..subspace.forms import Factor
from ..verification.verdict import nothing_verified
from .drafts import Draft, Operations, side_by_side
from .factors import either_way
from .lowering import gates_for
from .proposals import Proposal, better
from .routes import Layout, Route, touched
from .search import best_readout, best_together
from .task import Task
from .verification import is_routing_of, may_be_readout_of


@dataclass(frozen=True)
class RoutedDiagonal:
    """After `route`, which `gates` spell out, `accept` says which physical qubits' values pass."""

    route: Route
    gates: Operations
    accept: Rule


def diagonalise_factors(factors: list[Factor], task: Task) -> RoutedDiagonal:
    """Raises `ProqError`."""
    proposal = either_way(factors, lambda each: _by_factors(each, task))
    layout, rule = Layout(proposal.forward), proposal.draft.accept or Rule("all")
    accept = rule.moved({home: layout.place(home) for home in rule.positions()})
    gates = gates_for(proposal.forward, task.placement, False, task.is_quick)
    if not task.is_quick and not (
        is_routing_of(proposal) and may_be_readout_of(gates, accept, factors, task.placement)
    ):
        raise nothing_verified()
    return RoutedDiagonal(proposal.forward, gates, accept)


def _by_factors(factors: Sequence[Factor], task: Task) -> Proposal:
    """Each factor is rotated from where the earlier ones have left its qubits."""
    rotation: Route = ()
    winners: list[Draft] = []
    fallbacks: list[Draft] = []
    for factor in factors:
        layout = Layout(rotation)
        places = tuple(map(layout.place, factor.qubits))
        winner, fallback = best_readout(Factor(places, factor.form), _after(layout, task))
        homes = dict(zip(places, factor.qubits, strict=True))
        winners.append(winner.draft.moved(homes))
        fallbacks.append(fallback.moved(homes))
        rotation += winner.forward
    draft, layout = side_by_side(winners), Layout(rotation)
    readings = tuple(Measure(layout.place(home)) for home in sorted(touched(draft.test)))
    in_turn = Proposal(draft, rotation, readings, task.placement, deferred=False)
    if len(factors) < 2 or not layout.displaced():
        return in_turn
    return better(best_together(factors, [fallbacks, winners], task), in_turn)


def _after(layout: Layout, task: Task) -> Task:
    if not layout.displaced():
        return task
    qubits, free = (
        map(layout.place, each) for each in (task.placement.qubits, task.placement.free)
    )
    return replace(task, placement=replace(task.placement, qubits=(*qubits,), free=frozenset(free)))
