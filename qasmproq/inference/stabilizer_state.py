"""The state of a Clifford program, on stim."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

import numpy as np
import stim

from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.pauli_algebra import Pauli
from qasmproq.program.steps import Step

# No standard gate on more qubits is a Clifford gate.
_MAX_GATE_WIDTH = 2

# Rounded angles are taken for what they mean, until their errors could add up to a failure.
_MAX_DRIFT = 30 * DROPPED_NORM


class NotClifford(Exception):
    pass


@dataclass(eq=False)
class StabilizerState:
    """A used qubit i is the simulator's `slots[i]`. The other slots stand for the environment.

    They hold what was reset, and results that nobody reads, so that neither splits a branch.
    """

    simulator: stim.TableauSimulator = field(default_factory=stim.TableauSimulator)
    slots: dict[int, int] = field(default_factory=dict)
    drift: float = 0.0

    @property
    def size(self) -> int:
        return int(self.simulator.num_qubits**2 // 2)

    def slot(self, qubit: int) -> int:
        if qubit not in self.slots:
            self.slots[qubit] = self.simulator.num_qubits
            self.simulator.set_num_qubits(self.slots[qubit] + 1)
        return self.slots[qubit]

    def copy(self) -> Self:
        return type(self)(self.simulator.copy(), dict(self.slots), self.drift)

    def apply(self, step: Step) -> None:
        tableau, qubits, error = clifford_of(step)
        self.drift += error
        if self.drift > _MAX_DRIFT:
            raise NotClifford
        if qubits:
            self.simulator.do_tableau(tableau, [self.slot(qubit) for qubit in qubits])

    def measure(self, qubit: int) -> list[tuple[float, int, Self]]:
        if qubit not in self.slots:
            return [(1.0, 0, self)]
        if expectation := self.simulator.peek_z(self.slot(qubit)):
            return [(1.0, int(expectation < 0), self)]
        outcomes = [(0.5, 0, self), (0.5, 1, self.copy())]
        for _, bit, state in outcomes:
            state.simulator.postselect_z(self.slot(qubit), desired_value=bool(bit))
        return outcomes

    def dephase(self, qubit: int) -> None:
        """Measure, and let the environment keep the result."""
        if qubit in self.slots and not self.simulator.peek_z(self.slot(qubit)):
            self.simulator.cx(self.slot(qubit), self.simulator.num_qubits)

    def reset(self, qubits: Sequence[int]) -> list[tuple[float, Self]]:
        for slot in (self.slots[qubit] for qubit in qubits if qubit in self.slots):
            if not self.simulator.peek_bloch(slot).weight:
                self.simulator.swap(slot, self.simulator.num_qubits)
            self.simulator.reset(slot)
        return [(1.0, self)]

    def generators(self, qubits: Sequence[int]) -> list[Pauli]:
        """Of all that stabilizes these qubits alone. Equal states give equal lists."""
        slots = [self.slot(qubit) for qubit in qubits]
        order = [*sorted(set(range(self.simulator.num_qubits)).difference(slots)), *slots]
        # stim eliminates from the first qubit on, which leaves the last rows to the last qubits.
        tableau = self.simulator.current_inverse_tableau().inverse()
        moved = tableau.then(_permutation(order)).to_stabilizers(canonicalize=True)
        paulis = (Pauli.parse(str(pauli)) for pauli in moved)
        return [pauli for pauli in paulis if not pauli.support >> len(slots)]

    def fingerprint(self) -> Hashable:
        qubits = sorted(self.slots)
        return *qubits, *self.generators(qubits)

    def is_same_as(self, other: Self) -> bool:
        return self.fingerprint() == other.fingerprint()


def clifford_of(step: Step) -> tuple[stim.Tableau, list[int], float]:
    """The step's tableau, the qubits that it is on, and how far off it is."""
    qubits = [*step.targets, *(qubit for qubit, _ in step.controls)]
    if not qubits:
        return stim.Tableau(0), [], 0.0
    if len(qubits) > _MAX_GATE_WIDTH:
        raise NotClifford
    bits = tuple(bit for _, bit in step.controls)
    tableau, error = _tableau(step.matrix.astype(complex).tobytes(), len(step.targets), bits)
    if error > DROPPED_NORM:
        raise NotClifford
    return tableau, qubits, error


def _permutation(order: list[int]) -> stim.Tableau:
    """Takes qubit `order[i]` to i."""
    moves = np.eye(len(order), dtype=bool)[:, order]
    none = np.zeros_like(moves)
    return stim.Tableau.from_numpy(x2x=moves, x2z=none, z2x=none, z2z=moves)


@lru_cache(maxsize=1024)
def _tableau(matrix: bytes, targets: int, bits: tuple[int, ...]) -> tuple[stim.Tableau, float]:
    """The nearest Clifford gate, and how far off it is. stim would round without saying."""
    width = targets + len(bits)
    gate = np.frombuffer(matrix, dtype=np.complex128).reshape(1 << targets, -1)
    unitary = np.eye(1 << width, dtype=np.complex128)
    step = Step("", gate, tuple(range(targets)), tuple(enumerate(bits, targets)))
    step.act_on(unitary.reshape((2,) * width + (-1,)))
    try:
        tableau = stim.Tableau.from_unitary_matrix(unitary, endian="big")
    except ValueError:
        raise NotClifford from None
    paulis = stim.PauliString.iter_all(width, min_weight=1, max_weight=1)
    errors = (unitary @ _matrix(pauli) - _matrix(tableau(pauli)) @ unitary for pauli in paulis)
    return tableau, max(float(np.abs(error).max()) for error in errors)


def _matrix(pauli: stim.PauliString) -> Matrix:
    return np.asarray(pauli.to_unitary_matrix(endian="big"), dtype=np.complex128)
