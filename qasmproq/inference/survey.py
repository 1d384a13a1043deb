"""Simulating a program once, and reporting what its states are at each gap."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol

from qasmproq.inference.gaps import Gap
from qasmproq.inference.operands import Register, visible_registers
from qasmproq.inference.support import Support
from qasmproq.inference.unread_bits import forget_results, unread_registers
from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.source.program import Program
from qasmproq.source.tree import Block, Statement


class Mixture(Protocol[S]):
    def add(self, branch: Branch[S], qubits: Sequence[int]) -> None: ...

    def support(self) -> Support: ...


@dataclass(frozen=True)
class Sighting:
    """Qubits count through `registers`. Time counts the statements run that acted on qubits."""

    registers: tuple[Register, ...]
    support: Support
    time: int
    last_acted_on: tuple[int, ...]

    @property
    def width(self) -> int:
        return len(self.last_acted_on)

    def acted_on_since(self, time: int) -> set[int]:
        return {qubit for qubit, last in enumerate(self.last_acted_on) if last > time}


@dataclass
class _Visits(Generic[S]):
    first: Sighting
    mixture: Mixture[S]


class Survey(RunObserver[S]):
    """Reports a gap as soon as no run can come back to it, so that few states are held at once.

    `inner` sees each statement after the gap before it has been looked at.
    """

    def __init__(
        self,
        program: Program,
        gaps: Iterable[Gap],
        new_mixture: Callable[[int], Mixture[S]],
        report: Callable[[Gap, Sighting], None],
        inner: RunObserver[S],
    ) -> None:
        self._new_mixture, self._report, self._inner = new_mixture, report, inner
        self._gaps: dict[Statement | Block | None, list[Gap]] = defaultdict(list)
        for gap in gaps:
            self._gaps[gap.next].append(gap)
        self._open: dict[Gap, _Visits[S]] = {}
        self._time = 0
        self._last_acted_on: Counter[int] = Counter()
        self._unread = unread_registers(program)
        self.running: Statement | None = None

    def before(
        self, statement: Statement, branches: list[Branch[S]], machine: Machine[S]
    ) -> list[Branch[S]]:
        self.running = statement
        for branch in branches:
            forget_results(branch, self._unread)
        self._visit(statement, branches, machine)
        return self._inner.before(statement, branches, machine)

    def at_end(
        self, block: Block | None, branches: list[Branch[S]], machine: Machine[S]
    ) -> list[Branch[S]]:
        self._visit(block, branches, machine)
        return branches

    def acted(self, statement: Statement, qubits: frozenset[int], machine: Machine[S]) -> None:
        self._time += 1
        for qubit in qubits:
            self._last_acted_on[qubit] = self._time

    def finish(self) -> None:
        for gap in list(self._open):
            self._close(gap)

    def _visit(
        self, place: Statement | Block | None, branches: list[Branch[S]], machine: Machine[S]
    ) -> None:
        for gap in self._gaps.get(place, ()):
            for branch in branches:
                self._add(gap, branch, machine)
            if not gap.is_repeated:
                self._close(gap)

    def _add(self, gap: Gap, branch: Branch[S], machine: Machine[S]) -> None:
        registers = visible_registers(machine.names, branch, "def" in gap.body.within)
        qubits = [qubit for members in registers.values() for qubit in members]
        if gap not in self._open:
            times = tuple(self._last_acted_on[qubit] for qubit in qubits)
            first = Sighting(tuple(registers), Support(()), self._time, times)
            self._open[gap] = _Visits(first, self._new_mixture(len(qubits)))
        self._open[gap].mixture.add(branch, qubits)

    def _close(self, gap: Gap) -> None:
        visits = self._open.pop(gap)
        self._report(gap, replace(visits.first, support=visits.mixture.support()))
