"""The check of one projection: each tensor factor's best route, or one route for them all."""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import Code, ProqError, error

from ..circuit import Measure
from ..factoring.tensor_factors import factorise
from ..subspace.forms import Factor, Subspace
from ..subspace.placement import placed
from ..tolerances import VERIFIED_ACCURACY
from ..verification.factorisation import factorisation_error
from ..verification.verdict import nothing_verified
from .drafts import Draft, Operations, side_by_side
from .lowering import gates_for
from .proposals import Proposal
from .routes import touched
from .search import Search, Task, too_few_free_qubits
from .verification import may_be_check_of


@dataclass(frozen=True)
class ProjectionCheck:
    """`aux` are the spare qubits that it uses, or those that hold its deferred results."""

    proposal: Proposal
    operations: Operations
    aux: frozenset[int]


def check_projection(subspace: Subspace, homes: tuple[int, ...], task: Task) -> ProjectionCheck:
    """The subspace's qubit i is on `homes[i]`. Raises `ProqError`."""
    placement, deferred = task.placement, task.options.deferred
    try:
        proposal = _by_factors(factors_of(subspace, homes), task)
    except ProqError as failure:
        if not failure.has_code(Code.NEEDS_AUX) or task.has_spare_for(homes):
            raise
        proposal = _without_spare(subspace, homes, task)
    operations = gates_for(proposal.route, placement, deferred, task.is_quick)
    if not task.is_quick and not may_be_check_of(operations, subspace, homes, placement):
        raise nothing_verified()
    results = (operation.qubit for operation in operations if isinstance(operation, Measure))
    return ProjectionCheck(
        proposal, operations, frozenset(results if deferred else proposal.spares)
    )


def factors_of(subspace: Subspace, homes: tuple[int, ...]) -> list[Factor]:
    """The finest factors on their physical qubits, or those given if factoring went wrong."""
    factored = factorise(subspace)
    is_right = factorisation_error(subspace, factored) <= VERIFIED_ACCURACY
    return placed(factored if is_right else subspace, homes)


def _by_factors(factors: Sequence[Factor], task: Task) -> Proposal:
    winners, fallbacks = [], []
    for factor in factors:
        search = Search(task)
        winners.append(search.check(Subspace.of(factor.form), factor.qubits))
        fallbacks.append(search.proposals[0].draft)
        task = task.having_used(winners[-1].spares)
    if len(winners) == 1:
        return winners[0]
    layers = _layers(winners, task)
    in_turn = layers[0] if len(layers) == 1 else _in_turn(layers, task)
    if len(layers) == 1 and in_turn.fits:
        return in_turn
    # A draft that crosses other qubits cannot run beside theirs.
    own = [
        winner.draft if touched(winner.draft.rotation) <= set(factor.qubits) else fallback
        for factor, winner, fallback in zip(factors, winners, fallbacks, strict=True)
    ]
    search = Search(task)
    for drafts in (fallbacks, own) if own != fallbacks else (own,):
        joint = side_by_side(drafts)
        if touched(joint.test) & task.placement.free <= task.spares:
            search.add(joint)
            search.add_trials([joint])
    if not any(proposal.fits for proposal in search.proposals) and in_turn.fits:
        return in_turn
    together = search.best()
    if in_turn.fits and in_turn.price.two_qubit_gates <= together.price.two_qubit_gates:
        return min(together, in_turn, key=lambda proposal: proposal.price)
    return together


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
    route = tuple(operation for layer in layers for operation in layer.route)
    return Proposal(Draft((), operations, ()), (), route, task.placement, task.options.deferred)


def _without_spare(subspace: Subspace, homes: tuple[int, ...], task: Task) -> Proposal:
    """One factor may lend another a qubit that it has read as 0."""
    try:
        return Search(task).check(subspace, homes)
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
