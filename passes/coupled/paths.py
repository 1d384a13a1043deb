"""Cheapest paths on a device, and the trees that join some of its qubits."""

from collections.abc import Callable, Collection, Iterable, Iterator
from heapq import heappop, heappush

from qasmproq.diagnostics import error

from .placement import Placement

Path = tuple[int, ...]


def paths_from(
    sources: Iterable[int], placement: Placement, gates: Callable[[int], int] = lambda qubit: 1
) -> Iterator[tuple[float, Path]]:
    """The cheapest path to each qubit, nearest first, where leaving a qubit takes its `gates`.

    It is lazy, so that a search near the check does not pay for the rest of the device.
    """
    waiting: list[tuple[float, Path]] = [(0.0, (source,)) for source in sorted(sources)]
    best = {path[0]: 0.0 for _, path in waiting}
    while waiting:
        cost, path = heappop(waiting)
        if cost > best[path[-1]]:
            continue
        yield cost, path
        count = gates(path[-1]) if len(path) > 1 else 1
        for neighbour, gate_cost in placement.gate_costs[path[-1]].items():
            total = cost + count * gate_cost
            if neighbour not in best or total < best[neighbour]:
                best[neighbour] = total
                heappush(waiting, (total, (*path, neighbour)))


def nearest(sources: Iterable[int], targets: Collection[int], placement: Placement) -> Path:
    sources = sorted(sources)
    for _, path in paths_from(sources, placement):
        if path[-1] in targets:
            return path
    raise error(
        None,
        f"this check entangles ${sources[0]} and ${min(targets)}, "
        "but no chain of working gates joins them on the device",
        "move the program to qubits that are coupled, or assert on each side alone",
    )


def island(start: Iterable[int], qubits: Collection[int], placement: Placement) -> set[int]:
    """Those of `qubits` that are joined to `start` through no others."""
    found, waiting = set(start), list(start)
    while waiting:
        joined = [q for q in placement.gate_costs[waiting.pop()] if q in qubits and q not in found]
        found.update(joined)
        waiting += joined
    return found


def largest_island(qubits: Collection[int], placement: Placement) -> set[int]:
    islands, left = [], set(qubits)
    while left:
        islands.append(island([min(left)], left, placement))
        left -= islands[-1]
    return max(islands, key=len)


def links(qubits: Collection[int], placement: Placement) -> list[Path]:
    """Paths through other qubits that join the islands of `qubits` into a tree."""
    wanted = set(qubits)
    joined, paths = largest_island(wanted, placement), []
    while joined != wanted:
        paths.append(nearest(joined, wanted - joined, placement))
        joined |= island(paths[-1][-1:], wanted, placement)
    return paths
