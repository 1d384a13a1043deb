"""Keeping a run within bounds. Work is counted, not timed, so that a run always ends alike."""

import math
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakSet

from qasmproq.diagnostics import Code, error
from qasmproq.simulation.interpreter.branches import Branch

# One unit of work is a statement on a small state, or a pass over this many bytes of a large one.
_BYTES_PER_UNIT = 1 << 15
# Adding up the memory takes a look at every branch, so it waits for at least this much work.
_WORK_BETWEEN_AUDITS = 2048


@dataclass(frozen=True)
class Limits:
    """`way_out` is the hint for a program that is too wide, or over any limit of size.

    A loop is left once all but `residual` of the probability that entered it has come out. It is
    taken for endless if `patience` units of work do not halve what is still inside.
    """

    way_out: str
    branches: int = 1 << 15
    memory: int = 2 << 30
    residual: float = 1e-12
    patience: int = 250_000
    work: float = math.inf


@dataclass
class Budget:
    limits: Limits
    work: int = 0
    _next_audit: int = 0
    # Those that wait in another arm of an `if`, or after a loop, take memory too.
    _alive: WeakSet[Branch[Any]] = field(default_factory=WeakSet)

    def charge(self, branch: Branch[Any], steps: int = 1) -> None:
        limits = self.limits
        self.work += steps * (1 + branch.state.size // _BYTES_PER_UNIT)
        if self.work > limits.work:
            raise error(None, "the run takes more work than its limit", limits.way_out)
        self._alive.add(branch)
        if len(self._alive) > limits.branches:
            message = f"the run splits into more than the limit of {limits.branches:,} branches"
            raise error(None, message, limits.way_out, Code.TOO_MANY_BRANCHES)
        if self.work >= self._next_audit:
            self._next_audit = self.work + max(_WORK_BETWEEN_AUDITS, len(self._alive))
            if sum(alive.state.size for alive in self._alive) > limits.memory:
                gibibytes = f"{limits.memory / (1 << 30):g} GiB"
                message = f"the run's branches need more memory than the limit of {gibibytes}"
                raise error(None, message, limits.way_out, Code.TOO_MANY_BRANCHES)
