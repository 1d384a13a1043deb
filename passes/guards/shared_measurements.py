"""One check from those of several cases, in which every shot makes the same measurements.

A qubit that all cases measure next is read where it is. Any other is copied to an aux qubit under
its case's guard, and a case with nothing left to read leaves that qubit in |0>.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count

from ..circuit import Circuit, Gate, Measure, Operation, qubits_of
from .guard import Guard, any_of

Under = Callable[[Guard, Sequence[Operation]], list[Operation]]


@dataclass
class _Progress:
    """`due` are the qubits that a case reads next. Those `in_use` may not be in |0>."""

    guard: Guard
    left: deque[Operation]
    due: list[int] = field(default_factory=list)
    in_use: set[int] = field(default_factory=set)

    def gates_up_to_a_measurement(self) -> list[Operation]:
        gates = []
        while not self.due and self.left and not isinstance(self.left[0], Measure):
            gates.append(self.left.popleft())
            self.in_use.update(qubits_of(gates[-1]))
        while self.left and isinstance(self.left[0], Measure):
            self.due += qubits_of(self.left.popleft())
        return gates

    def copying_to(self, relay: int) -> list[Operation]:
        if not self.due or relay in self.due:
            return []
        return [Gate("cx", (self.due.pop(0), relay))]

    def has_read(self, qubit: int) -> None:
        self.in_use.discard(qubit)
        if qubit in self.due:
            self.due.remove(qubit)


def with_shared_measurements(cases: Sequence[tuple[Guard, Circuit]], under: Under) -> Circuit:
    """The guards share no outcome, and together they have them all."""
    width = cases[0][1].width
    progress = [_Progress(guard, deque(circuit.operations)) for guard, circuit in cases]
    operations: list[Operation] = []
    while any(case.left or case.due for case in progress):
        blocks = [case.gates_up_to_a_measurement() for case in progress]
        read = [q for q in dict.fromkeys(progress[0].due) if all(q in c.due for c in progress)]
        if not read and any(case.due for case in progress):
            read = [relay := _relay(width, progress)]
            blocks = [[*b, *c.copying_to(relay)] for b, c in zip(blocks, progress, strict=True)]
        operations += _each_under_its_guard(zip(progress, blocks, strict=True), under)
        operations += map(Measure, read)
        for case in progress:
            for qubit in read:
                case.has_read(qubit)
    used = max((qubit + 1 for step in operations for qubit in qubits_of(step)), default=0)
    return Circuit(width, max(0, used - width), tuple(operations))


def _relay(width: int, progress: Sequence[_Progress]) -> int:
    """The first aux qubit that each case has in |0> or is about to read. One that is done has."""
    busy = {q for case in progress if case.due for q in case.in_use.difference(case.due)}
    return next(qubit for qubit in count(width) if qubit not in busy)


def _each_under_its_guard(
    blocks: Iterable[tuple[_Progress, list[Operation]]], under: Under
) -> list[Operation]:
    guards: dict[tuple[Operation, ...], list[Guard]] = defaultdict(list)
    for case, block in blocks:
        guards[tuple(block)].append(case.guard)
    return [step for block, own in guards.items() for step in under(any_of(own), block)]
