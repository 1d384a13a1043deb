"""Circuits on physical qubits, in which swaps and relays are still whole."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..circuit import Gate, Measure, qubits_of
from ..gates import adjoint
from .placement import Placement


@dataclass(frozen=True, slots=True)
class Swap:
    """In a move, the second qubit is known to be 0, which saves one of the three CX."""

    qubits: tuple[int, ...]
    is_move: bool = False


@dataclass(frozen=True, slots=True)
class Relay:
    """Copies the first qubit of a path to the last, which is known to be 0.

    Where the copy is 1 the check has failed, and the qubits between are flipped unless `is_clean`.
    """

    qubits: tuple[int, ...]
    is_clean: bool


Routed = Gate | Measure | Swap | Relay
Route = tuple[Routed, ...]


def touched(route: Iterable[Routed]) -> set[int]:
    return {qubit for operation in route for qubit in qubits_of(operation)}


def two_qubit_gates(route: Iterable[Routed]) -> int:
    """Those written out, without swaps and relays."""
    return sum(isinstance(each, Gate) and len(each.qubits) == 2 for each in route)


def mirrored(route: Sequence[Routed]) -> Route:
    """The way back from gates and swaps."""
    return tuple(adjoint(each) if isinstance(each, Gate) else each for each in reversed(route))


def renamed(operation: Gate | Measure, qubits: Sequence[int]) -> Gate | Measure:
    if isinstance(operation, Measure):
        return Measure(qubits[0])
    return Gate(operation.name, tuple(qubits), operation.angles)


class Layout:
    """Where swaps have taken each qubit's state, which is named by its home: where it began."""

    def __init__(self, route: Iterable[Routed] = ()) -> None:
        self._places: dict[int, int] = {}
        self._homes: dict[int, int] = {}
        for operation in route:
            self.follow(operation)

    def follow(self, operation: Routed) -> None:
        if isinstance(operation, Swap):
            first, second = operation.qubits
            self._homes[first], self._homes[second] = self.home(second), self.home(first)
            self._places[self._homes[first]], self._places[self._homes[second]] = first, second

    def place(self, home: int) -> int:
        return self._places.get(home, home)

    def home(self, place: int) -> int:
        return self._homes.get(place, place)

    def displaced(self) -> set[int]:
        return {home for home, place in self._places.items() if home != place}


class Occupancy(Layout):
    """Also follows which states are 0 if the check passes, and which must never change."""

    def __init__(self, placement: Placement, deferred: bool) -> None:
        super().__init__()
        self._deferred = deferred
        self._zeros = set(placement.free)
        self._changeable = {*placement.qubits, *placement.free}

    def follow(self, operation: Routed) -> None:
        if isinstance(operation, Swap):
            super().follow(operation)
        elif isinstance(operation, Gate):
            self._zeros.difference_update(map(self.home, operation.qubits))
        elif isinstance(operation, Relay):
            self._zeros.add(self.home(operation.qubits[0]))
            self._zeros.discard(self.home(operation.qubits[-1]))
        elif self._deferred:
            self._zeros.discard(self.home(operation.qubit))
            self._changeable.discard(self.home(operation.qubit))
        else:
            self._zeros.add(self.home(operation.qubit))

    def is_zero(self, place: int) -> bool:
        return self.home(place) in self._zeros

    def is_protected(self, place: int) -> bool:
        """A bystander or a deferred result, which even a failing check must leave as it is."""
        return self.home(place) not in self._changeable


def with_moves(route: Iterable[Routed], placement: Placement, deferred: bool) -> Route:
    """Marks the swaps that are moves. After a failure a 0 may be a 1, so no bystander takes one."""
    occupancy = Occupancy(placement, deferred)
    marked = []
    for operation in route:
        if isinstance(operation, Swap) and not any(map(occupancy.is_protected, operation.qubits)):
            qubits = tuple(sorted(operation.qubits, key=occupancy.is_zero))
            operation = Swap(qubits, is_move=occupancy.is_zero(qubits[1]))
        occupancy.follow(operation)
        marked.append(operation)
    return tuple(marked)
