"""What the interpreter asks of a quantum state."""

from collections.abc import Hashable, Sequence
from typing import Protocol, Self

from qasmproq.program.steps import Step


class State(Protocol):
    """A pure state of numbered qubits, up to a global phase. One that is not yet used is in |0>.

    A method may raise `ProqError` for what it cannot do, which becomes an error at the statement.
    After `measure` or `reset` the state is not used again, so it may be among those returned.
    """

    @property
    def size(self) -> int:
        """About how many bytes it holds, for the limits on memory and work."""

    def apply(self, step: Step) -> None:
        """Apply a gate in place.

        Gates come taken apart into primitives, with their controls split off: `cx`
        is the matrix of X with one control. A `gphase` has a 1 × 1 matrix and no target.
        """

    def measure(self, qubit: int) -> Sequence[tuple[float, int, Self]]:
        """Each possible outcome as its probability, its bit and the state that it leaves."""

    def reset(self, qubits: Sequence[int]) -> Sequence[tuple[float, Self]]:
        """The mixture that is left when `qubits` are put in |0>, as probabilities and states."""

    def copy(self) -> Self: ...

    def fingerprint(self) -> Hashable:
        """Only states with equal fingerprints are compared. A constant is correct, but slow."""

    def is_same_as(self, other: Self) -> bool:
        """Whether no measurement could tell the two apart."""
