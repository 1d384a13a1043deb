"""How a caller watches a compilation."""

from collections.abc import Callable
from dataclasses import dataclass

from qasmproq.compiler.site import Site


@dataclass(frozen=True)
class Observer:
    """`progress` hears what is being worked on; `explain` gets each pass's name and result."""

    progress: Callable[[str], None] = lambda task: None
    explain: Callable[[Site, str, str], None] | None = None
