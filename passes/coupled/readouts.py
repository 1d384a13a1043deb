"""The readout of projections that share no qubit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..outcome_rule import Rule, all_of
from ..subspace.forms import Factor
from .routes import Layout, Route
from .search import Search, Task


@dataclass(frozen=True)
class RoutedDiagonal:
    """After `rotation`, `accept` says which values of the physical qubits pass."""

    rotation: Route
    accept: Rule


def diagonalise_factors(factors: Sequence[Factor], task: Task) -> RoutedDiagonal:
    """Each factor is rotated from where the earlier ones have left its qubits."""
    rotation: Route = ()
    rules = []
    for factor in factors:
        layout = Layout(rotation)
        placement = replace(
            task.placement,
            qubits=tuple(map(layout.place, task.placement.qubits)),
            free=frozenset(map(layout.place, task.placement.free)),
        )
        search = Search(replace(task, placement=placement) if layout.displaced() else task)
        proposal = search.readout(factor.form, tuple(map(layout.place, factor.qubits)))
        rule = proposal.draft.accept
        assert rule is not None
        rules.append(rule.moved({place: layout.home(place) for place in rule.positions()}))
        rotation += proposal.forward
    accept, layout = all_of(rules), Layout(rotation)
    return RoutedDiagonal(rotation, accept.moved({q: layout.place(q) for q in accept.positions()}))
