"""A draft on its physical qubits, routed and priced."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ..circuit import Measure, qubits_of
from .arrangements import best_spares
from .drafts import Draft
from .placement import Placement
from .pricing import Price, price_of
from .relaying import TooFewFreeQubits, relayed
from .routes import Layout, Route, mirrored, renamed, touched, with_moves
from .routing import routed, swaps_home


@dataclass(frozen=True)
class Proposal:
    """`draft` names states by their homes. `forward` is its rotation, and `middle` its test.

    The rotation may leave the qubits in any order, since its mirror image brings them back.
    """

    draft: Draft
    forward: Route
    middle: Route
    placement: Placement
    deferred: bool

    @cached_property
    def route(self) -> Route:
        return (*self.forward, *self.middle, *(() if self.draft.accept else mirrored(self.forward)))

    @cached_property
    def price(self) -> Price:
        """Raises `TooFewFreeQubits`."""
        return price_of(scheduled(self.route, self.placement, self.deferred), self.placement)

    @cached_property
    def fits(self) -> bool:
        """Whether each deferred result finds a free qubit."""
        try:
            return self.price is not None
        except TooFewFreeQubits:
            return False


def propose(
    draft: Draft, placement: Placement, deferred: bool, trial: int = 0, swaps: Route = ()
) -> Proposal:
    """`swaps` come before the rotation."""
    forward = swaps + routed(draft.rotation, swaps, placement, trial)
    middle = routed(draft.test, forward, placement, trial)
    layout = Layout(forward)
    occupied = {place for place in touched(middle) if layout.home(place) not in placement.free}
    middle += swaps_home(middle, occupied, placement)
    return Proposal(draft, forward, middle, placement, deferred)


def better(first: Proposal, *rivals: Proposal) -> Proposal:
    """The one with the least error, among `first` and the rivals that are no longer."""
    limit = first.price.two_qubit_gates
    eligible = (rival for rival in rivals if rival.fits and rival.price.two_qubit_gates <= limit)
    return min([first, *eligible], key=lambda proposal: proposal.price)


def scheduled(route: Route, placement: Placement, deferred: bool) -> Route:
    return with_moves(relayed(route, placement) if deferred else route, placement, deferred)


def with_fresh_spares(draft: Draft, placement: Placement) -> Draft:
    """A spare qubit that has been read keeps its result, and one near the next gates takes over."""
    free, test = set(placement.free), list(draft.test)
    for spare, times in _rounds(draft):
        partners = {qubit for time in times for qubit in qubits_of(draft.test[time])} - {spare}
        choices = [spare] if spare in free else best_spares(partners or {spare}, free, placement)
        if not choices:
            return draft
        free.remove(choices[0])
        for time in times:
            qubits = [choices[0] if q == spare else q for q in qubits_of(draft.test[time])]
            test[time] = renamed(draft.test[time], qubits)
    return replace(draft, test=tuple(test), spares=placement.free - free)


def _rounds(draft: Draft) -> Iterator[tuple[int, list[int]]]:
    """Each use of a spare qubit from |0> to its measurement, as positions in the test."""
    under_way: dict[int, list[int]] = {}
    for time, operation in enumerate(draft.test):
        for qubit in qubits_of(operation):
            if qubit in draft.spares:
                under_way.setdefault(qubit, []).append(time)
                if isinstance(operation, Measure):
                    yield qubit, under_way.pop(qubit)
    yield from under_way.items()
