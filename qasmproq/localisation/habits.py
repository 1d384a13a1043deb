"""Which gates a program is used to putting together, to tell where a missing one belongs."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from qasmproq.localisation.tape import Tape
from qasmproq.program.expansion import library_gate
from qasmproq.program.nodes import GateCall
from qasmproq.source.tree import Statement

# Two gates' names, and for each operand of the second its place in the first, or -1.
Pair = tuple[str, str, tuple[int, ...]]


class Habits:
    def __init__(self, tape: Tape) -> None:
        self._calls = {slot.at: slot.call for slot in tape.slots if slot.call}
        self._unpaired: dict[Statement, list[GateCall]] = {}

    def has_pair(self, neighbour: Statement, call: GateCall, is_after: bool) -> bool:
        """Whether two such gates follow each other somewhere, on qubits that they share alike."""
        if not (other := self._calls.get(neighbour)):
            return False
        return (_pair(other, call) if is_after else _pair(call, other)) in self._pairs

    def unpaired(self, block: Sequence[Statement]) -> list[GateCall]:
        """The gates on several qubits that are their own inverses, and that it does not undo."""
        if block[0] not in self._unpaired:
            counts = Counter(filter(None, map(self._calls.get, block)))
            self._unpaired[block[0]] = [
                call
                for call, count in counts.items()
                if count % 2 and len(call.operands) > 1
                if (gate := library_gate(call)) and gate.inverse == ""
            ]
        return self._unpaired[block[0]]

    @cached_property
    def _pairs(self) -> set[Pair]:
        pairs = (_pair(*calls) for calls in pairwise(self._calls.values()))
        return {pair for pair in pairs if max(pair[2], default=-1) >= 0}


def _pair(first: GateCall, second: GateCall) -> Pair:
    places = (first.operands.index(q) if q in first.operands else -1 for q in second.operands)
    return first.name, second.name, tuple(places)
