"""What every gate is taken apart into: a matrix on its targets, under some controls."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qasmproq.passes.circuit import Gate, Matrix
from qasmproq.passes.gates import target_matrix

# With one control, these are a CX between one-qubit gates that merge with their neighbours.
REFLECTIONS = ("x", "y", "z", "h")

# An eigenvalue of -1 is on the branch cut: rounding must not turn its angle into -π.
_OFF_THE_CUT = 1e-12


class Step(NamedTuple):
    """`name` is that of the primitive that it came from. Each control has the bit that it asks for.

    A global phase has no target, and only a power of a gate has several. `vendor_phase` marks the
    U gate and its kin, whose global phase differs between toolchains.
    """

    name: str
    matrix: Matrix
    targets: tuple[int, ...]
    controls: tuple[tuple[int, int], ...] = ()
    vendor_phase: bool = False

    @property
    def qubits(self) -> tuple[int, ...]:
        return (*(qubit for qubit, _ in self.controls), *self.targets)

    @property
    def is_diagonal(self) -> bool:
        return bool(np.count_nonzero(self.matrix) == np.count_nonzero(self.matrix.diagonal()))

    def moved(self, places: Sequence[int] | dict[int, int]) -> "Step":
        targets = tuple([places[qubit] for qubit in self.targets])
        controls = tuple([(places[qubit], bit) for qubit, bit in self.controls])
        return Step(self.name, self.matrix, targets, controls, self.vendor_phase)

    def act_on(self, tensor: Matrix) -> None:
        """Apply in place to an array that has one leading axis for each qubit."""
        selection = [slice(None)] * tensor.ndim
        for qubit, bit in self.controls:
            selection[qubit] = slice(bit, bit + 1)
        view = np.moveaxis(tensor[tuple(selection)], self.targets, range(len(self.targets)))
        view[...] = (self.matrix @ view.reshape(len(self.matrix), -1)).reshape(view.shape)


def step_of(gate: Gate) -> Step:
    """For a gate of a check."""
    *controls, target = gate.qubits
    on_one = tuple((control, 1) for control in controls)
    return Step(gate.name.removeprefix("c"), target_matrix(gate), (target,), on_one)


def phase_step(angle: float) -> Step:
    return Step("gphase", np.exp([[1j * angle]]), ())


def inverse(steps: Sequence[Step]) -> list[Step]:
    return [step._replace(matrix=step.matrix.conj().T) for step in reversed(steps)]


def unitary_of(steps: Sequence[Step], width: int) -> Matrix:
    """Qubit 0 is the most significant."""
    unitary = np.eye(1 << width, dtype=np.complex128)
    for step in steps:
        step.act_on(unitary.reshape((2,) * width + (-1,)))
    return unitary


def principal_power(steps: Sequence[Step], width: int, exponent: float) -> Step:
    from scipy.linalg import schur

    triangle, vectors = schur(unitary_of(steps, width), output="complex")
    angles = np.angle(np.diag(triangle) * np.exp(-1j * _OFF_THE_CUT)) + _OFF_THE_CUT
    matrix = (vectors * np.exp(1j * exponent * angles)) @ vectors.conj().T
    return Step("pow", matrix, tuple(range(width)), (), any(step.vendor_phase for step in steps))


def with_one_target(step: Step) -> list[Step]:
    """The same as steps that hardware has, which have at most one target each."""
    if len(step.targets) < 2:
        return [step]
    from qiskit import QuantumCircuit, transpile

    circuit = QuantumCircuit(len(step.targets))
    circuit.unitary(step.matrix, circuit.qubits[::-1])
    circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    steps = [phase_step(float(circuit.global_phase))]
    for part in circuit.data:
        qubits = tuple(step.targets[circuit.find_bit(qubit).index] for qubit in part.qubits)
        steps.append(step_of(Gate("u3" if part.params else "cx", qubits, tuple(part.params))))
    return [part._replace(controls=step.controls + part.controls) for part in steps]
