"""Writing a dynamic circuit, in which each instruction runs under a guard."""

import cmath
from collections.abc import Iterable, Iterator

import numpy as np

from qasmproq.diagnostics import Code, ProqError, error
from qasmproq.passes.basis import euler_angles
from qasmproq.passes.circuit import Gate as CheckGate
from qasmproq.passes.gates import target_matrix
from qasmproq.passes.tolerances import ROUNDOFF
from qasmproq.program.steps import REFLECTIONS, Step, with_one_target
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Wire
from qasmproq.results.noise.gate_faults import faults_of
from qasmproq.simulation.dynamic_circuit import (
    TRUE,
    Depolarise,
    DynamicCircuit,
    Formula,
    Gate,
    Instruction,
    Store,
    When,
    simplified,
)

MAX_INSTRUCTIONS = 1_000_000


class CircuitBuilder:
    """`traps` has the bits that a shot sets if it meets an error, which is then raised."""

    def __init__(self, is_noisy: bool) -> None:
        self.block: list[Instruction] = []
        self.traps: dict[int, ProqError] = {}
        self._is_noisy = is_noisy
        self._qubits: dict[Wire, int] = {}
        self._gated: set[int] = set()
        self._homes: dict[Wire, int] = {}
        self._bits = self._length = 0

    def qubit(self, wire: Wire) -> int:
        return self._qubits.setdefault(wire, len(self._qubits))

    def new_bit(self) -> int:
        self._bits += 1
        return self._bits - 1

    def home(self, wire: Wire) -> int:
        """The bit that holds one bit of a variable, while its value is known only at run time."""
        if wire not in self._homes:
            self._homes[wire] = self.new_bit()
        return self._homes[wire]

    def has_home(self, wire: Wire) -> bool:
        return wire in self._homes

    def stored(self, formula: Formula) -> int:
        """A new bit, which keeps the value that the formula has now."""
        self.add(TRUE, [Store(bit := self.new_bit(), formula)])
        return bit

    def add(self, guard: Formula, instructions: Iterable[Instruction]) -> None:
        if not (added := list(instructions)):
            return
        self._length += len(added)
        if self._length > MAX_INSTRUCTIONS:
            message = f"with gates and loops written out, this is over {MAX_INSTRUCTIONS:,} steps"
            raise error(None, message, "simulate a smaller case", Code.NOT_LOADABLE)
        if guard == TRUE:
            self.block += added
        elif self.block and isinstance(last := self.block[-1], When) and last.formula == guard:
            last.body.extend(added)
        else:
            self.block.append(When(guard, added))

    def add_steps(self, guard: Formula, steps: Iterable[Step]) -> None:
        for step in (part for whole in steps for part in with_one_target(whole)):
            self._gated.update(step.qubits)
            faults = map(Depolarise, faults_of(step)) if self._is_noisy else ()
            self.add(guard, [*_gates(step), *faults])

    def finished(self, returned: Iterable[int]) -> DynamicCircuit:
        """Qubits keep the order of their registers. All that no gate touches share one place."""
        registers = {wire.symbol: None for wire in self._qubits}
        order = {symbol: _declared_at(symbol) for symbol in registers}
        gated = sorted(
            (wire for wire, qubit in self._qubits.items() if qubit in self._gated),
            key=lambda wire: (order[wire.symbol], wire.position),
        )
        places = {wire: place for place, wire in enumerate(gated)}
        instructions = simplified(self.block, {*returned})
        return DynamicCircuit(
            instructions, self._bits, [places.get(w, len(gated)) for w in self._qubits]
        )


def _declared_at(register: Symbol) -> int:
    return register.declaration.before.visible if register.declaration else int(register.name[1:])


def _gates(step: Step) -> Iterator[Gate]:
    controls = tuple(qubit for qubit, _ in step.controls)
    flips = [Gate("x", (), (qubit,)) for qubit, bit in step.controls if not bit]
    yield from flips
    phase = cmath.phase(step.matrix[0, 0])
    if step.name in REFLECTIONS:
        yield Gate(step.name, (), step.qubits)
        phase = 0
    elif step.targets and abs(step.matrix[1, 0]) < ROUNDOFF:
        yield Gate("p", (cmath.phase(step.matrix[1, 1]) - phase,), step.qubits)
    elif step.targets:
        angles = euler_angles(step.matrix)
        phase = cmath.phase(np.vdot(target_matrix(CheckGate("u3", (0,), angles)), step.matrix))
        yield Gate("U", angles, step.qubits)
    if controls and abs(phase) > ROUNDOFF:
        yield Gate("p", (phase,), controls)
    yield from flips
