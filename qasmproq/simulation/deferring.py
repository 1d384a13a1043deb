"""Moving all measurements to the end, so that one simulation serves every shot.

A measurement whose outcome is certain does nothing. Any other is as good as a CX that copies the
qubit to a new one, on which the program goes on while the old one waits to be measured.
"""

from collections.abc import Iterable, Iterator

from qasmproq.simulation.dynamic_circuit import (
    Clear,
    DynamicCircuit,
    Formula,
    Gate,
    Instruction,
    Read,
    Store,
    When,
)

_BEFORE_ALL = -1


class _Feedback(Exception):
    pass


def deferred(circuit: DynamicCircuit, certain: Iterable[bool]) -> DynamicCircuit | None:
    """None if the circuit loops, or tests a bit that is in doubt.

    `certain` has the outcomes of the first measurements and resets that are outside any block.
    """
    deferral = _Deferral(circuit, iter(certain))
    try:
        deferral.add(circuit.instructions)
    except _Feedback:
        return None
    return deferral.finished()


class _Deferral:
    """A wire is a qubit of the new circuit. A qubit that has none is in |0>."""

    def __init__(self, circuit: DynamicCircuit, certain: Iterator[bool]) -> None:
        self._circuit, self._certain = circuit, certain
        self._gates: list[Instruction] = []
        self._wires: dict[int, int] = {}
        self._places: list[int] = []
        self._measured: set[int] = set()
        # The bits that are known to be 1, and the wires of those in doubt.
        self._ones: set[int] = set()
        self._sources: dict[int, int] = {}

    def add(self, instructions: list[Instruction], is_nested: bool = False) -> None:
        for instruction in instructions:
            if is_nested and isinstance(instruction, Read | Clear):
                self._certain = iter(())
            match instruction:
                case Gate(name, angles, qubits):
                    self._gates.append(Gate(name, angles, tuple(map(self._unmeasured, qubits))))
                case Read(qubit, bit):
                    self._store(bit, outcome := next(self._certain, None))
                    if outcome is None and qubit in self._wires:
                        self._measured.add(self._wires[qubit])
                        self._sources[bit] = self._wires[qubit]
                case Clear(qubit):
                    if (outcome := next(self._certain, None)) is None:
                        self._wires.pop(qubit, None)
                    elif outcome:
                        self._gates.append(Gate("x", (), (self._wires[qubit],)))
                case Store(bit, formula):
                    self._store(bit, self._holds(formula))
                case When(formula, body):
                    self.add(body if self._holds(formula) else [], is_nested=True)
                case _:
                    raise _Feedback

    def finished(self) -> DynamicCircuit:
        """The wires of one qubit stand side by side, as a matrix product needs."""
        if self._ones:
            self._gates.append(Gate("x", (), (one := self._new_wire(_BEFORE_ALL),)))
            self._sources |= dict.fromkeys(sorted(self._ones), one)
        wires = range(len(self._places))
        ranks = {
            wire: rank for rank, wire in enumerate(sorted(wires, key=self._places.__getitem__))
        }
        reads = [Read(wire, bit) for bit, wire in self._sources.items()]
        return DynamicCircuit([*self._gates, *reads], self._circuit.bits, [ranks[w] for w in wires])

    def _unmeasured(self, qubit: int) -> int:
        if (old := self._wires.get(qubit)) is None or old in self._measured:
            self._wires[qubit] = self._new_wire(self._circuit.places[qubit])
            if old is not None:
                self._gates.append(Gate("x", (), (old, self._wires[qubit])))
        return self._wires[qubit]

    def _new_wire(self, place: int) -> int:
        self._places.append(place)
        return len(self._places) - 1

    def _store(self, bit: int, value: bool | None) -> None:
        self._sources.pop(bit, None)
        (self._ones.add if value else self._ones.discard)(bit)

    def _holds(self, formula: Formula) -> bool:
        if any(bit in self._sources for cube in formula for bit, _ in cube):
            raise _Feedback
        return any(all((bit in self._ones) == value for bit, value in cube) for cube in formula)
