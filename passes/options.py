"""What the user may choose about a check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """`level` 0 is the paper's plain construction, 1 the default, and 2 searches longer."""

    level: int = 1
    max_aux: int = 1
