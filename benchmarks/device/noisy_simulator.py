"""The exact distribution of a circuit's flags under a backend's calibrated noise.

It uses nothing of qasmproq. Qiskit schedules the circuit as late as possible. Each gate is followed
by relaxation for its duration, and by the depolarising that brings it to its calibrated error.
Waiting qubits relax, and readouts err at their two calibrated rates.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import product

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, Instruction
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay

_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# The expectations of I, X, Y and Z in |0> and in |1>, as columns.
_BASIS_STATES = np.array([[1.0, 1], [0, 0], [0, 0], [1, -1]])
_TRACE = np.array([1.0, 0, 0, 0])


@dataclass(frozen=True)
class Outcomes:
    """For each check's register, the chance of each value if all before it read 0."""

    registers: Sequence[tuple[str, int]]
    checks: dict[str, np.ndarray]

    def failure_rate(self, register: str) -> float:
        return 1 - float(self.checks[register][0])

    def counts(self, shots: int, rng: np.random.Generator) -> dict[str, int]:
        """As Qiskit's. Bits that follow a failure, and the program's own, are left at 0."""
        counts: Counter[str] = Counter()
        for name, chances in self.checks.items():
            shots, *failures = rng.multinomial(shots, chances)
            counts.update({self._key(name, v): int(n) for v, n in enumerate(failures, 1) if n})
        counts[self._key("", 0)] = int(shots)
        return dict(+counts)

    def _key(self, register: str, value: int) -> str:
        parts = (f"{value * (name == register):0{size}b}" for name, size in self.registers[::-1])
        return " ".join(parts)


class NoisyCircuit:
    """`checks` names the registers of flags, in the order of their assertions."""

    def __init__(self, circuit: QuantumCircuit, backend, checks: Sequence[str]) -> None:
        self._target, self._properties = backend.target, backend.properties()
        self._registers = [(register.name, register.size) for register in circuit.cregs]
        named = {register.name: list(register) for register in circuit.cregs}
        self._flags = {name: named[name] for name in checks}
        target = self._target
        passes = [ALAPScheduleAnalysis(target=target), PadDelay(target=target, fill_very_end=False)]
        timed = PassManager(passes).run(circuit)
        # Only what comes before some flag's measurement matters.
        flags = {bit for bits in self._flags.values() for bit in bits}
        self._steps: list[tuple[Instruction, tuple[int, ...], Clbit | None, set[int]]] = []
        needed: set[int] = set()
        for step in reversed(timed.data):
            qubits = tuple(timed.find_bit(qubit).index for qubit in step.qubits)
            flag = next((bit for bit in step.clbits if bit in flags), None)
            if step.name != "barrier" and (flag is not None or needed.intersection(qubits)):
                self._steps.insert(0, (step.operation, qubits, flag, set(qubits) - needed))
                needed.update(qubits)
        self.width = len(needed)

    def outcomes(self, scale: float) -> Outcomes:
        """With every error and decay rate `scale` times the calibrated one."""
        state, waiting, checks = _State(), dict(self._flags), {}
        for operation, qubits, flag, finished in self._steps:
            if operation.name == "delay":
                seconds = operation.params[0] * self._target.dt
                state.apply(self._relaxation(qubits[0], seconds, scale), qubits)
            elif operation.name in ("measure", "reset"):
                self._collapse(state, operation.name, qubits[0], flag, scale)
            else:
                noise = self._gate_noise(operation.name, qubits, scale)
                state.apply(noise @ _transfer_matrix(operation.to_matrix()), qubits)
            for qubit in finished:
                state.discard(qubit)
            for name, bits in list(waiting.items()):
                if not set(bits) <= set(state.axes):
                    break
                checks[name] = state.keep_passing(waiting.pop(name))
        if waiting:
            raise ValueError(f"some flag of {list(waiting)} is never measured")
        return Outcomes(self._registers, checks)

    def _collapse(
        self, state: "_State", name: str, qubit: int, flag: Clbit | None, scale: float
    ) -> None:
        if name == "reset":
            state.apply(np.outer(_BASIS_STATES[:, 0], _TRACE), (qubit,))
        elif flag is None:
            state.apply(np.diag([1.0, 0, 0, 1]), (qubit,))
        else:
            up, down = (
                min(0.5, scale * self._properties.qubit_property(qubit, key)[0])
                for key in ("prob_meas1_prep0", "prob_meas0_prep1")
            )
            state.measure(qubit, flag, np.array([[1 - up, down], [up, 1 - down]]))
        seconds = self._target[name][qubit,].duration
        state.apply(self._relaxation(qubit, seconds, scale), (qubit,))

    def _relaxation(self, qubit: int, seconds: float, scale: float) -> np.ndarray:
        known = self._target.qubit_properties[qubit]
        t1 = known.t1 or np.inf
        t2 = min(known.t2 or np.inf, 2 * t1)
        energy, phase = np.exp(-scale * seconds / t1), np.exp(-scale * seconds / t2)
        matrix = np.diag([1, phase, phase, energy])
        matrix[3, 0] = 1 - energy
        return matrix

    def _gate_noise(self, name: str, qubits: tuple[int, ...], scale: float) -> np.ndarray:
        gate, dimension = self._target[name][qubits], 2 ** len(qubits)
        if not gate.duration:
            return np.eye(dimension**2)
        noise = reduce(np.kron, (self._relaxation(q, gate.duration, scale) for q in qubits[::-1]))
        # The mean of the diagonal, without the identity's entry, fixes the average infidelity.
        kept = (np.trace(noise) - 1) / (dimension**2 - 1)
        wanted = max(0.0, 1 - scale * gate.error * dimension / (dimension - 1))
        noise[1:] *= min(1.0, wanted / kept)
        return noise


