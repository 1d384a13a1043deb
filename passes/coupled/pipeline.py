"""Projections and a place on a device in, verified gates on coupled qubits out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from qasmproq.diagnostics import ProqError

from ..circuit import Gate, Measure
from ..gates import inverse
from ..local_projection import Projection
from ..options import Options
from ..outcome_rule import Rule, all_of, all_zero
from ..pipeline import Explain
from ..printing import describe_operations, describe_readout
from ..readout import require_aux_for, split_overlapped
from .checks import ProjectionCheck, check_projection
from .drafts import Operations, definitions, opened
from .factors import factors_of
from .placement import Placement
from .pricing import price_of
from .readouts import diagonalise_factors
from .rehearsal import disentangler
from .reordering import as_one, in_layers
from .routes import Layout, two_qubit_gates
from .task import Task


@dataclass(frozen=True)
class PlacedCheck:
    """`operations` are on physical qubits, with each CX and CZ on an edge, in either direction.

    A readout has `accept`, on the positions of its measurements. `aux` are the free qubits that
    serve as aux or hold deferred results. `error` is the figure by which checks are ranked.
    """

    operations: Operations
    accept: Rule | None
    aux: frozenset[int]
    error: float
    _rehearse: Callable[[], Iterable[Operations]] = field(compare=False, repr=False)

    @cached_property
    def rehearsal(self) -> tuple[Operations, ...]:
        """The check between gates that make it pass, from all qubits in |0>, in pieces to fence.

        The measurements are those of `operations`. A check leaves all qubits in |0> again.
        """
        return tuple(piece for piece in self._rehearse() if piece)


def place_check(
    projections: Sequence[Projection],
    placement: Placement,
    options: Options,
    explain: Explain | None = None,
    is_quick: bool = False,
) -> PlacedCheck:
    """On a pass it projects, and leaves every other qubit as it was. Raises `ProqError`.

    With `options.deferred` the measurements are last, each on a free qubit of its own.
    `is_quick` skips the longer searches and verification, so it serves only to compare layouts.
    """
    return _placed(_check, projections, Task(placement, options, is_quick, explain))


def place_readout(
    projections: Sequence[Projection],
    placement: Placement,
    options: Options,
    explain: Explain | None = None,
    is_quick: bool = False,
) -> PlacedCheck:
    """Gates and then measurements that pass as often as the projections would, in turn."""
    return _placed(_readout, projections, Task(placement, options, is_quick, explain))


_Build = Callable[[Sequence[Projection], Task], PlacedCheck]


def _placed(build: _Build, projections: Sequence[Projection], task: Task) -> PlacedCheck:
    if task.explain:
        return _in_best_order(build, projections, task)
    gates = tuple(definitions(projection.subspace) for projection in projections)
    return _remembered(build, tuple(projections), task, gates)


@lru_cache(maxsize=64)
def _remembered(
    build: _Build, projections: tuple[Projection, ...], task: Task, _: object
) -> PlacedCheck:
    return _in_best_order(build, projections, task)


def _in_best_order(build: _Build, projections: Sequence[Projection], task: Task) -> PlacedCheck:
    """Projections are measured as one where that is better, and takes no more gates."""
    merged = as_one(projections, len(task.placement.qubits))
    checks, failures = [], []
    for order in [in_layers(projections), *([[merged]] if merged else [])]:
        try:
            checks.append(build(order, task))
        except ProqError as failure:
            failures.append(failure)
    if not checks:
        raise failures[0]
    limit = two_qubit_gates(checks[0].operations)
    eligible = (check for check in checks if two_qubit_gates(check.operations) <= limit)
    return min(eligible, key=lambda check: check.error)


def _check(projections: Sequence[Projection], task: Task) -> PlacedCheck:
    checks, after = _checks_in_turn(projections, task)
    operations = tuple(operation for check in checks for operation in check.operations)
    readings = _readings(operations) if task.options.deferred else ()
    if readings:
        operations = _gates(operations) + readings
    if task.explain:
        task.explain("on the device", describe_operations(operations))
    return PlacedCheck(
        operations,
        None,
        frozenset().union(*(check.aux for check in checks)),
        price_of(operations, task.placement).error,
        lambda: (*_rehearsed(checks, after), readings),
    )


def _readout(projections: Sequence[Projection], task: Task) -> PlacedCheck:
    """A projection that a later one overlaps must keep the state, so it is a deferred check."""
    overlapped, last = split_overlapped(projections)
    require_aux_for(overlapped, task.options)
    checks, after = _checks_in_turn(overlapped, task.deferring(True))
    early = tuple(operation for check in checks for operation in check.operations)
    rest = after.deferring(False)
    factors = [factor for p in last for factor in factors_of(p.subspace, _homes(p, task))]
    diagonal = diagonalise_factors(factors, rest)
    layout = Layout(diagonal.route)
    results = [layout.place(reading.qubit) for reading in early if isinstance(reading, Measure)]
    on_qubits = all_of([all_zero(results), diagonal.accept])
    read = sorted(set(on_qubits.positions()))
    accept = on_qubits.moved({qubit: position for position, qubit in enumerate(read)})
    ending = (*diagonal.gates, *map(Measure, read))
    operations = _gates(early) + ending
    if task.explain:
        task.explain("readout", describe_readout(operations, accept))

    def rehearse() -> Iterator[Operations]:
        yield from _rehearsed(checks, after)
        yield opened(inverse(disentangler(factors, rest, None)))
        yield ending

    aux = frozenset().union(*(check.aux for check in checks))
    return PlacedCheck(
        operations, accept, aux, price_of(operations, task.placement).error, rehearse
    )


def _checks_in_turn(
    projections: Sequence[Projection], task: Task
) -> tuple[list[ProjectionCheck], Task]:
    """Also what is left of the task, in which deferred results have become bystanders."""
    checks = []
    for projection in projections:
        check = check_projection(projection.subspace, _homes(projection, task), task)
        checks.append(check)
        if task.options.deferred:
            free = task.placement.free - check.aux
            task = replace(task, placement=replace(task.placement, free=free))
        else:
            task = task.having_used(check.aux)
    return checks, task


def _rehearsed(checks: Sequence[ProjectionCheck], task: Task) -> Iterator[Operations]:
    """Deferred measurements are left out."""
    for check in checks:
        undoing = disentangler(check.factors, task, check.proposal)
        yield opened(inverse(undoing))
        yield _gates(check.operations) if task.options.deferred else check.operations
        yield undoing


def _homes(projection: Projection, task: Task) -> tuple[int, ...]:
    return tuple(task.placement.qubits[qubit] for qubit in projection.qubits)


def _gates(operations: Operations) -> Operations:
    return tuple(operation for operation in operations if isinstance(operation, Gate))


def _readings(operations: Operations) -> Operations:
    return tuple(operation for operation in operations if isinstance(operation, Measure))
