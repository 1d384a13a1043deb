"""Walking back along a tape, to test each edit without running the rest of the program.

The state is undone step by step, and a few probes of the failing subspace are pulled back with it.
An edit can repair the assertion only if it takes the state to where no probe sees it.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import Generic, NamedTuple

from qasmproq.localisation.effort import Effort
from qasmproq.localisation.recording import Collapse, Visit
from qasmproq.localisation.tape import Entry, Tape
from qasmproq.passes.circuit import Matrix
from qasmproq.program.nodes import GateCall
from qasmproq.program.steps import Step, inverse
from qasmproq.simulation.interpreter.branches import S

# Past this, the state before a measurement is worked out again from an earlier one.
_CHECKPOINT_BYTES = 256 << 20
# A projection that takes less than this from a state counts as taking nothing.
_ROUNDING = 1e-14


class Change(NamedTuple):
    """`steps` take the place of the tape's entries from `start` up to `end`."""

    start: int
    end: int
    steps: Sequence[Step]


class Kind(NamedTuple):
    """A call without operands. If it `turns`, its one argument is still to be chosen."""

    call: GateCall
    width: int
    turns: bool = False


class Insertion(NamedTuple):
    position: int
    kind: Kind
    qubits: tuple[int, ...]
    angle: float | None = None


class Sweep(ABC, Generic[S]):
    """It starts at the tape's last entry, the failing visit. `state` is that at `position`.

    A residual whose squared length is below `threshold` may be that of a repair.
    """

    # Whether a gate may have any angle, and not only right angles.
    is_continuous = True

    def __init__(self, tape: Tape, start: S, effort: Effort, threshold: float) -> None:
        self.tape, self.effort, self.threshold = tape, effort, threshold
        self.position = len(tape.entries) - 1
        self.state = start.copy()
        self._found: list[Insertion] = []
        self._checkpoints = {0: start}
        self._recent: tuple[int, S] | None = None
        for position, entry in enumerate(tape.entries[:-1]):
            has_room = len(self._checkpoints) * start.size < _CHECKPOINT_BYTES
            if has_room and not _is_reversible(entry):
                self._checkpoints[position] = self.state.copy()
            self.advance(self.state, [entry])

    @property
    @abstractmethod
    def cost_of_step(self) -> float: ...

    @abstractmethod
    def project(self, state: S, entry: Collapse | Visit) -> None:
        """Keep the part of `state` that takes the tape's way."""

    @abstractmethod
    def pull_back(self, entry: Step | Collapse | Visit) -> None:
        """Move the probes back over an entry, as `state` has been."""

    @abstractmethod
    def seen(self, state: S) -> Matrix:
        """What the probes see of a state at `position`."""

    @abstractmethod
    def partners(self, qubits: Collection[int]) -> Sequence[int] | None:
        """Those that a repair here may need beside `qubits`, or None if there can be none."""

    @abstractmethod
    def insertions(self, groups: Iterable[tuple[int, ...]], kinds: Sequence[Kind]) -> None:
        """Try each kind of gate here on each group of qubits of its width, in every order."""

    @abstractmethod
    def promise(self, qubits: Sequence[int]) -> float:
        """How far the best gate on these qubits here would go towards a repair, up to 1."""

    def inserted(self) -> list[Insertion]:
        """Those tried so far that may be repairs."""
        return self._found

    def back_to(self, position: int) -> None:
        while self.position > position:
            entry = self.tape.entries[self.position - 1]
            self.effort.spend(4 * self.cost_of_step)
            if isinstance(entry, Step):
                self.state.apply(*inverse([entry]))
            elif not _is_reversible(entry):
                self.state = self._state_at(self.position - 1).copy()
            self.position -= 1
            if entry:
                self.pull_back(entry)

    def residual(self, changes: Sequence[Change]) -> Matrix:
        """After `changes`, of which the last ends at `position`."""
        position = changes[0].start
        state = self._state_at(position).copy()
        for start, end, steps in changes:
            self.advance(state, [*self.tape.entries[position:start], *steps])
            position = end
        self.effort.spend(self.cost_of_step)
        return self.seen(state)

    def advance(self, state: S, entries: Sequence[Entry]) -> None:
        self.effort.spend(len(entries) * self.cost_of_step)
        for entry in entries:
            if isinstance(entry, Step):
                state.apply(entry)
            elif entry and not (isinstance(entry, Visit) and _is_reversible(entry)):
                self.project(state, entry)

    def _state_at(self, position: int) -> S:
        if position == self.position:
            return self.state
        if not self._recent or self._recent[0] != position:
            between = self.tape.entries[position : self.position]
            if all(map(_is_reversible, between)):
                state = self.state.copy()
                self.advance(state, inverse([e for e in between if isinstance(e, Step)]))
            else:
                latest = max(saved for saved in self._checkpoints if saved <= position)
                state = self._checkpoints[latest].copy()
                self.advance(state, self.tape.entries[latest:position])
            self._recent = position, state
        return self._recent[1]


def _is_reversible(entry: Entry) -> bool:
    """A projection is, on a state that it leaves as it is."""
    if isinstance(entry, Collapse):
        return entry.probability > 1 - _ROUNDING
    return not isinstance(entry, Visit) or entry.failure < _ROUNDING
