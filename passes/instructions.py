"""The larger operations that synthesis may ask for, and gate decomposition takes apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .circuit import Call, Gate, Matrix, Measure, Operation
from .gates import relabel

Angles = NDArray[np.float64]

# The basis states in which some qubits have given values, as (qubit, value) pairs.
Cube = tuple[tuple[int, int], ...]

# A set of basis states. Its indicator function is the weighted sum of those of the cubes.
Condition = tuple[tuple[int, Cube], ...]


@dataclass(frozen=True, eq=False)
class Unitary:
    """With a `leaf_width`, it is split into blocks on that many qubits, which are fitted."""

    qubits: tuple[int, ...]
    matrix: Matrix
    leaf_width: int = 0


@dataclass(frozen=True, eq=False)
class Multiplexor:
    """Rotates the last qubit by `angles[i]` when the others spell i."""

    axis: Literal["ry", "rz"]
    qubits: tuple[int, ...]
    angles: Angles


@dataclass(frozen=True)
class ControlledRy:
    """Rotates the last qubit by `angle` when the others have the given `values`."""

    qubits: tuple[int, ...]
    values: tuple[int, ...]
    angle: float

    @classmethod
    def on(cls, cube: Cube, target: int, angle: float) -> "ControlledRy":
        return cls((*(qubit for qubit, _ in cube), target), tuple(bit for _, bit in cube), angle)


@dataclass(frozen=True)
class Flag:
    """Takes the last qubit from |0> to ±|1> where `condition` holds, and does nothing elsewhere.

    The condition numbers its qubits by their position in `qubits`.
    """

    qubits: tuple[int, ...]
    condition: Condition

    @classmethod
    def on(cls, condition: Condition, target: int) -> "Flag":
        controls = sorted({qubit for _, cube in condition for qubit, _ in cube})
        position = {qubit: index for index, qubit in enumerate(controls)}
        local = tuple(
            (weight, tuple((position[qubit], bit) for qubit, bit in cube))
            for weight, cube in condition
        )
        return cls((*controls, target), local)


Instruction = Operation | Unitary | Multiplexor | ControlledRy | Flag


def place(instructions: Iterable[Instruction], places: Sequence[int]) -> tuple[Instruction, ...]:
    """Moves each qubit q to `places[q]`."""
    return tuple(
        relabel([instruction], places)[0]
        if isinstance(instruction, Gate | Call | Measure)
        else replace(instruction, qubits=tuple(places[qubit] for qubit in instruction.qubits))
        for instruction in instructions
    )


def as_operations(instructions: Iterable[Instruction]) -> tuple[Operation, ...]:
    """Narrows the type of instructions that have been through gate decomposition."""
    operations = []
    for instruction in instructions:
        assert isinstance(instruction, Gate | Call | Measure), "not decomposed yet"
        operations.append(instruction)
    return tuple(operations)
