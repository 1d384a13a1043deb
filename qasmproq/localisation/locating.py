"""The steps of locating a fault, in order: record, sweep, confirm and rank."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from qasmproq.diagnostics import Span
from qasmproq.localisation.edits import Edit
from qasmproq.localisation.effort import OutOfWork
from qasmproq.localisation.flow_edits import Reached, flow_edits, missing_calls
from qasmproq.localisation.gate_edits import GateSearch
from qasmproq.localisation.insertions import (
    InsertionSearch,
    echoes,
    repeated_insertions,
    wide_insertions,
)
from qasmproq.localisation.repairs import Repair, Subject
from qasmproq.localisation.rerun_sweep import RerunSweep
from qasmproq.localisation.sweep import Sweep
from qasmproq.localisation.tableau_sweep import TableauSweep
from qasmproq.localisation.tape import Slot
from qasmproq.localisation.variants import Size
from qasmproq.localisation.vector_sweep import VectorSweep
from qasmproq.localisation.vocabulary import Vocabulary
from qasmproq.simulation.interpreter.dense_state import MAX_AXES
from qasmproq.source.tree import Statement

MOST_SUSPECTS = 5

# A fitted angle is written to within this, which adds far less than the smallest failure.
_ACCURACY, _ACCURACY_FOR_EPS = 1e-7, 1e-3
# However little is left of the bound, each stage has this share of it for running its edits.
_RESERVE = 0.4
# Once a slip is found, each stage may spend this on its rivals: the work of some runs, or more.
_RUNS_FOR_RIVALS, _WORK_FOR_RIVALS = 10, 2_000_000
# If every repair so far exercises less, this much more work looks for one that does not.
_WORK_IN_DOUBT, _SHARE_IN_DOUBT = 400_000, 0.2
_WIDEST_PROMISE = 4


class Locator:
    """`is_complete` says that the bound on work did not cut the search short."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._effort, self._tape = subject, subject.effort, subject.tape()
        self._editor, self._vocabulary = subject.editor(), Vocabulary(self._tape)
        self._repairs: dict[Span, Repair] = {}
        self.is_complete = True

    def search(self) -> list[Repair]:
        """Best first, and one for each line."""
        self._confirm(self._gate_edits())
        self._confirm(flow_edits(self._editor, self._reached()))
        # These cost more and find less likely slips, so they wait for the others to fail.
        is_usual = any(repair.edit.doubt < 1 for repair in self._thorough())
        if self.is_complete and not is_usual and not self._has_repair(Size.REWRITE):
            self._confirm(self._rare_edits())
        elif self.is_complete and all(repair.loss.total for repair in self._thorough()):
            self._confirm(
                self._rare_edits(max(_WORK_IN_DOUBT, _SHARE_IN_DOUBT * self._effort.spent))
            )
        if self.is_complete and not self._thorough():
            self._confirm(self._unfamiliar_insertions())
        if self.is_complete and not self._thorough():
            self._confirm(missing_calls(self._editor, self._reached()))
        return sorted(self._repairs.values(), key=lambda repair: repair.order)

    def promising_lines(self) -> list[Span]:
        """Those where some other gate on the same qubits would do the most good."""
        self._effort.task = "ranking the lines"
        sweep, tape, promise = self._sweep(), self._tape, defaultdict[Span, float](float)
        calls = (slot for slot in tape.slots if slot.call and self._editor.is_editable(slot.at))
        runs = [(each, slot) for slot in calls for each in slot.occurrences]
        for (start, end, _), slot in sorted(runs, key=lambda run: -run[0].end):
            sweep.back_to(end)
            if 0 < len(qubits := sorted(tape.touched(start, end))) <= _WIDEST_PROMISE:
                assert isinstance(slot.at, Statement)
                line = slot.at.file.line_span(slot.at.span.line)
                promise[line] = max(promise[line], round(sweep.promise(qubits), 6))
        ranked = sorted(promise, key=lambda line: -promise[line])
        least = min(promise.values(), default=0.0)
        return [line for line in ranked if promise[line] > least] or (ranked if least else [])

    def _sweep(self) -> Sweep[Any]:
        eps = self._subject.tolerance
        if self._subject.is_clifford:
            return TableauSweep(self._tape, self._effort)
        if len(self._tape.wires) > MAX_AXES:
            return RerunSweep(self._tape, self._effort, eps)
        return VectorSweep(self._tape, self._effort, eps)

    def _new_search(self) -> GateSearch:
        accuracy = _ACCURACY_FOR_EPS if self._subject.tolerance else _ACCURACY
        return GateSearch(self._sweep(), self._editor, self._vocabulary, accuracy)

    def _slots(self, search: GateSearch) -> Iterator[Slot]:
        for count, slot in enumerate(reversed(self._tape.slots)):
            self._effort.task = f"trying edits, {count / len(self._tape.slots):.0%}"
            search.sweep.back_to(slot.occurrences[-1].end)
            if self._editor.is_editable(slot.at):
                yield slot

    def _reached(self) -> Reached:
        reached = {
            slot.at: [each.context.values for each in slot.occurrences]
            for slot in self._tape.slots
            if isinstance(slot.at, Statement) and self._editor.is_editable(slot.at)
        }
        # In a gate's body the tape has only the calls, and not the loops around them.
        for statement, visits in list(reached.items()):
            for outer, _ in self._editor.places[statement].enclosures:
                if outer.kind == "for":
                    reached.setdefault(outer, visits)
        return reached

    def _gate_edits(self) -> Iterator[Edit]:
        missing = InsertionSearch(search := self._new_search(), widths=(1, 2))
        try:
            for slot in self._slots(search):
                if slot.call:
                    yield from search.edits(slot)
                elif slot.is_repeated:
                    yield from echoes(search, slot)
                else:
                    missing.try_in(slot)
        except OutOfWork:
            self.is_complete = False
        yield from missing.edits()

    def _rare_edits(self, most_work: float = math.inf) -> Iterator[Edit]:
        effort, missing = self._effort, InsertionSearch(search := self._new_search(), widths=(3,))
        try:
            with effort.limited_to(min(effort.limit, effort.spent + most_work)):
                for slot in self._slots(search):
                    if slot.call:
                        yield from search.far_controls(slot)
                        continue
                    yield from wide_insertions(search, slot)
                    if slot.is_repeated:
                        yield from repeated_insertions(search, slot, familiar=True)
                    elif not self._subject.is_clifford:
                        missing.try_in(slot)
        except OutOfWork:
            self.is_complete = most_work < math.inf
        yield from missing.edits()

    def _unfamiliar_insertions(self) -> Iterator[Edit]:
        for gap in self._slots(search := self._new_search()):
            if not gap.call and gap.is_repeated:
                yield from repeated_insertions(search, gap, familiar=False)

    def _confirm(self, stage: Iterable[Edit]) -> None:
        effort, edits = self._effort, self._gathered(stage)
        limit = max(effort.limit, effort.spent + _RESERVE * effort.limit)
        for_rivals = max(_WORK_FOR_RIVALS, _RUNS_FOR_RIVALS * self._subject.work)
        for edit in sorted(edits, key=lambda edit: (edit.size, edit.doubt)):
            best_rank = Repair(edit, 0.0, ()).rank
            better = [line for line, repair in self._repairs.items() if repair.rank <= best_rank]
            # However many changes pass, a gate that fits in is still shown.
            rivals = [
                line
                for line in better
                if self._repairs[line].edit.is_insertion == edit.is_insertion
            ]
            if edit.line in better or len(rivals if edit.is_familiar else better) >= MOST_SUSPECTS:
                continue
            if effort.spent + self._subject.work > limit:
                self.is_complete = False
                return
            spent, is_rival = effort.spent, self._has_repair(Size.SLIP)
            repair, known = self._subject.repair(edit), self._repairs.get(edit.line)
            if repair and (not known or repair.rank < known.rank):
                self._repairs[edit.line] = repair
            if is_rival and (for_rivals := for_rivals - (effort.spent - spent)) < 0:
                return

    def _gathered(self, stage: Iterable[Edit]) -> Iterable[Edit]:
        edits: dict[Edit, None] = {}
        try:
            for edit in stage:
                edits[edit] = None
        except OutOfWork:
            self.is_complete = False
        return edits

    def _thorough(self) -> list[Repair]:
        """Only these can end the search."""
        return [r for r in self._repairs.values() if not r.loss.alters_inputs]

    def _has_repair(self, largest: Size) -> bool:
        return any(not r.flaws and r.edit.size <= largest for r in self._thorough())
