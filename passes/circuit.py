"""Check circuits: what the passes produce and the targets print.

Qubits are numbered from 0 in the order that the assertion lists them; aux qubits follow. In every
matrix and basis index, the first qubit is the most significant bit.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from .cost import Cost

Matrix = NDArray[np.complex128]

StandardGateName = Literal[
    "h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx", "rx", "ry", "rz", "u3", "cx", "cz"
]
# Devices' own gates come only from basis translation, so no pass before it need know them.
GateName = StandardGateName | Literal["prx", "gpi", "gpi2", "ecr", "rzz", "ms"]


@dataclass(frozen=True, slots=True)
class Gate:
    """A standard one- or two-qubit gate, up to a global phase."""

    name: GateName
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()


@dataclass(frozen=True)
class ProgramGate:
    """A gate of the user's program. The passes call it and its inverse, and open it only to route.

    `label` names it to the user and to the target. `two_qubit_gates` is None for a gate that only
    the vendor knows. `matrix` and `gates` raise `ProqError` where it is not known at compile time.
    """

    label: str
    width: int
    two_qubit_gates: int | None
    matrix: Callable[[], Matrix] = field(compare=False, repr=False)
    gates: Callable[[], tuple[Gate, ...]] = field(compare=False, repr=False)


@dataclass(frozen=True)
class OwnGate(ProgramGate):
    """One that the compiler has made. The program has no name for it, so its gates are printed."""


@dataclass(frozen=True, slots=True)
class Call:
    gate: ProgramGate
    qubits: tuple[int, ...]
    inverted: bool = False


@dataclass(frozen=True, slots=True)
class Measure:
    """Reads a qubit into the check's next flag bit. Zero is a pass."""

    qubit: int


Operation = Gate | Call | Measure


@dataclass(frozen=True)
class Circuit:
    """A check on `width` asserted qubits. Its `aux` qubits start, and on a pass end, in |0>."""

    width: int
    aux: int
    operations: tuple[Operation, ...]


class _OnQubits(Protocol):
    @property
    def qubits(self) -> tuple[int, ...]: ...


def qubits_of(operation: Measure | _OnQubits) -> tuple[int, ...]:
    return (operation.qubit,) if isinstance(operation, Measure) else operation.qubits


def aux_count(operations: Iterable[Operation], width: int) -> int:
    """How many qubits `operations` need beyond the first `width`."""
    highest = max((max(qubits_of(operation)) for operation in operations), default=0)
    return max(0, highest + 1 - width)


def cost_of(circuit: Circuit) -> Cost:
    two_qubit_gates = one_qubit_gates = measurements = 0
    levels = [0] * (circuit.width + circuit.aux)
    for operation in circuit.operations:
        qubits = qubits_of(operation)
        if isinstance(operation, Measure):
            measurements += 1
        elif len(qubits) == 1:
            one_qubit_gates += 1
        elif isinstance(operation, Call):
            two_qubit_gates += operation.gate.two_qubit_gates or 0
        else:
            two_qubit_gates += 1
        level = 1 + max(levels[qubit] for qubit in qubits)
        for qubit in qubits:
            levels[qubit] = level
    return Cost(two_qubit_gates, one_qubit_gates, measurements, circuit.aux, max(levels, default=0))


def two_qubit_depth(operations: Iterable[Operation]) -> int:
    """The layers of two-qubit gates. Those of a call count as if they ran one after another."""
    levels: dict[int, int] = {}
    for operation in operations:
        if len(qubits := qubits_of(operation)) > 1:
            layers = operation.gate.two_qubit_gates or 0 if isinstance(operation, Call) else 1
            level = layers + max(levels.get(qubit, 0) for qubit in qubits)
            levels.update(dict.fromkeys(qubits, level))
    return max(levels.values(), default=0)
