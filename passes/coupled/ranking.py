"""Routing drafts, and choosing among the results."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import Code, ProqError, error

from ..verification.verdict import nothing_verified
from .drafts import ALL_TO_ALL, Draft
from .placement import Placement
from .proposals import Proposal, propose, with_fresh_spares
from .routes import Route
from .routing import is_coupled
from .task import Task
from .verification import is_routing_of

# At level 1, a draft is routed again and again until about this many gates have been.
_ROUTING_BUDGET = 1000
_FEWEST_TRIALS, _MOST_TRIALS = 2, 12
_LONGER_SEARCH = 8


@dataclass(frozen=True)
class _Entry:
    """Versions of a draft with different spare qubits, the swaps before it, and its first price."""

    versions: Sequence[Draft]
    swaps: Route
    gates: float


class Ranking:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._entries: list[_Entry] = []
        self._proposals: list[Proposal] = []

    def add(self, versions: Sequence[Draft], swaps: Route = ()) -> None:
        """Routes the first version once. The most promising entries are routed more at the end."""
        self._entries.append(_Entry(versions, swaps, self._route(versions[0], swaps, 0)))

    def fewest_gates(self) -> float:
        return _fewest_gates(self._proposals)

    def most_gates(self) -> float:
        """Whatever its error, no check may be longer than the all-to-all one is when routed."""
        return _fewest_gates([p for p in self._proposals if p.draft.strategies == (ALL_TO_ALL,)])

    def best(self) -> Proposal:
        """The verified proposal with the least error. Raises `ProqError` if there is none."""
        first, *others = self._entries
        for entry in (first, *sorted(others, key=lambda entry: entry.gates)[:2]):
            self._route_again(entry)
        if not self._proposals:
            raise too_few_free_qubits(self._task.placement)
        limit = self.most_gates()
        ranked = sorted(self._proposals, key=lambda p: (p.price.two_qubit_gates > limit, p.price))
        for proposal in ranked:
            if self._task.is_quick or (is_routing_of(proposal) and proposal.draft.is_right()):
                if self._task.explain:
                    self._task.explain("placement", _described(proposal, ranked))
                return proposal
        raise nothing_verified()

    def _route(self, draft: Draft, swaps: Route, trial: int) -> float:
        placement, deferred = self._task.placement, self._task.options.deferred
        fresh = with_fresh_spares(draft, placement) if deferred else draft
        drafts = [draft] if fresh == draft else [draft, fresh]
        found = [propose(each, placement, deferred, trial, swaps) for each in drafts]
        self._proposals += (fitting := [proposal for proposal in found if proposal.fits])
        return _fewest_gates(fitting)

    def _route_again(self, entry: _Entry) -> None:
        gates, task = entry.versions[0].two_qubit_gates, self._task
        if task.is_quick or is_coupled(entry.versions[0].operations, task.placement):
            return
        trials = min(_MOST_TRIALS, _FEWEST_TRIALS + _ROUTING_BUDGET // gates)
        for trial in range(1, trials * (_LONGER_SEARCH if task.options.level > 1 else 1)):
            if self.fewest_gates() <= gates:
                break
            self._route(entry.versions[trial % len(entry.versions)], entry.swaps, trial)


def too_few_free_qubits(placement: Placement) -> ProqError:
    within_reach = placement.free & placement.reachable(placement.qubits)
    return error(
        None,
        "each result of this check needs a free qubit to wait on until the program ends, "
        f"and the device has {len(within_reach) or 'none'} left within its reach",
        "use --method slices, or assert on fewer qubits",
        Code.NEEDS_AUX,
    )


def _fewest_gates(proposals: Sequence[Proposal]) -> float:
    return min((proposal.price.two_qubit_gates for proposal in proposals), default=math.inf)


def _described(chosen: Proposal, ranked: Sequence[Proposal]) -> str:
    """The best proposal of each strategy."""
    best: dict[tuple[str, ...], Proposal] = {}
    for proposal in (chosen, *ranked):
        best.setdefault(proposal.draft.strategies, proposal)
    return "\n".join(
        f"{'chose' if proposal is chosen else 'over'} {', '.join(strategies)}: "
        f"{proposal.price.two_qubit_gates} two-qubit gates, error {proposal.price.error:.3f}"
        for strategies, proposal in best.items()
    )
