"""The steps of locating a fault, in order: run, record, sweep, confirm and rank."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from qasmproq.diagnostics import Code, ProqError, Span
from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState
from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.effort import Effort, OutOfWork
from qasmproq.localisation.flow_edits import flow_edits
from qasmproq.localisation.gate_edits import GateSearch
from qasmproq.localisation.insertions import InsertionSearch, repeated_insertions
from qasmproq.localisation.recording import Recorder
from qasmproq.localisation.sweep import Sweep
from qasmproq.localisation.tableau_sweep import TableauSweep
from qasmproq.localisation.tape import Tape
from qasmproq.localisation.trials import ALWAYS_VECTORS, Checks, NoSuchCheck, Score, Trial
from qasmproq.localisation.variants import Size
from qasmproq.localisation.vector_sweep import VectorSweep
from qasmproq.localisation.vocabulary import Vocabulary
from qasmproq.program.expression_parser import resolved
from qasmproq.program.program import Program
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.source.tree import Statement

MOST_SUSPECTS = 5

# A fitted angle is written to within this, which adds far less than the smallest failure.
_ACCURACY, _ACCURACY_FOR_EPS = 1e-7, 1e-3
# An edited program that takes this many times the work of the original is given up.
_PATIENCE = 20
# Confirming what was found may go beyond the bound by this share of it.
_RESERVE = 0.5
# A gate edit may change how often a branch is taken, but not all but close it.
_LEAST_REACH = 0.1
_WIDEST_PROMISE = 4


@dataclass(frozen=True)
class Repair:
    """An edit that was run. `failing` are the other assertions that do not pass after it."""

    edit: Edit
    probability: float
    failing: tuple[str, ...]

    @property
    def rank(self) -> tuple[int, int, float]:
        return len(self.failing), self.edit.size, self.edit.doubt


@dataclass
class Locator:
    """`order` has the names of the assertions that are checked, as they stand in the report."""

    program: Program
    checks: Checks
    target: str
    order: list[str]
    effort: Effort
    repairs: dict[Span, Repair] = field(default_factory=dict)
    is_complete: bool = True

    def baseline(self) -> Score:
        """Chooses the simulator. Raises `ProqError` if none can follow the program."""
        self.effort.task = "running the program"
        registers = (symbol for symbol in self.program.body.locals if symbol.role == "qubit")
        width = sum(resolved(register).width for register in registers)
        self._is_clifford = not 0 < width <= ALWAYS_VECTORS
        try:
            self._scores = self._run(self.program)
        except NotClifford:
            self._is_clifford = False
            self._scores = self._run(self.program)
        self._work_of_a_run = self.effort.spent
        return self._scores[self.target]

    def passes_mirrored(self) -> bool:
        with suppress(OutOfWork, ProqError):
            return self._run(self.program, mirrored=self.target)[self.target].passes
        return False

    def search(self) -> list[Repair]:
        """Best first, and one for each line."""
        recorder = Recorder(self.program, self.checks, self.effort)
        history = recorder.history(self.target, self._start())
        self._tape = Tape(self.program, history, recorder.interpreter.wires)
        self._editor, self._vocabulary = Editor(self.program), Vocabulary(self._tape)
        # Each stage costs more and finds less likely slips, so it waits for the others to fail.
        stages = (self._gate_edits, self._flow_edits, self._wide_insertions)
        for stage in stages:
            if stage == self._wide_insertions and any(
                (not repair.failing and repair.edit.size < Size.INSERTION) or repair.edit.doubt < 1
                for repair in self.repairs.values()
            ):
                break
            edits: list[Edit] = []
            try:
                for edit in stage():
                    edits.append(edit)
            except OutOfWork:
                self.is_complete = False
            except ProqError as fault:
                if not fault.has_code(Code.TOO_WIDE):
                    raise
                self.is_complete = False
            self._confirm(edits, is_screened=stage != self._flow_edits)
        return sorted(self.repairs.values(), key=lambda repair: repair.rank)

    def promising_lines(self) -> list[Span]:
        """Those where some other gate on the same qubits would do the most good."""
        self.effort.task = "ranking the lines"
        sweep, tape, promise = self._sweep(), self._tape, defaultdict[Span, float](float)
        runs = [(each, slot) for slot in tape.slots if slot.call for each in slot.occurrences]
        for (start, end, _), slot in sorted(runs, key=lambda run: -run[0].end):
            sweep.back_to(end)
            if 0 < len(qubits := sorted(tape.touched(start, end))) <= _WIDEST_PROMISE:
                assert isinstance(slot.at, Statement)
                line = slot.at.file.line_span(slot.at.span.line)
                promise[line] = max(promise[line], round(sweep.promise(qubits), 6))
        least = min(promise.values(), default=0.0)
        ranked = sorted(promise, key=lambda line: -promise[line])
        return [line for line in ranked if promise[line] > least or least == promise[ranked[0]] > 0]

    def _start(self) -> Any:
        return StabilizerState() if self._is_clifford else DenseState()

    def _run(self, program: Program, mirrored: str | None = None) -> dict[str, Score]:
        return Trial(program, self.checks, self.effort, mirrored).run(self._start())

    def _sweep(self) -> Sweep[Any]:
        eps = self._scores[self.target].tolerance
        return (TableauSweep if self._is_clifford else VectorSweep)(self._tape, self.effort, eps)

    def _new_search(self) -> GateSearch:
        accuracy = _ACCURACY_FOR_EPS if self._scores[self.target].tolerance else _ACCURACY
        return GateSearch(self._sweep(), self._editor, self._vocabulary, accuracy)

    def _slots(self, search: GateSearch) -> Iterator[Any]:
        for count, slot in enumerate(reversed(self._tape.slots)):
            self.effort.task = f"trying edits, {count / len(self._tape.slots):.0%}"
            search.sweep.back_to(slot.occurrences[-1].end)
            if self._editor.is_editable(slot.at):
                yield slot

    def _gate_edits(self) -> Iterator[Edit]:
        missing = InsertionSearch(search := self._new_search(), widths=(1, 2))
        for slot in self._slots(search):
            if slot.call:
                yield from search.edits(slot)
            elif not slot.is_repeated:
                missing.try_in(slot)
        yield from missing.edits()

    def _flow_edits(self) -> Iterator[Edit]:
        reached = (slot.at for slot in self._tape.slots if isinstance(slot.at, Statement))
        statements = filter(self._editor.is_editable, dict.fromkeys(reached))
        return flow_edits(self._editor, statements)

    def _wide_insertions(self) -> Iterator[Edit]:
        missing = InsertionSearch(search := self._new_search(), widths=(3,))
        for slot in self._slots(search):
            if not slot.call and slot.is_repeated:
                yield from repeated_insertions(search, slot)
            elif not slot.call and not self._is_clifford:
                missing.try_in(slot)
        yield from missing.edits()

    def _confirm(self, edits: Iterable[Edit], is_screened: bool) -> None:
        limit = self.effort.limit
        overall = limit * (1 + _RESERVE * is_screened)
        for edit in sorted(dict.fromkeys(edits), key=lambda edit: (edit.size, edit.doubt)):
            best_rank = 0, edit.size, edit.doubt
            better = [line for line, repair in self.repairs.items() if repair.rank <= best_rank]
            if edit.line in better or len(better) >= MOST_SUSPECTS:
                continue
            if self.effort.spent + self._work_of_a_run > overall:
                self.is_complete = False
                break
            self.effort.task = f"running an edit of line {edit.span.line}"
            self.effort.limit = self.effort.spent + _PATIENCE * self._work_of_a_run
            with suppress(ProqError, NotClifford, NoSuchCheck, OutOfWork):
                repair = self._tried(edit, is_screened)
                rival = self.repairs.get(edit.line)
                if repair and (not rival or repair.rank < rival.rank):
                    self.repairs[edit.line] = repair
        self.effort.limit = limit

    def _tried(self, edit: Edit, keeps_flow: bool) -> Repair | None:
        before, after = self._scores, self._run(edit.applied_to(self.program))
        old, new = before[self.target], after[self.target]
        least = old.visits * (_LEAST_REACH if keeps_flow else 1 - SMALLEST_FAILURE)
        # An assertion that no run comes to, with or without the edit, has no bearing on it.
        seen = [name for name in self.order if before[name].visits or after[name].visits]
        failing = tuple(name for name in seen if not after[name].passes)
        earlier = {*_before(self.target, self.order), *_before(self.target, before)}
        is_broken = any(before[name].passes for name in earlier.intersection(failing))
        if not new.passes or new.visits < least or is_broken:
            return None
        return Repair(
            edit, new.probability if new.probability >= SMALLEST_FAILURE else 0.0, failing
        )


def _before(name: str, names: Iterable[str]) -> list[str]:
    listed = list(names)
    return listed[: listed.index(name)]