class _State:
    """The expectation of each Pauli string, jointly with the flags that were measured.

    A qubit's `pending` matrix takes its axis to I, X, Y and Z. It gathers one-qubit operations, and
    lets a measured qubit keep an axis of two entries, and an unused one none.
    """

    def __init__(self) -> None:
        self.tensor = np.ones(())
        self.axes: list[int | Clbit] = []
        self.pending: dict[int, np.ndarray] = {}

    def apply(self, matrix: np.ndarray, qubits: tuple[int, ...]) -> None:
        """As in Qiskit, the first qubit is the least significant."""
        if len(qubits) == 1:
            self.pending[qubits[0]] = matrix @ self._take_pending(qubits[0])
            return
        low, high = qubits
        matrix = matrix @ np.kron(self._take_pending(high), self._take_pending(low))
        self._contract(matrix, [high, low], {high: 4, low: 4})
        self.pending |= {low: np.eye(4), high: np.eye(4)}

    def measure(self, qubit: int, flag: Clbit, confusion: np.ndarray) -> None:
        values = _BASIS_STATES.T @ self._take_pending(qubit) / 2
        joint = (confusion[:, :, None] * values).reshape(4, -1)
        self._contract(joint, [qubit], {flag: 2, qubit: 2})
        self.pending[qubit] = _BASIS_STATES

    def discard(self, qubit: int) -> None:
        self._contract(_TRACE @ self._take_pending(qubit), [qubit], {})

    def keep_passing(self, flags: list[Clbit]) -> np.ndarray:
        """Goes on as if the flags read 0. Returns the chance of each value that they spell."""
        marginal = self.tensor
        for position, axis in reversed(list(enumerate(self.axes))):
            if axis not in flags:
                weights = self.pending[axis][0] if axis in self.pending else np.ones(2)
                marginal = np.tensordot(marginal, weights, (position, 0))
        left = [axis for axis in self.axes if axis in flags]
        chances = marginal.transpose([left.index(flag) for flag in flags[::-1]]).ravel()
        chances = chances.clip(1e-15)
        self.tensor = self.tensor[tuple(0 if axis in flags else slice(None) for axis in self.axes)]
        self.tensor = self.tensor / chances[0]
        self.axes = [axis for axis in self.axes if axis not in flags]
        return chances / chances.sum()

    def _take_pending(self, qubit: int) -> np.ndarray:
        if qubit not in self.axes:
            self.axes.append(qubit)
            self.tensor = self.tensor[..., None]
        return self.pending.pop(qubit, _BASIS_STATES[:, :1])

    def _contract(self, matrix: np.ndarray, old: list[int], new: dict[int | Clbit, int]) -> None:
        places = [self.axes.index(axis) for axis in old]
        matrix = matrix.reshape(*new.values(), *(self.tensor.shape[place] for place in places))
        self.tensor = np.tensordot(matrix, self.tensor, (range(-len(old), 0), places))
        self.axes = [*new, *(axis for axis in self.axes if axis not in old)]


def _transfer_matrix(unitary: np.ndarray) -> np.ndarray:
    paulis = _pauli_strings(len(unitary).bit_length() - 1)
    turned = unitary @ paulis @ unitary.conj().T
    return np.einsum("iab,jba->ij", paulis, turned).real / len(unitary)


@cache
def _pauli_strings(width: int) -> np.ndarray:
    return np.array([reduce(np.kron, factors) for factors in product(_PAULIS, repeat=width)])
