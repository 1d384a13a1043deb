"""The check of one projection: each tensor factor's best route, or one route for them all."""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import Code, ProqError, error

from ..circuit import Measure
from ..subspace.forms import Factor, Subspace
from ..subspace.placement import placed
from ..verification.verdict import nothing_verified
from .drafts import Draft, Operations, side_by_side
from .factors import either_way, factors_of
from .lowering import gates_for
from .proposals import Proposal, better
from .ranking import too_few_free_qubits
from .routes import touched
from .search import best_check, best_together
from .task import Task
from .verification import may_be_check_of


@dataclass(frozen=True)
class ProjectionCheck:
    """`aux` are the spare qubits that it uses, or those that hold its deferred results."""

    factors: list[Factor]
    proposal: Proposal
    operations: Operations
    aux: frozenset[int]


def check_projection(subspace: Subspace, homes: tuple[int, ...], task: Task) -> ProjectionCheck:
    """The subspace's qubit i is on `homes[i]`. Raises `ProqError`."""
    placement, deferred = task.placement, task.options.deferred
    factors = factors_of(subspace, homes)
    try:
        proposal = either_way(factors, lambda each: _by_factors(each, task))
    except ProqError as failure:
        if not failure.has_code(Code.NEEDS_AUX) or task.has_spare_for(homes):
            raise
        proposal = _without_spare(subspace, homes, task)
    operations = gates_for(proposal.route, placement, deferred, task.is_quick)
    if not task.is_quick and not may_be_check_of(operations, placed(subspace, homes), placement):
        raise nothing_verified()
    results = frozenset(each.qubit for each in operations if isinstance(each, Measure))
    aux = results if deferred else proposal.draft.spares
    return ProjectionCheck(factors, proposal, operations, aux)


def _by_factors(factors: Sequence[Factor], task: Task) -> Proposal:
    winners, fallbacks, later = [], [], task
    for factor in factors:
        winner, fallback = best_check(Subspace.of(factor.form), factor.qubits, later)
        winners.append(winner)
        fallbacks.append(fallback)
        later = later.having_used(winner.draft.spares)
    layers = _layers(winners, task)
    if len(layers) == 1 and layers[0].fits:
        return layers[0]
    # A draft that mixes other qubits in cannot run beside theirs.
    own = [
        winner.draft if touched(winner.draft.rotation) <= set(factor.qubits) else fallback
        for factor, winner, fallback in zip(factors, winners, fallbacks, strict=True)
    ]
    in_turn = _in_turn(layers, task)
    choices = [drafts for drafts in (fallbacks, own) if task.allows(side_by_side(drafts).spares)]
    try:
        return better(best_together(factors, choices, task), in_turn) if choices else in_turn
    except ProqError as failure:
        if failure.has_code(Code.NEEDS_AUX) and in_turn.fits:
            return in_turn
        raise


def _layers(proposals: Sequence[Proposal], task: Task) -> list[Proposal]:
    """Routes that share no qubit run side by side, so that they are measured at the same time."""
    layers: list[tuple[set[int], list[Proposal]]] = []
    for proposal in proposals:
        qubits = touched(proposal.route)
        layer = next((layer for layer in layers if layer[0].isdisjoint(qubits)), None)
        if layer is None:
            layers.append(layer := (set(), []))
        layer[0].update(qubits)
        layer[1].append(proposal)
    return [
        Proposal(
            side_by_side([member.draft for member in members]),
            tuple(operation for member in members for operation in member.forward),
            tuple(operation for member in members for operation in member.middle),
            task.placement,
            task.options.deferred,
        )
        for _, members in layers
    ]


def _in_turn(layers: Sequence[Proposal], task: Task) -> Proposal:
    operations = tuple(operation for layer in layers for operation in layer.draft.operations)
    draft = Draft((), operations, (), frozenset().union(*(each.draft.spares for each in layers)))
    route = tuple(operation for layer in layers for operation in layer.route)
    return Proposal(draft, (), route, task.placement, task.options.deferred)


def _without_spare(subspace: Subspace, homes: tuple[int, ...], task: Task) -> Proposal:
    """One factor may lend another a qubit that it has read as 0."""
    try:
        return best_check(subspace, homes, task)[0]
    except ProqError as failure:
        if not failure.has_code(Code.NEEDS_AUX) or task.options.max_aux == 0:
            raise
    if task.options.deferred:
        raise too_few_free_qubits(task.placement)
    raise error(
        None,
        "this predicate needs an aux qubit, and the device has no free one within its reach",
        "leave a qubit unused beside the program's, or use --method slices",
        Code.NEEDS_AUX,
    )
