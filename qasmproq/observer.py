"""How a caller watches a compilation."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Observer:
    """`progress` gets the task in hand. `explain` gets an assertion, a pass and its result."""

    progress: Callable[[str], None] = lambda task: None
    explain: Callable[[str, str, str], None] | None = None
