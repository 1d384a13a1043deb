"""Steps as the standard one- and two-qubit gates that a check is made of."""

import cmath
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from qasmproq.passes.circuit import Gate, Matrix
from qasmproq.passes.decomposition.one_qubit_gates import gates_for_matrix
from qasmproq.passes.decomposition.peephole import simplify
from qasmproq.passes.decomposition.unitaries import gates_of
from qasmproq.passes.tolerances import ROUNDOFF
from qasmproq.program.steps import Step, with_one_target

_X = np.array([[0, 1], [1, 0]])


def standard_gates(steps: Iterable[Step]) -> tuple[Gate, ...]:
    """The same unitary, up to a global phase."""
    gates = (gate for step in steps for part in with_one_target(step) for gate in _gates(part))
    return tuple(gate for gate in simplify(gates) if isinstance(gate, Gate))


def _gates(step: Step) -> Iterator[Gate]:
    controls = tuple(qubit for qubit, _ in step.controls)
    flips = [Gate("x", (qubit,)) for qubit, bit in step.controls if not bit]
    yield from flips
    if not step.targets:
        yield from _phase_on_ones(controls, step.matrix[0, 0])
    elif not controls:
        yield from gates_for_matrix(step.matrix, step.targets[0])
    elif len(controls) == 1 and np.array_equal(step.matrix, _X):
        yield Gate("cx", step.qubits)
    else:
        # In its eigenbasis, a gate is a phase and a phase shift.
        (first, second), basis = _eigensystem(step.matrix)
        yield from gates_for_matrix(basis.conj().T, step.targets[0])
        yield from _phase_on_ones(controls, first)
        yield from _phase_on_ones(controls + step.targets, second / first)
        yield from gates_for_matrix(basis, step.targets[0])
    yield from flips


def _eigensystem(matrix: Matrix) -> tuple[list[complex], Matrix]:
    """The eigenvalue that is nearer to 1 comes first, and the basis is exactly orthonormal."""
    values, vectors = np.linalg.eig(matrix)
    top, bottom = vectors[:, values.real.argmax()]
    basis = np.array([[top, -np.conj(bottom)], [bottom, np.conj(top)]], dtype=np.complex128)
    return np.diag(basis.conj().T @ matrix @ basis).tolist(), basis


def _phase_on_ones(qubits: tuple[int, ...], phase: complex) -> Iterator[Gate]:
    if qubits and abs(phase - 1) > ROUNDOFF:
        for gate in _controlled_phase(len(qubits), phase):
            yield Gate(gate.name, tuple(qubits[qubit] for qubit in gate.qubits), gate.angles)


@lru_cache(maxsize=256)
def _controlled_phase(width: int, phase: complex) -> list[Gate]:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(width)
    *controls, target = qubits = tuple(range(width))
    if not controls:
        circuit.p(cmath.phase(phase), target)
    elif abs(phase + 1) > ROUNDOFF:
        circuit.mcp(cmath.phase(phase), controls, target)
    else:
        circuit.h(target)
        circuit.mcx(controls, target)
        circuit.h(target)
    return gates_of(circuit, qubits)
