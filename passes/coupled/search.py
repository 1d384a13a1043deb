"""Finding the best route for one tensor factor, and for several at once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from qasmproq.diagnostics import Code, ProqError, error

from ..circuit import qubits_of
from ..options import Options
from ..pipeline import Explain
from ..subspace.forms import Form, Stabilizer, Subspace
from ..subspace.placement import placed
from ..verification.verdict import nothing_verified
from .arrangements import Arrangement, best_spares, gathered, linked, widened
from .drafts import ALL_TO_ALL, Draft, all_to_all_check, all_to_all_readout
from .placement import Placement
from .proposals import Proposal, propose, with_fresh_spares
from .routes import Route, Swap
from .synthesis import coupled_checks, coupled_readouts
from .verification import is_routing_of

# A draft is routed again and again until about this many of its gates have been, at level 1.
_ROUTING_BUDGET = 1000
_MOST_TRIALS = 12
_SPARES_TRIED = 3

# Long links are worth a second synthesis where gathering takes this share of the gates.
_DEAR_GATHERING = 0.2
_GATES_TO_GATHER = 4


@dataclass(frozen=True)
class Task:
    """Where and how to build a check. `aux` are the free qubits that its earlier parts use."""

    placement: Placement
    options: Options
    is_quick: bool
    explain: Explain | None
    aux: frozenset[int] = frozenset()

    @property
    def spares(self) -> frozenset[int]:
        """The free qubits that may serve as aux. Deferred results are not counted against them."""
        used = frozenset() if self.options.deferred else self.aux
        return self.placement.free if len(used) < self.options.max_aux else used

    def has_spare_for(self, qubits: Iterable[int]) -> bool:
        return not self.spares.isdisjoint(self.placement.reachable(qubits))

    def having_used(self, aux: Iterable[int]) -> "Task":
        return replace(self, aux=self.aux.union(aux))


class Search:
    def __init__(self, task: Task) -> None:
        self.task, self.placement, self.options = task, task.placement, task.options
        self.proposals: list[Proposal] = []

    def check(self, subspace: Subspace, homes: tuple[int, ...]) -> Proposal:
        """The strategies for a graph are asked if `subspace` is a single form."""
        options = replace(self.options, max_aux=int(self.task.has_spare_for(homes)))
        draft = all_to_all_check(subspace, options)
        if draft.uses(len(homes)):
            pairs = (qubits_of(each) for each in draft.test if len(homes) in qubits_of(each))
            partners = {homes[qubit] for pair in pairs for qubit in pair if qubit < len(homes)}
            central = best_spares(partners or homes, self.task.spares, self.placement)
            drafts = [draft.moved((*homes, spare)) for spare in central[:_SPARES_TRIED]]
        else:
            drafts = [draft.moved(homes)]
        self.add(drafts[0])
        if len(subspace.factors) == 1 and self._has_swaps():
            (factor,) = placed(subspace, homes)
            self._add_coupled(factor.form, factor.qubits)
        self.add_trials(drafts)
        return self.best()

    def readout(self, form: Form, homes: tuple[int, ...]) -> Proposal:
        draft = all_to_all_readout(Subspace.of(form), self.options).moved(homes)
        self.add(draft)
        if self._has_swaps():
            for arrangement in self._arrangements(homes):
                self._ask(coupled_readouts, form, arrangement)
        self.add_trials([draft])
        return self.best()

    def add(self, draft: Draft, trial: int = 0, swaps: Route = ()) -> None:
        deferred = self.options.deferred
        fresh = with_fresh_spares(draft, self.placement) if deferred else draft
        for each in [draft] if fresh == draft else [draft, fresh]:
            self.proposals.append(propose(each, self.placement, deferred, trial, swaps))

    def add_trials(self, drafts: Sequence[Draft], swaps: Route = ()) -> None:
        """Routes versions of one draft in turn, unless routing has nothing left to win."""
        gates = drafts[0].two_qubit_gates
        effort = 0 if self.task.is_quick else 4 if self.options.level > 1 else 1
        for trial in range(1, effort * min(_MOST_TRIALS, 2 + _ROUTING_BUDGET // (gates + 1))):
            if self._fewest_gates() <= gates:
                break
            self.add(drafts[trial % len(drafts)], trial, swaps)

    def best(self) -> Proposal:
        """The least error among those that are verified, and no longer than the fallback."""
        priced = list(self._priced())
        if not priced:
            raise too_few_free_qubits(self.placement)
        fallbacks = (each for each in priced if each.draft.strategies == (ALL_TO_ALL,))
        limit = min((each.price.two_qubit_gates for each in fallbacks), default=float("inf"))
        priced.sort(key=lambda each: (each.price.two_qubit_gates > limit, each.price.error))
        for proposal in priced:
            if self.task.is_quick or (is_routing_of(proposal) and proposal.draft.is_right()):
                self._explain(priced, proposal)
                return proposal
        raise nothing_verified()

    def _add_coupled(self, form: Form, homes: tuple[int, ...]) -> None:
        for arrangement in self._arrangements(homes):
            self._ask(coupled_checks, form, arrangement)
        spares = best_spares(homes, self.task.spares, self.placement)
        for spare in spares[: 1 if self.task.is_quick else _SPARES_TRIED]:
            for arrangement in self._arrangements((*homes, spare)):
                self._ask(coupled_checks, form, arrangement)
        # A relay could flip what such a check has folded a bystander into.
        if isinstance(form, Stabilizer) and not self.options.deferred:
            arrangement = widened(homes, self.placement)
            if padding := "_" * (len(arrangement.homes) - len(homes)):
                padded = tuple(generator + padding for generator in form.generators)
                self._ask(coupled_checks, Stabilizer(len(arrangement.homes), padded), arrangement)

    def _arrangements(self, homes: tuple[int, ...]) -> Iterator[Arrangement]:
        yield (together := gathered(homes, self.placement))
        gates = _GATES_TO_GATHER * len(together.swaps)
        if gates and gates >= _DEAR_GATHERING * self._fewest_gates():
            yield linked(homes, self.placement)

    def _ask(
        self, synthesise: Callable[..., Iterator[Draft]], form: Form, arrangement: Arrangement
    ) -> None:
        homes, swaps = arrangement.homes, arrangement.swaps
        for draft in synthesise(form, arrangement.graph, self.options, self._fewest_gates()):
            is_repeat = len(homes) > form.width and not draft.uses(form.width)
            if not is_repeat and draft.two_qubit_gates <= self._fewest_gates():
                self.add(draft.moved(homes), swaps=swaps)

    def _has_swaps(self) -> bool:
        return any(isinstance(operation, Swap) for operation in self.proposals[0].route)

    def _priced(self) -> Iterator[Proposal]:
        return (proposal for proposal in self.proposals if proposal.fits)

    def _fewest_gates(self) -> int:
        return min((each.price.two_qubit_gates for each in self._priced()), default=1 << 30)

    def _explain(self, ranked: list[Proposal], chosen: Proposal) -> None:
        if not self.task.explain:
            return
        best = {each.draft.strategies: each for each in reversed(ranked)}
        best[chosen.draft.strategies] = chosen
        lines = [
            f"{'chose' if each is chosen else 'over '} {', '.join(each.draft.strategies)}: "
            f"{each.price.two_qubit_gates} two-qubit gates, error {each.price.error:.3f}"
            for each in ranked
            if best[each.draft.strategies] is each
        ]
        self.task.explain("placement", "\n".join(lines))


def too_few_free_qubits(placement: Placement) -> ProqError:
    return error(
        None,
        "each result of this check waits on a free qubit of its own until the program ends, "
        f"and the {len(placement.free & placement.reachable(placement.qubits))} "
        "within its reach are too few",
        "use --method slices, or assert on fewer qubits",
        Code.NEEDS_AUX,
    )
