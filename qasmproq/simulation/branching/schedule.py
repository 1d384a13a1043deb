"""A dynamic circuit as a flat list of passes over a state, and what those can cost."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from qasmproq.simulation.branching.fusion import Fused, fused
from qasmproq.simulation.dynamic_circuit import (
    Clear,
    DynamicCircuit,
    Formula,
    Gate,
    Instruction,
    Loop,
    Read,
    Store,
    When,
    both,
    is_set,
    within,
)

# Each outcome of these is drawn for each branch, so more would take longer than a second pass.
_MOST_COLLAPSED_AT_ONCE = 8


class Collapse(NamedTuple):
    """Leaves these qubits in basis states, which `Read` and `Clear` then need."""

    qubits: tuple[int, ...]
    is_final: bool


class Copy(NamedTuple):
    """A CX from a collapsed qubit to one that no other gate touches."""

    qubit: int
    target: int


class Skip(NamedTuple):
    """The shots for which `unless` is false go on at `target`."""

    unless: Formula
    target: int


class Repeat(NamedTuple):
    """Ends a round of the loop with this `number`, whose test is at `target`."""

    target: int
    number: int
    overrun: int


Operation = Fused | Collapse | Read | Clear | Copy | Store | Skip | Repeat


class TooWide(Exception):
    pass


class Schedule:
    """A qubit is live from a gate on it until it collapses. Raises if more than `most_live` are.

    It collapses straight after its last gate, which no outcome can tell from a later measurement.
    So an aux qubit takes no room while it waits to be read, and one that is only a copy takes none.
    """

    def __init__(self, circuit: DynamicCircuit, most_live: int) -> None:
        self.operations: list[Operation] = []
        self.qubits, self.bits, self.loops = len(circuit.places), circuit.bits, 0
        self._most_live = most_live
        self._live: set[int] = set()
        # The most qubits that can be live during each operation.
        self._widths: list[int] = []
        self._gates_left = Counter(_gated(circuit.instructions))
        self._gated_once = {qubit for qubit, count in self._gates_left.items() if count == 1}
        self._add(circuit.instructions)

    @property
    def width(self) -> int:
        return max(self._widths, default=0)

    def most_work(self, shots: int, start: int = 0) -> int:
        """The amplitudes that one branch at `start` can lead to passing over, with no loop."""
        return sum(self._sizes(shots, start, only_final_in_doubt=False))

    def likely_width(self, shots: int) -> int:
        """That of a state as large as all branches together, if no check fails."""
        largest = max(self._sizes(shots, 0, only_final_in_doubt=True), default=1)
        return (largest - 1).bit_length()

    def _sizes(self, shots: int, start: int, only_final_in_doubt: bool) -> Iterator[int]:
        branches = 1
        for operation, width in zip(self.operations[start:], self._widths[start:], strict=True):
            if isinstance(operation, Fused | Collapse):
                yield branches << width
            if isinstance(operation, Collapse) and (operation.is_final or not only_final_in_doubt):
                branches = min(shots, branches << len(operation.qubits))

    def _add(self, instructions: list[Instruction]) -> None:
        for kind, group in groupby(map(self._as_copy, instructions), type):
            run = list(group)
            if kind is Gate:
                self._add_gates([each for each in run if isinstance(each, Gate)])
                continue
            self._collapse(each.qubit for each in run if isinstance(each, Read | Clear | Copy))
            for each in run:
                if isinstance(each, When):
                    self._add_skippable(each.formula, each.body)
                elif isinstance(each, Loop):
                    self._add_loop(each)
                else:
                    assert isinstance(each, Read | Clear | Copy | Store)
                    self._append(each)

    def _as_copy(self, instruction: Instruction) -> Instruction | Copy:
        match instruction:
            case Gate("x", _, (control, target)) if target in self._gated_once:
                self._gates_left[control] -= 1
                return Copy(control, target)
        return instruction

    def _add_gates(self, gates: list[Gate]) -> None:
        for group in fused(gates, self._live):
            self._live.update(group.qubits)
            self._append(group)
            self._gates_left.subtract(group.qubits[i] for gate in group.gates for i in gate.qubits)
            self._collapse((q for q in group.qubits if not self._gates_left[q]), is_final=True)

    def _add_skippable(self, test: Formula, body: list[Instruction], *ending: Repeat) -> None:
        start, before = len(self.operations), set(self._live)
        self._append(Skip(test, start))
        self._add(body)
        for operation in ending:
            self._append(operation)
        self.operations[start] = Skip(test, len(self.operations))
        self._live |= before

    def _add_loop(self, loop: Loop) -> None:
        """Any gate of the body may be behind or ahead, in another round."""
        gated = {*_gated(loop.body)}
        self._live |= gated
        self._gated_once -= gated
        self._gates_left.update(gated)
        ending = Repeat(len(self.operations), self.loops, loop.overrun)
        self.loops += 1
        self._add_skippable(both(is_set(loop.bit), (((loop.overrun, False),),)), loop.body, ending)
        self._gates_left.subtract(gated)

    def _collapse(self, qubits: Iterable[int], is_final: bool = False) -> None:
        live = sorted(self._live.intersection(qubits))
        for first in range(0, len(live), _MOST_COLLAPSED_AT_ONCE):
            some = tuple(live[first : first + _MOST_COLLAPSED_AT_ONCE])
            self._append(Collapse(some, is_final))
            self._live.difference_update(some)

    def _append(self, operation: Operation) -> None:
        if len(self._live) > self._most_live:
            raise TooWide
        self.operations.append(operation)
        self._widths.append(len(self._live))


def _gated(instructions: list[Instruction]) -> Iterable[int]:
    return (q for each in within(instructions) if isinstance(each, Gate) for q in each.qubits)
