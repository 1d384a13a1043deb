"""What the standard gates do, and how to reverse or move a list of operations."""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .circuit import Call, Gate, GateName, Matrix, Measure, Operation, OwnGate

_FIXED: dict[GateName, Matrix] = {
    "h": np.array([[1, 1], [1, -1]], dtype=complex) / math.sqrt(2),
    "x": np.array([[0, 1], [1, 0]], dtype=complex),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.array([[1, 0], [0, -1]], dtype=complex),
    "s": np.array([[1, 0], [0, 1j]]),
    "sdg": np.array([[1, 0], [0, -1j]]),
    "sx": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2,
    "t": np.array([[1, 0], [0, cmath.exp(0.25j * math.pi)]]),
    "tdg": np.array([[1, 0], [0, cmath.exp(-0.25j * math.pi)]]),
}
_FIXED |= {"cx": _FIXED["x"], "cz": _FIXED["z"]}
_PULSE_TURNS: dict[GateName, float] = {"gpi": math.pi, "gpi2": math.pi / 2}
_ADJOINT: dict[GateName, GateName] = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}

_SAME_IN_STIM: tuple[GateName, ...] = ("h", "x", "y", "z", "s", "cx", "cz")
STIM_NAMES: dict[GateName, str] = {name: name.upper() for name in _SAME_IN_STIM}
STIM_NAMES["sdg"] = "S_DAG"


def target_matrix(gate: Gate) -> Matrix:
    """What `gate` does to its last qubit, when its control, if it has one, is 1.

    `ecr`, `rzz` and `ms` have no control, and so no such matrix.
    """
    if not gate.angles:
        return _FIXED[gate.name]
    if gate.name in _PULSE_TURNS:
        return target_matrix(Gate("prx", gate.qubits, (_PULSE_TURNS[gate.name], *gate.angles)))
    cos, sin = math.cos(gate.angles[0] / 2), math.sin(gate.angles[0] / 2)
    rows: list[list[complex]]
    if gate.name == "rx":
        rows = [[cos, -1j * sin], [-1j * sin, cos]]
    elif gate.name == "ry":
        rows = [[cos, -sin], [sin, cos]]
    elif gate.name == "rz":
        rows = [[cos - 1j * sin, 0], [0, cos + 1j * sin]]
    elif gate.name == "prx":
        axis = cmath.exp(1j * gate.angles[1])
        rows = [[cos, -1j * sin / axis], [-1j * sin * axis, cos]]
    else:
        after, before = cmath.exp(1j * gate.angles[1]), cmath.exp(1j * gate.angles[2])
        rows = [[cos, -before * sin], [after * sin, after * before * cos]]
    return np.array(rows, dtype=np.complex128)


def product_matrix(run: Iterable[Gate]) -> Matrix:
    """What gates on one qubit do, one after another."""
    matrix = np.eye(2, dtype=np.complex128)
    for gate in run:
        matrix = target_matrix(gate) @ matrix
    return matrix


def adjoint(gate: Gate) -> Gate:
    if gate.name == "u3":
        theta, phi, lam = gate.angles
        return Gate("u3", gate.qubits, (-theta, -lam, -phi))
    if gate.name == "sx":
        return Gate("rx", gate.qubits, (-math.pi / 2,))
    if gate.name in _PULSE_TURNS or gate.name == "ms":
        return Gate(gate.name, gate.qubits, (gate.angles[0] + math.pi, *gate.angles[1:]))
    if gate.angles:
        return Gate(gate.name, gate.qubits, (-gate.angles[0], *gate.angles[1:]))
    return Gate(_ADJOINT[gate.name], gate.qubits) if gate.name in _ADJOINT else gate


def inverse(operations: Sequence[Operation]) -> tuple[Operation, ...]:
    """The exact reverse of a circuit without measurements."""
    return tuple(_undo(operation) for operation in reversed(operations))


def _undo(operation: Operation) -> Operation:
    if isinstance(operation, Call):
        return Call(operation.gate, operation.qubits, not operation.inverted)
    assert isinstance(operation, Gate), "a measurement has no inverse"
    return adjoint(operation)


def without_own_calls(operations: Iterable[Operation]) -> tuple[Operation, ...]:
    """With the gates of each `OwnGate` in the place of its call."""
    result: list[Operation] = []
    for step in operations:
        if isinstance(step, Call) and isinstance(step.gate, OwnGate):
            gates = relabel(step.gate.gates(), step.qubits)
            result += inverse(gates) if step.inverted else gates
        else:
            result.append(step)
    return tuple(result)


def relabel(
    operations: Iterable[Operation], places: Sequence[int] | Mapping[int, int]
) -> tuple[Operation, ...]:
    """Moves each qubit q to `places[q]`."""

    def move(operation: Operation) -> Operation:
        if isinstance(operation, Measure):
            return Measure(places[operation.qubit])
        qubits = tuple([places[qubit] for qubit in operation.qubits])
        if isinstance(operation, Call):
            return Call(operation.gate, qubits, operation.inverted)
        return Gate(operation.name, qubits, operation.angles)

    return tuple(map(move, operations))
