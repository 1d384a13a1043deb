"""What a predicate may ask of the program around it."""

from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from qasmproq.diagnostics import Span
from qasmproq.language.syntax import Condition
from qasmproq.passes.circuit import ProgramGate


class Environment(Protocol):
    """The program as seen from one directive. Faults are raised as `ProqError`."""

    def constant(self, name: Span) -> complex | None:
        """The value of a `const`, or None if the program declares no such name."""

    def constant_names(self) -> Iterable[str]:
        """The `const`s and loop variables in scope."""

    def gate(self, call: Span, width: int) -> ProgramGate:
        """The gate of an `apply`, such as `prep(theta)`, which is to act on `width` qubits."""

    def holds(self, condition: Condition) -> bool:
        """Whether the condition of a choice holds, in the case that is being worked out."""

    def depends_on(self, path: Path) -> None:
        """Record that the output depends on this file."""
