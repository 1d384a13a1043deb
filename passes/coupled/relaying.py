"""Taking each result to a free qubit of its own, where measurements must wait for the end.

A qubit whose value is on its way to be read is 0 if the check passes. So a copy is never undone,
and the next result crosses that qubit at one CX, as it does a free one.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from ..circuit import Gate, Measure, qubits_of
from .paths import Path, paths_from
from .placement import Placement
from .routes import Layout, Occupancy, Relay, Route, Routed


class TooFewFreeQubits(Exception):
    """Some result can reach no free qubit."""


def relayed(route: Route, placement: Placement) -> Route:
    """Each `Measure` of the result marks a state that no later gate changes."""
    occupancy, last_use = Occupancy(placement, deferred=True), _last_uses(route)
    result: list[Routed] = []
    for is_measuring, run in groupby(enumerate(route), lambda each: isinstance(each[1], Measure)):
        times, operations = zip(*run, strict=True)
        steps: Iterable[Routed] = operations
        if is_measuring:
            idle = {home for home in placement.free if last_use.get(home, 0) <= times[-1]}
            steps = _relays([qubits_of(each)[0] for each in operations], idle, occupancy, placement)
        for operation in steps:
            occupancy.follow(operation)
            result.append(operation)
    return tuple(result)


def postponed(route: Route) -> Route:
    """With the measurements last, where later swaps have taken their results."""
    layout, results = Layout(), []
    for operation in route:
        layout.follow(operation)
        if isinstance(operation, Measure):
            results.append(layout.home(operation.qubit))
    gates = (operation for operation in route if not isinstance(operation, Measure))
    return (*gates, *(Measure(layout.place(home)) for home in results))


def relay_gates(relay: Relay) -> list[Gate]:
    """Each qubit passes its value on before and after the first one's arrives, which cancels it."""

    def ladder(path: Path) -> list[Gate]:
        rungs = [Gate("cx", pair) for pair in pairwise(path)]
        return rungs[:0:-1] + rungs

    return ladder(relay.qubits) + (ladder(relay.qubits[:-1]) if relay.is_clean else [])


def _last_uses(route: Route) -> dict[int, int]:
    layout, times = Layout(), dict[int, int]()
    for time, operation in enumerate(route):
        layout.follow(operation)
        if isinstance(operation, Gate | Measure):
            times |= {layout.home(qubit): time for qubit in qubits_of(operation)}
    return times


def _relays(
    sources: Sequence[int], idle: set[int], occupancy: Occupancy, placement: Placement
) -> Iterator[Routed]:
    """`idle` are the homes of the free qubits that nothing later needs."""
    pending = {source for source in sources if occupancy.home(source) not in idle}
    yield from (Measure(source) for source in dict.fromkeys(sources) if source not in pending)

    def gates_to_cross(qubit: int) -> int:
        return 1 if occupancy.is_zero(qubit) else 4 if occupancy.is_protected(qubit) else 2

    vacant = {place for place in map(occupancy.place, idle) if occupancy.is_zero(place)}
    ways = _destinations(pending, vacant, gates_to_cross, placement)
    while pending:
        # The far end of each way fills first, so that no result lies in that of a later one.
        ends = ways.keys() - {qubit for way in ways.values() for qubit in way[:-1]} or ways.keys()
        path = _cheapest(pending, ends, gates_to_cross, placement)
        pending.remove(path[0])
        del ways[path[-1]]
        stops = [0, *(at for at in range(1, len(path)) if occupancy.is_zero(path[at]))]
        for start, end in pairwise(stops):
            crossed = path[start + 1 : end]
            yield Relay(path[start : end + 1], any(map(occupancy.is_protected, crossed)))
        yield Measure(path[-1])


def _destinations(
    sources: set[int], vacant: set[int], gates: Callable[[int], int], placement: Placement
) -> dict[int, Path]:
    """As many of the `vacant` qubits as there are sources, each with the way there."""
    pending, ways = set(sources), dict[int, Path]()
    while pending:
        ends = vacant - ways.keys()
        path = _cheapest(pending, ends, lambda q: 1 if q in sources else gates(q), placement)
        pending.remove(path[0])
        ways[path[-1]] = path
    return ways


def _cheapest(
    sources: set[int], ends: Collection[int], gates: Callable[[int], int], placement: Placement
) -> Path:
    best: tuple[float, Path] | None = None
    for cost, path in paths_from(sources, placement, gates):
        if best and cost >= best[0]:
            break
        if path[-1] in ends:
            found = cost + placement.misread(path[-1]), path
            best = min(best or found, found)
    if best is None:
        raise TooFewFreeQubits
    return best[1]
