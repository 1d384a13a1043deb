"""Deciding how far to follow a loop."""

from dataclasses import dataclass

from qasmproq.diagnostics import error
from qasmproq.simulation.interpreter.branches import Branch, S, merged
from qasmproq.simulation.interpreter.limits import Budget

# Least iterations before a loop may be called endless.
_FEWEST_ITERATIONS = 200


@dataclass
class LoopWatch:
    """Follows the probability that is still inside one execution of a loop."""

    budget: Budget
    entered: float
    iterations: int = 0
    _distinct: int = 1

    def __post_init__(self) -> None:
        self._note_progress(self.entered)

    def is_drained(self, inside: float) -> bool:
        """Whether so little is left that it may be dropped. Raises if the loop seems endless."""
        limits = self.budget.limits
        if inside <= limits.residual * self.entered:
            return True
        if inside <= self._inside / 2:
            self._note_progress(inside)
        is_overdue = self.budget.work - self._work > limits.patience
        if is_overdue and self.iterations - self._iterations > _FEWEST_ITERATIONS:
            raise error(
                None,
                f"this loop seems never to end: after {self.iterations:,} iterations, it is still "
                f"running with probability {inside:.3g}",
                "make sure that its condition can become false; a `for` loop may run longer",
            )
        self.iterations += 1
        return False

    def gathered(self, done: list[Branch[S]]) -> list[Branch[S]]:
        """Those that have left the loop, merged whenever their number has doubled."""
        if len(done) >= 2 * self._distinct:
            done = merged(done)
            self._distinct = len(done)
        return done

    def _note_progress(self, inside: float) -> None:
        self._inside, self._work, self._iterations = inside, self.budget.work, self.iterations
