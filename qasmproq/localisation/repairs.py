"""Confirming an edit by running the edited program. Nothing else makes it a repair."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from qasmproq.compiler.iterations import NoSuchCheck
from qasmproq.diagnostics import ProqError
from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState
from qasmproq.localisation.coverage import Coverage, Loss
from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.effort import Effort, OutOfWork
from qasmproq.localisation.recording import Recorder
from qasmproq.localisation.tape import Tape
from qasmproq.localisation.trials import (
    ALWAYS_VECTORS,
    Checks,
    Score,
    Shot,
    StillFails,
    Trial,
)
from qasmproq.localisation.variants import Size
from qasmproq.program.expression_parser import resolved
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.exact.histograms import UNSEEN
from qasmproq.simulation.interpreter.dense_state import DenseState

# An edited program that takes this many times the work of the original is given up.
_PATIENCE = 20
# A gate edit may change how often a branch is taken, but not all but close it.
_LEAST_REACH = 0.1
# From so many branches on, an edit is first tried on a few failing shots, drawn from many.
_MANY_BRANCHES, _FAILING_SHOTS, _SHOTS_DRAWN = 3, 3, 20
# While searching, a repair is tried at the inputs of only so many other trials.
_TRIALS_IN_SEARCH = 2


@dataclass(frozen=True)
class Repair:
    """An edit that was run. `failing` are the other assertions that do not pass after it.

    One that `is_particular` was seen to fail at the inputs of another trial. `loss` is what the
    edited program no longer exercises, and `disturbance` how far it moves the runs that passed.
    One that `wakes_code` mends a condition or a loop so that it runs gates which never ran.
    """

    edit: Edit
    probability: float
    failing: tuple[str, ...]
    is_particular: bool = False
    loss: Loss = field(default_factory=Loss)
    disturbance: float = 0.0
    wakes_code: bool = False

    @property
    def flaws(self) -> int:
        return len(self.failing) + self.is_particular

    @property
    def rank(self) -> tuple[int, bool, int, int, float]:
        loss = self.loss
        return self.flaws, loss.alters_inputs, loss.total, self.edit.size, self.edit.doubt

    @property
    def merit(self) -> tuple[float, ...]:
        """Lines that agree in this are equally good."""
        return *self.rank[:-1], not self.wakes_code

    @property
    def order(self) -> tuple[float, ...]:
        """Among lines. A gate that is put in is known better by the company that it keeps."""
        return *self.merit, 0 if self.edit.is_insertion else self.disturbance, self.edit.doubt


# The contracts that fail in the program that an edit makes, or None if it breaks one.
Recheck = Callable[[Edit, Program, Effort], tuple[str, ...] | None]


class Subject(ABC):
    """A failure to be repaired, whose run takes `work`. `outcome` is what a full repair gives."""

    program: Program
    effort: Effort
    work: float
    is_clifford: bool
    outcome: str
    tolerance = 0.0

    @abstractmethod
    def tape(self) -> Tape:
        """A run that ends with the failure."""

    @abstractmethod
    def editor(self) -> Editor: ...

    @abstractmethod
    def repair(self, edit: Edit) -> Repair | None: ...


class Baseline(Subject):
    """The program as it is written, whose assertion `target` is to be repaired.

    `order` has the names of the assertions that are checked, as they stand in the report.
    Raises `ProqError` if no simulator can follow the program.
    """

    outcome = "every assertion passes"

    def __init__(
        self,
        program: Program,
        checks: Checks,
        target: str,
        order: list[str],
        effort: Effort,
        other_inputs: Sequence[Mapping[str, str]] = (),
        recheck: Recheck | None = None,
    ) -> None:
        self.program, self.checks, self.target, self.effort = program, checks, target, effort
        self._order, self.other_inputs, self._recheck = order, other_inputs, recheck
        effort.task = "running the program"
        registers = (symbol for symbol in program.body.locals if symbol.role == "qubit")
        width = sum(resolved(register).width for register in registers)
        self.is_clifford = not 0 < width <= ALWAYS_VECTORS
        try:
            self._run_as_written()
        except NotClifford:
            self.is_clifford = False
            self._run_as_written()
        self.score, self.work = self._scores[target], effort.spent
        self.tolerance = self.score.tolerance

    def _run_as_written(self) -> None:
        trial = Trial(self.program, self.checks, self.effort)
        self._coverage = trial.watch(self.target)
        self._passing_runs = trial.passing_runs
        self._scores, self._most_branches = trial.run(self.start()), trial.most_branches

    def tape(self) -> Tape:
        recorder = Recorder(self.program, self.checks, self.effort)
        history = recorder.history(self.target, self.start())
        return Tape(self.program, history, recorder.interpreter.wires)

    def editor(self) -> Editor:
        return Editor(self.program)

    def start(self) -> Any:
        return StabilizerState() if self.is_clifford else DenseState()

    def passes_mirrored(self) -> bool:
        with suppress(OutOfWork, ProqError):
            trial = Trial(self.program, self.checks, self.effort, mirrored=self.target)
            return trial.run(self.start())[self.target].passes
        return False

    def repair(self, edit: Edit) -> Repair | None:
        self.effort.task = f"running an edit of line {edit.span.line}"
        with (
            self.effort.limited_to(self.effort.spent + _PATIENCE * self.work),
            suppress(ProqError, NotClifford, NoSuchCheck, OutOfWork, StillFails),
        ):
            program = edit.applied_to(self.program)
            if not any(self._fails_shot(program, seed) for seed in self._failing_seeds):
                trial = Trial(program, self.checks, self.effort, must_pass=self.target)
                coverage = trial.watch(self.target, self._coverage)
                if repair := self._judged(edit, trial.run(self.start()), coverage):
                    is_general = self.holds_elsewhere(repair, _TRIALS_IN_SEARCH)
                    moved = trial.passing_runs.distance(self._passing_runs)
                    repair = replace(repair, is_particular=not is_general, disturbance=moved)
                    return self._rechecked(repair, program)
        return None

    def _rechecked(self, repair: Repair, edited: Program) -> Repair | None:
        """A contract may take far more work than a run."""
        with self.effort.limited_to(math.inf):
            contracts = self._recheck(repair.edit, edited, self.effort) if self._recheck else ()
        return None if contracts is None else replace(repair, failing=repair.failing + contracts)

    def holds_elsewhere(self, repair: Repair, trials: int) -> bool:
        """Whether what passes after the edit fails in none of so many other trials."""
        for given in self.other_inputs[:trials]:
            edited = repair.edit.applied_to(self.program)
            try:
                scores = self._scores_at(edited, given)
            except (ProqError, NoSuchCheck):
                return False
            reached = (name for name, score in scores.items() if score.reached >= UNSEEN)
            if any(not scores[name].passes and name not in repair.failing for name in reached):
                return False
        return True

    def _scores_at(self, program: Program, given: Mapping[str, str]) -> dict[str, Score]:
        program = replace(program, inputs=bind_inputs(program, given))
        try:
            return Trial(program, self.checks, self.effort).run(self.start())
        except NotClifford:
            return Trial(program, self.checks, self.effort).run(DenseState())

    def _judged(self, edit: Edit, after: dict[str, Score], coverage: Coverage) -> Repair | None:
        before, new = self._scores, after[self.target]
        # To steer runs round the assertion is no repair.
        least = self.score.visits * (1 - SMALLEST_FAILURE if edit.is_of_flow else _LEAST_REACH)
        # An assertion that no run comes to, with or without the edit, has no bearing on it.
        seen = [name for name in self._order if before[name].visits or after[name].visits]
        failing = tuple(name for name in seen if not after[name].passes)
        earlier = {*_before(self.target, self._order), *_before(self.target, before)}
        is_broken = any(before[name].passes for name in earlier.intersection(failing))
        if not new.passes or new.visits < least or is_broken:
            return None
        # Nor is it one to delete a measurement whose result is needed.
        if edit.size > Size.SLIP and coverage.skipped_results():
            return None
        probability = new.probability if new.probability >= SMALLEST_FAILURE else 0.0
        loss = coverage.loss(self.target, edit.is_insertion)
        wakes_code = edit.is_of_flow and not edit.is_insertion and coverage.reaches_further()
        return Repair(edit, probability, failing, loss=loss, wakes_code=wakes_code)

    @cached_property
    def _failing_seeds(self) -> list[int]:
        seeds = range(_SHOTS_DRAWN if self._most_branches >= _MANY_BRANCHES else 0)
        return list(islice((s for s in seeds if self._fails_shot(self.program, s)), _FAILING_SHOTS))

    def _fails_shot(self, program: Program, seed: int) -> bool:
        try:
            Shot(program, self.checks, self.effort, self.target, seed).run(self.start())
        except StillFails:
            return True
        return False


def _before(name: str, names: Iterable[str]) -> list[str]:
    listed = list(names)
    return listed[: listed.index(name)]
