"""A program as a device runs it: native gates on physical qubits, and no classical code."""

from collections.abc import Sequence
from typing import NamedTuple

from qasmproq.passes.circuit import Matrix


class Bit(NamedTuple):
    register: str
    position: int


class NativeGate(NamedTuple):
    """In `matrix` the first qubit is the most significant. It is None if it depends on an input."""

    name: str
    qubits: tuple[int, ...]
    matrix: Matrix | None


class Readout(NamedTuple):
    """`bit` is None where the result is not kept."""

    qubit: int
    bit: Bit | None


class QubitReset(NamedTuple):
    qubit: int


class Barrier(NamedTuple):
    qubits: tuple[int, ...]


class Delay(NamedTuple):
    qubits: tuple[int, ...]
    seconds: float


class Conditional(NamedTuple):
    """Its gates run if each of the bits has its value."""

    bits: tuple[tuple[Bit, bool], ...]
    gates: tuple[NativeGate, ...]


NativeInstruction = NativeGate | Readout | QubitReset | Barrier | Delay | Conditional
NativeCircuit = Sequence[NativeInstruction]
