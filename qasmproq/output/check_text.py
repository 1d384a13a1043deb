"""The statements of one check."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from qasmproq.manifest import Bits
from qasmproq.output.flags import Flags
from qasmproq.output.gate_spelling import GateSpelling, call
from qasmproq.output.splice import indented
from qasmproq.passes.circuit import Call, Circuit, Gate, Measure, Operation


@dataclass(frozen=True)
class CheckWriter:
    """`wires` names the circuit's qubits, aux included."""

    circuit: Circuit
    wires: Sequence[str]
    flags: Flags
    spelling: GateSpelling

    def lines(self) -> list[str]:
        # A failed check may have left an aux qubit at 1.
        lines = [f"reset {aux};" for aux in self.wires[self.circuit.width :]]
        lines += [*self._operations(), *self._latching()]
        for bits in reversed(self.flags.guards):
            lines = [f"if ({bits.register} == 0) {{", *indented(lines), "}"]
        return lines

    def _operations(self) -> Iterator[str]:
        bits = [bit for flags in self.flags.check.flags for bit in _each_bit(flags)]
        operations = list(self.circuit.operations)
        if ran := self.flags.check.ran:
            bits.insert(1, *_each_bit(ran))
            _read_a_one_after_the_first_zero(operations)
        return self._spelt(operations, iter(bits))

    def _spelt(self, operations: Iterable[Operation], bits: Iterator[str]) -> Iterator[str]:
        for operation in operations:
            if isinstance(operation, Gate):
                yield from self.spelling.lines(operation, self.wires)
            elif isinstance(operation, Call):
                name = "inv @ " * operation.inverted + operation.gate.label
                yield call(name, (), [self.wires[qubit] for qubit in operation.qubits])
            else:
                yield f"{next(bits)} = measure {self.wires[operation.qubit]};"

    def _latching(self) -> Iterator[str]:
        """The shot has failed by then, so its state may be spent to set the bit."""
        if latch := self.flags.latch:
            for bits in self.flags.check.flags:
                reading = self._spelt([Gate("x", (0,)), Measure(0)], _each_bit(latch))
                setting = [f"reset {self.wires[0]};", *reading]
                yield from [f"if ({bits.register} == 0) {{", "} else {", *indented(setting), "}"]


def _read_a_one_after_the_first_zero(operations: list[Operation]) -> None:
    """Sets a bit without a classical assignment, which Qiskit lacks: flip, read, flip back."""
    first = next(operation for operation in operations if isinstance(operation, Measure))
    after, flip = operations.index(first) + 1, Gate("x", (first.qubit,))
    if operations[after : after + 1] == [flip]:
        operations.insert(after + 1, first)
    else:
        operations[after:after] = [flip, first, flip]


def _each_bit(bits: Bits) -> Iterator[str]:
    return (f"{bits.register}[{bits.first + offset}]" for offset in range(bits.count))
