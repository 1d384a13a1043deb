"""A fractional or very high power of a gate, by way of its matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from openqasm3 import ast
from qiskit import QuantumCircuit, transpile
from scipy.linalg import schur

from qasmproq.lowering.nodes import Primitive
from qasmproq.source.gates import Step, unitary_of
from qasmproq.source.standard_gates import STANDARD_GATES

# An eigenvalue of -1 is on the branch cut: rounding must not turn its angle into -π.
_OFF_THE_CUT = 1e-12


def matrix_power(
    gate: Sequence[Primitive], exponent: float, qubits: list[ast.Expression]
) -> list[ast.Statement]:
    """The principal power of `gate`, whose angles are all numbers."""
    unitary = unitary_of([_step(part, qubits) for part in gate], range(len(qubits)))
    triangle, vectors = schur(unitary, output="complex")
    angles = np.angle(np.diag(triangle) * np.exp(-1j * _OFF_THE_CUT)) + _OFF_THE_CUT
    if not qubits:
        return [Primitive("gphase", [float(exponent * angles[0])], [])]
    circuit = QuantumCircuit(len(qubits))
    circuit.unitary(
        (vectors * np.exp(1j * exponent * angles)) @ vectors.conj().T, circuit.qubits[::-1]
    )
    circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    steps: list[ast.Statement] = [Primitive("gphase", [float(circuit.global_phase)], [])]
    for part in circuit.data:
        operands = [qubits[circuit.find_bit(qubit).index] for qubit in part.qubits]
        steps.append(Primitive("U" if part.params else "x", [*map(float, part.params)], operands))
    return steps


def _step(part: Primitive, qubits: list[ast.Expression]) -> Step:
    angles: list[Any] = part.angles
    if not part.qubits:
        return Step(np.exp([[1j * angles[0]]]), ())
    *controls, target = map(qubits.index, part.qubits)
    matrix = STANDARD_GATES[part.name].matrix(*angles)
    return Step(matrix, (target,), tuple((control, 1) for control in controls))
