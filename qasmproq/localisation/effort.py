"""The bound on a search. Work is counted, not timed, so that a run always ends alike."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# A unit is about a microsecond. These are the costs that do not grow with the state.
STATEMENT = 120
STEP = 12
_BYTES_PER_UNIT = 1 << 12

_WORK_BETWEEN_REPORTS = 100_000


class OutOfWork(Exception):
    pass


@dataclass
class Effort:
    """`progress` is told of `task` every so often."""

    progress: Callable[[str], None]
    limit: float = math.inf
    task: str = ""
    spent: float = 0
    _next_report: float = 0

    def spend(self, work: float) -> None:
        if self.spent + work > self.limit:
            raise OutOfWork
        self.spent += work
        if self.spent >= self._next_report:
            self._next_report = self.spent + _WORK_BETWEEN_REPORTS
            self.progress(f"locating: {self.task}")

    @contextmanager
    def limited_to(self, limit: float) -> Iterator[None]:
        usual, self.limit = self.limit, limit
        try:
            yield
        finally:
            self.limit = usual


def pass_over(size: int) -> float:
    """The cost of one step on a state vector of so many bytes."""
    return STEP + size / _BYTES_PER_UNIT
