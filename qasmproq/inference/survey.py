"""Simulating a program once, and reporting what its states are at each gap."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol

from qasmproq.inference.gaps import Gap
from qasmproq.inference.operands import VisibleRegister, visible_registers
from qasmproq.inference.support import Support
from qasmproq.inference.unread_bits import forget_results
from qasmproq.program.program import Program
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Wire
from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.source.tree import Block, Statement


class Mixture(Protocol[S]):
    def add(self, branch: Branch[S], qubits: Sequence[int]) -> None: ...

    def support(self) -> Support: ...


@dataclass(frozen=True)
class Subject:
    """What is known of a program before it runs. `used` is None if every qubit is looked at."""

    program: Program
    width: int
    used: set[Wire] | None
    unread: frozenset[Symbol]


@dataclass(frozen=True)
class Sighting:
    """Qubits count through `registers`. Time counts the statements run that acted on qubits."""

    registers: tuple[VisibleRegister, ...]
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
        subject: Subject,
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
        self._subject = subject
        self.running: Statement | None = None

    def before(
        self, statement: Statement, branches: list[Branch[S]], interpreter: Interpreter[S]
    ) -> list[Branch[S]]:
        self.running = statement
        for branch in branches:
            forget_results(branch, self._subject.unread)
        self._visit(statement, branches, interpreter)
        return self._inner.before(statement, branches, interpreter)

    def at_end(
        self, block: Block | None, branches: list[Branch[S]], interpreter: Interpreter[S]
    ) -> list[Branch[S]]:
        self._visit(block, branches, interpreter)
        return branches

    def acted(self, qubits: set[int]) -> None:
        self._time += 1
        for qubit in qubits:
            self._last_acted_on[qubit] = self._time

    def finish(self) -> None:
        for gap in list(self._open):
            self._close(gap)

    def _visit(
        self,
        place: Statement | Block | None,
        branches: list[Branch[S]],
        interpreter: Interpreter[S],
    ) -> None:
        for gap in self._gaps.get(place, ()):
            for branch in branches:
                self._add(gap, branch, interpreter)
            if not gap.is_repeated:
                self._close(gap)

    def _add(self, gap: Gap, branch: Branch[S], interpreter: Interpreter[S]) -> None:
        in_subroutine, used = "def" in gap.suite.within, self._subject.used
        registers = visible_registers(interpreter.scope, branch.values, in_subroutine, used)
        qubits = [interpreter.number(wire) for wires in registers.values() for wire in wires]
        if gap not in self._open:
            times = tuple(self._last_acted_on[qubit] for qubit in qubits)
            first = Sighting(tuple(registers), Support(()), self._time, times)
            self._open[gap] = _Visits(first, self._new_mixture(len(qubits)))
        self._open[gap].mixture.add(branch, qubits)

    def _close(self, gap: Gap) -> None:
        visits = self._open.pop(gap)
        self._report(gap, replace(visits.first, support=visits.mixture.support()))
