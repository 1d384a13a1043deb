"""Handing a flat program to Qiskit's transpiler, and taking it back.

Whatever is no gate or measurement goes as a barrier, whose label says what it stands for. A visit
and a branch get one across all the qubits, which keeps them in order with every measurement.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Instruction, Parameter, ParameterExpression

from qasmproq.mapping.input_angles import Piece, Turn
from qasmproq.mapping.operations import (
    Apply,
    Branch,
    FlatProgram,
    Operation,
    Phase,
    Read,
    Routed,
    Visit,
)
from qasmproq.passes.circuit import Gate
from qasmproq.program.nodes import Expr
from qasmproq.program.printer import printed
from qasmproq.program.standard_gates import standard_gates
from qasmproq.program.typed_nodes import const

# What the transpiler leaves. Only `rz` can then depend on an input.
BASIS = ("rz", "sx", "x", "cz")
# Routing brings its two qubits together, and then it is dropped.
MEETING = Instruction("meeting", 2, 0, [])


class Handover:
    """`circuit` has the program's qubits in the order of `qubits`."""

    def __init__(self, flat: FlatProgram, reads_come_last: bool) -> None:
        self.qubits = flat.qubits
        self._positions = {qubit: position for position, qubit in enumerate(self.qubits)}
        self._reads = [operation for operation in flat.operations if isinstance(operation, Read)]
        self._marked: dict[str, Operation] = {}
        self._decomposed: dict[int, list[Gate | Turn]] = {}
        self._parameters: dict[str, Any] = {}
        self._angles: dict[Any, Expr] = {}
        # The last bit stands for every condition.
        self.circuit = QuantumCircuit(len(self.qubits), len(self._reads) + 1)
        numbers, written = iter(range(len(self._reads))), set[object]()
        for operation in flat.operations:
            if isinstance(operation, Apply):
                self._apply(operation)
            elif isinstance(operation, Read):
                if not written.isdisjoint(operation.bits) or (reads_come_last and not written):
                    self.circuit.barrier()
                written.update(operation.bits)
                self.circuit.measure(self._positions[operation.qubits[0]], next(numbers))
            else:
                self._mark(operation)

    def with_meetings(self, circuit: Any, pairs: Iterable[Sequence[tuple[int, ...]]]) -> Any:
        """`circuit`, in which before each visit in turn the qubits of its `pairs` have to meet."""
        gathering, waiting = circuit.copy_empty_like(), iter(pairs)
        for instruction in circuit.data:
            if isinstance(self._marked_by(instruction), Visit):
                for pair in next(waiting):
                    gathering.append(MEETING, pair)
            gathering.append(instruction)
        return gathering

    def _marked_by(self, instruction: Any) -> Operation | None:
        """The operation that a barrier stands for. Its qubits are the barrier's first."""
        return self._marked.get(instruction.label) if instruction.name == "barrier" else None

    def taken_back(self, circuit: Any, places: Sequence[int] | Mapping[int, int]) -> list[Routed]:
        """`circuit` is in `BASIS`, and its qubit n is the device's `places[n]`."""
        routed = list(self._operations(circuit, places))
        kept = sum(not isinstance(each, Gate | Phase | Branch) for each in routed)
        branches = sum(isinstance(each, Branch) for each in self._marked.values())
        assert kept == len(self._reads) + len(self._marked) - branches, "the transpiler lost a mark"
        return routed

    def _operations(
        self, circuit: Any, places: Sequence[int] | Mapping[int, int]
    ) -> Iterator[Routed]:
        numbers = {
            bit: n for bits in (circuit.qubits, circuit.clbits) for n, bit in enumerate(bits)
        }
        branch: Branch | None = None
        for instruction in circuit.data:
            name, qubits = instruction.name, tuple([places[numbers[q]] for q in instruction.qubits])
            if name in BASIS:
                yield self._gate(name, qubits, instruction.params)
            elif name == "measure":
                yield replace(self._reads[numbers[instruction.clbits[0]]], qubits=qubits)
            elif name == "if_else":
                assert branch, "its barrier comes first"
                body = self._operations(instruction.operation.blocks[0], qubits)
                gates = [each for each in body if isinstance(each, Gate | Phase)]
                yield replace(branch, qubits=qubits, body=gates)
            elif isinstance(marked := self._marked_by(instruction), Branch):
                branch = marked
            elif marked:
                yield replace(marked, qubits=qubits[: len(marked.qubits)])
            else:
                assert name in ("barrier", MEETING.name), f"the transpiler left `{name}`"

    def _gate(self, name: Any, qubits: tuple[int, ...], angles: list[Any]) -> Gate | Phase:
        if not any(isinstance(a, ParameterExpression) and a.parameters for a in angles):
            return Gate(name, qubits, tuple(map(float, angles)))
        (angle,) = angles
        parameters = sorted(angle.parameters, key=str)
        terms = [(float(complex(angle.gradient(p)).real), self._angles[p]) for p in parameters]
        terms.append((1.0, const(float(angle.bind(dict.fromkeys(parameters, 0))))))
        return Phase(qubits, tuple(terms))

    def _apply(self, call: Apply) -> None:
        places = [self._positions[qubit] for qubit in call.qubits]
        if call.name == "swap":
            # The transpiler leaves it out, and renames the qubits instead.
            self.circuit.swap(*places)
            return
        # Equal calls share their pieces.
        if (key := id(call.pieces)) not in self._decomposed:
            self._decomposed[key] = list(_gates_and_turns(call.pieces))
        for part in self._decomposed[key]:
            if isinstance(part, Turn):
                self._turn(part.moved(places))
            else:
                add = getattr(self.circuit, "u" if part.name == "u3" else part.name)
                add(*part.angles, *(places[qubit] for qubit in part.qubits))

    def _turn(self, turn: Turn) -> None:
        if not turn.controls:
            return
        if (text := printed(turn.angle)) not in self._parameters:
            self._parameters[text] = parameter = Parameter(f"a{len(self._parameters):09}")
            self._angles[parameter] = turn.angle
        angle, (*controls, target) = turn.factor * self._parameters[text], turn.qubits
        zeros = [qubit for qubit, bit in turn.controls if not bit]
        for qubit in zeros:
            self.circuit.x(qubit)
        if not controls:
            self.circuit.rz(angle, target)
        elif len(controls) == 1:
            self.circuit.cp(angle, *controls, target)
        else:
            self.circuit.mcp(angle, controls, target)
        for qubit in zeros:
            self.circuit.x(qubit)

    def _mark(self, operation: Operation) -> None:
        circuit, own = self.circuit, [self._positions[qubit] for qubit in operation.qubits]
        others = range(circuit.num_qubits) if isinstance(operation, Visit | Branch) else ()
        qubits = list(dict.fromkeys([*own, *others]))
        self._marked[label := str(len(self._marked))] = operation
        circuit.append(Barrier(len(qubits), label), qubits)
        if isinstance(operation, Branch):
            with circuit.if_test((circuit.clbits[-1], True)):
                for call in operation.body:
                    assert isinstance(call, Apply)
                    self._apply(call)
            circuit.barrier()


def _gates_and_turns(pieces: Sequence[Piece]) -> Iterator[Gate | Turn]:
    for _, run in groupby(pieces, key=type):
        alike = list(run)
        yield from (piece for piece in alike if isinstance(piece, Turn))
        yield from standard_gates(piece for piece in alike if not isinstance(piece, Turn))
