"""Collecting the drafts for one tensor factor, and for several together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ..circuit import qubits_of
from ..options import Options
from ..subspace.forms import Factor, Form, Stabilizer, Subspace
from ..subspace.paulis import generators_of
from ..subspace.placement import covered, placed, restricted
from ..writing_out import is_above_half
from .arrangements import Arrangement, LocalGraph, best_spares, gathered, linked, widened
from .drafts import Draft, all_to_all_check, all_to_all_readout, side_by_side
from .estimates import stand_in
from .proposals import Proposal
from .ranking import Ranking
from .routing import is_coupled
from .synthesis import coupled_checks, coupled_readouts
from .task import Task

_SPARES_TRIED = 3

# Long links are worth a second synthesis where there is a swap to gather for each so many gates.
_GATES_PER_SWAP = 20

# Wider products are left to their factors, which are quicker to search one by one.
_MAX_MERGED_WIDTH = 12

_Synthesise = Callable[[Form, LocalGraph, Options, float], Iterator[Draft]]


def best_check(subspace: Subspace, homes: tuple[int, ...], task: Task) -> tuple[Proposal, Draft]:
    """Also the all-to-all draft. The strategies for a graph are asked about a single factor."""
    first, *others = placed(subspace, homes)
    if not others and (estimate := stand_in(first, task, is_readout=False)):
        return estimate, estimate.draft
    options = replace(task.options, max_aux=int(task.has_spare_for(homes)))
    versions = _with_spares(all_to_all_check(subspace, options), homes, task)
    ranking = Ranking(task)
    ranking.add(versions)
    if not others and _needs_strategies(versions[0], task):
        _add_checks(ranking, first, task)
    return ranking.best(), versions[0]


def best_readout(factor: Factor, task: Task) -> tuple[Proposal, Draft]:
    if estimate := stand_in(factor, task, is_readout=True):
        return estimate, estimate.draft
    draft = all_to_all_readout(Subspace.of(factor.form), task.options).moved(factor.qubits)
    ranking = Ranking(task)
    ranking.add([draft])
    if _needs_strategies(draft, task):
        _add_arranged(ranking, coupled_readouts, factor.form, factor.qubits, task)
    return ranking.best(), draft


def best_together(
    factors: Sequence[Factor], choices: Sequence[Sequence[Draft]], task: Task
) -> Proposal:
    """One route for factors that are in each other's way. Each choice has a draft for each."""
    ranking = Ranking(task)
    for draft in dict.fromkeys(map(side_by_side, choices)):
        ranking.add([draft])
    if merged := _merged_stabilizers(factors, task):
        if choices[0][0].accept:
            _add_arranged(ranking, coupled_readouts, merged.form, merged.qubits, task)
        else:
            _add_checks(ranking, merged, task)
    return ranking.best()


def _needs_strategies(draft: Draft, task: Task) -> bool:
    return task.options.level > 0 and not is_coupled(draft.operations, task.placement)


def _with_spares(draft: Draft, homes: tuple[int, ...], task: Task) -> list[Draft]:
    """The draft on its homes, with each of the best choices for its spare qubit."""
    if not draft.spares:
        return [draft.moved(homes)]
    pairs = (qubits for each in draft.test if len(homes) in (qubits := qubits_of(each)))
    partners = {homes[qubit] for pair in pairs for qubit in pair if qubit < len(homes)}
    spares = best_spares(partners or homes, task.spares, task.placement)
    return [draft.moved((*homes, spare)) for spare in spares[:_SPARES_TRIED]]


def _add_checks(ranking: Ranking, factor: Factor, task: Task) -> None:
    form, homes = factor.form, factor.qubits
    _add_arranged(ranking, coupled_checks, form, homes, task)
    spares = best_spares(homes, task.spares, task.placement)
    is_one_enough = task.is_quick and not is_above_half(form)
    for spare in spares[: 1 if is_one_enough else _SPARES_TRIED]:
        _add_arranged(ranking, coupled_checks, form, (*homes, spare), task)
    # The qubits between may be mixed into U, if only measurements come before U†. A relay that
    # fails would flip one of them.
    if isinstance(form, Stabilizer) and not task.options.deferred:
        arrangement = widened(homes, task.placement)
        if padding := "_" * (len(arrangement.homes) - len(homes)):
            padded = Stabilizer(len(arrangement.homes), tuple(g + padding for g in form.generators))
            _add(ranking, coupled_checks, padded, arrangement, task)


def _add_arranged(
    ranking: Ranking, synthesise: _Synthesise, form: Form, homes: tuple[int, ...], task: Task
) -> None:
    together = gathered(homes, task.placement)
    _add(ranking, synthesise, form, together, task)
    if together.swaps and _GATES_PER_SWAP * len(together.swaps) >= ranking.fewest_gates():
        _add(ranking, synthesise, form, linked(homes, task.placement), task)


def _add(
    ranking: Ranking, synthesise: _Synthesise, form: Form, arrangement: Arrangement, task: Task
) -> None:
    offers_spare = len(arrangement.homes) > form.width
    for draft in synthesise(form, arrangement.graph, task.options, ranking.most_gates()):
        # One that leaves the spare qubit alone has been seen without it.
        if bool(draft.spares) == offers_spare and draft.two_qubit_gates <= ranking.most_gates():
            ranking.add([draft.moved(arrangement.homes)], arrangement.swaps)


def _merged_stabilizers(factors: Sequence[Factor], task: Task) -> Factor | None:
    """As one group, the factors may use each other's qubits in place of swapping past them."""
    homes = tuple(covered(factors))
    is_joined = task.placement.reachable(homes[:1]).issuperset(homes)
    if task.options.level == 0 or len(homes) > _MAX_MERGED_WIDTH or not is_joined:
        return None
    generators = generators_of(restricted(factors, homes).factors, len(homes))
    return Factor(homes, Stabilizer(len(homes), tuple(generators))) if generators else None
