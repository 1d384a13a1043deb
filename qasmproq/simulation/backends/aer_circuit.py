"""Loading a dynamic circuit as one of Qiskit's."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, Qubit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import IGate, SwapGate

from qasmproq.flow.loop_length import MAX_ROUNDS
from qasmproq.simulation.backends.aer_gates import (
    NATIVE_GATES,
    ONE_QUBIT_FAULT,
    TWO_QUBIT_FAULT,
    spelt,
)
from qasmproq.simulation.backends.job import Job
from qasmproq.simulation.dynamic_circuit import (
    Clear,
    Depolarise,
    Formula,
    Gate,
    Instruction,
    Loop,
    Read,
    Store,
    When,
)


class AerCircuit:
    def __init__(self, job: Job, method: str) -> None:
        qubits = [Qubit() for _ in range(job.circuit.width)]
        self._bits: dict[int, Clbit] = {}
        self._qubits = [qubits[place] for place in job.circuit.places]
        self._native = NATIVE_GATES[method]
        self.circuit = QuantumCircuit(qubits)
        # These come first, in their order.
        for bit in job.returned:
            self._bit(bit)
        self.gate_names: set[str] = set()
        self._has_read = False
        self._add(job.circuit.instructions)
        if not self._has_read:
            # Aer returns no bits from a circuit that measures nothing.
            self.circuit.add_bits([spare := Clbit()])
            self.circuit.measure(0, spare)

    def _bit(self, number: int) -> Clbit:
        if number not in self._bits:
            self._bits[number] = Clbit()
            self.circuit.add_bits([self._bits[number]])
        return self._bits[number]

    def _add(self, instructions: list[Instruction]) -> None:
        circuit, qubits = self.circuit, self._qubits
        for instruction in instructions:
            match instruction:
                case Gate(name, angles, operands):
                    for gate, positions in spelt(name, angles, len(operands), self._native):
                        self.gate_names.add(gate.name)
                        circuit.append(gate, [qubits[operands[i]] for i in positions], copy=False)
                case Depolarise([qubit]):
                    circuit.append(IGate(label=ONE_QUBIT_FAULT), [qubits[qubit]])
                case Depolarise([first, second]):
                    circuit.append(SwapGate(label=TWO_QUBIT_FAULT), [qubits[first], qubits[second]])
                    circuit.swap(qubits[first], qubits[second])
                case Read(qubit, bit):
                    circuit.measure(qubits[qubit], self._bit(bit))
                    self._has_read = True
                case Clear(qubit):
                    circuit.reset(qubits[qubit])
                case Store(bit, formula):
                    circuit.store(self._bit(bit), self._test(formula))
                case When(formula, body):
                    with circuit.if_test(self._test(formula)):
                        self._add_block(body)
                case Loop():
                    self._add_loop(instruction)

    def _add_block(self, instructions: list[Instruction]) -> None:
        """Aer ignores the condition of a block that is on no qubit, and hangs on an empty one."""
        if all(isinstance(instruction, Store) for instruction in instructions):
            self.circuit.id(0)
        self._add(instructions)

    def _add_loop(self, loop: Loop) -> None:
        """Aer cannot add, so rounds are counted bit by bit."""
        circuit = self.circuit
        circuit.add_bits(counter := [Clbit() for _ in range(MAX_ROUNDS.bit_length() - 1)])
        counter.append(overrun := self._bit(loop.overrun))
        with circuit.while_loop(expr.logic_and(self._bit(loop.bit), expr.logic_not(overrun))):
            for position in reversed(range(len(counter))):
                carry = reduce(expr.logic_and, counter[:position], expr.lift(True))
                circuit.store(counter[position], expr.bit_xor(counter[position], carry))
            self._add_block(loop.body)

    def _test(self, formula: Formula) -> Any:
        cubes = [
            _joined(
                [
                    expr.lift(self._bit(b)) if value else expr.logic_not(self._bit(b))
                    for b, value in cube
                ],
                expr.logic_and,
                True,
            )
            for cube in formula
        ]
        return _joined(cubes, expr.logic_or, False)


def _joined(tests: list[Any], join: Callable[[Any, Any], Any], if_empty: bool) -> Any:
    while len(tests) > 1:  # In pairs, as a chain of hundreds would be too deep for Qiskit.
        tests = [*map(join, tests[::2], tests[1::2]), *tests[len(tests) & ~1 :]]
    return tests[0] if tests else expr.lift(if_empty)
