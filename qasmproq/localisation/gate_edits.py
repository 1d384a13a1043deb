"""The edits of gate calls that a sweep finds may be repairs."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from qasmproq.diagnostics import ProqError, Span
from qasmproq.inference.stabilizer_state import NotClifford
from qasmproq.localisation.angles import fitted, share_of_pi, size, written_in
from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.effort import STATEMENT
from qasmproq.localisation.sweep import Change, Sweep
from qasmproq.localisation.tableau_sweep import RIGHT_ANGLES
from qasmproq.localisation.tape import Slot
from qasmproq.localisation.variants import (
    Size,
    angle_slips,
    inverted,
    modifier_slips,
    reorderings,
    slips_in,
    with_argument,
    with_operand,
    with_part,
)
from qasmproq.localisation.vocabulary import Vocabulary
from qasmproq.passes.circuit import Matrix
from qasmproq.program.evaluation import evaluate
from qasmproq.program.nodes import Const, Expr, GateCall, symbols_in, within
from qasmproq.program.statement_parser import op_of
from qasmproq.program.typed_nodes import binary, const
from qasmproq.program.values import Unknown, real
from qasmproq.source.tree import Statement

# What an edit raises that means nothing where it stands, or that the sweep cannot follow.
UNFIT = (ProqError, Unknown, KeyError, NotClifford)

# Around the angle as written. A controlled rotation comes round only after two turns.
_OFFSETS = (0, 1.6, -1.6, 3.1, 4.7, -4.7, 6.3)
_MORE_OFFSETS = (0.4, -0.4, 0.8, -0.8, 1.2, -1.2, 2.1, -2.1, 2.6, -2.6)
# An edit of several lines has no `fix`, so its equals rank before it.
_DOUBT_WITHOUT_A_FIX = 0.1
# A control is gained or lost less often than a name or an operand is mistaken.
_DOUBT_OF_A_CONTROL = 0.5


@dataclass
class GateSearch:
    """`accuracy` is how near a written angle must be to the fitted one."""

    sweep: Sweep[Any]
    editor: Editor
    vocabulary: Vocabulary
    accuracy: float

    def edits(self, slot: Slot) -> Iterator[Edit]:
        """The sweep must be at the slot's last end."""
        call, at = slot.call, slot.at
        assert call and isinstance(at, Statement)
        partners = self._partners(slot, call)
        if partners is None and not slot.is_repeated:
            return
        is_mended = False
        for calls in self._slips(slot, call, partners or ()):
            if self.is_repair(slot, calls):
                is_mended = True
                is_needed = not calls and self.vocabulary.is_last_use(call)
                yield self._edit(at, calls, Size.REWRITE if is_needed else Size.SLIP)
        yield from self._with_controls(slot, self._operands_beside(at))
        yield from self._other_controls(slot, self.vocabulary.uncontrolled(call, slot.scope))
        for index in () if is_mended else range(len(call.arguments)):
            with suppress(*UNFIT):
                yield from self._fitted(slot, at, call, index)
        yield from self._exchanged(slot, at, call)

    def far_controls(self, slot: Slot) -> Iterator[Edit]:
        """`edits` looks for a lost control only among the qubits of the neighbouring gates."""
        assert slot.call
        named = (self.vocabulary.operand(q, slot) for q in self._partners(slot, slot.call) or ())
        return self._with_controls(slot, filter(None, named))

    def written(self, angle: float, slot: Slot) -> Expr:
        values = {} if slot.is_repeated else slot.occurrences[0].context.values
        return written_in(slot.scope, values, angle, self.accuracy)

    def is_repair(self, slot: Slot, calls: Sequence[GateCall]) -> bool:
        try:
            return size(self._residual(slot, calls)) < self.sweep.threshold
        except UNFIT:
            return False

    def _residual(self, slot: Slot, calls: Sequence[GateCall]) -> Matrix:
        self.sweep.effort.spend(len(slot.occurrences) * STATEMENT / 3)
        changes = []
        for start, end, context in slot.occurrences:
            changes.append(Change(start, end, steps := self.sweep.tape.steps(calls, context)))
            if context.controls and any(len(set(s.qubits)) < len(s.qubits) for s in steps):
                raise KeyError
        return self.sweep.residual(changes)

    def _partners(self, slot: Slot, call: GateCall) -> Sequence[int] | None:
        context = slot.occurrences[-1].context
        qubits = self.sweep.tape.qubits(call.operands, context)
        return self.sweep.partners({*qubits, *(qubit for qubit, _ in context.controls)})

    def _operands_beside(self, at: Statement) -> Iterable[Expr]:
        sides = filter(None, (self.editor.previous.get(at), self.editor.next.get(at)))
        ops = (op_of(side, self.editor.places[side].scope) for side in sides)
        return dict.fromkeys(each for op in ops if isinstance(op, GateCall) for each in op.operands)

    def _with_controls(self, slot: Slot, controls: Iterable[Expr]) -> Iterator[Edit]:
        call = slot.call
        assert call
        for control in (control for control in controls if control not in call.operands):
            yield from self._other_controls(
                slot, self.vocabulary.controlled(call, control, slot.scope)
            )

    def _other_controls(self, slot: Slot, calls: Iterable[GateCall]) -> Iterator[Edit]:
        assert isinstance(slot.at, Statement)
        for call in calls:
            if self.is_repair(slot, [call]):
                yield self._edit(slot.at, [call], Size.SLIP, _DOUBT_OF_A_CONTROL)

    def _slips(
        self, slot: Slot, call: GateCall, partners: Sequence[int]
    ) -> Iterator[Sequence[GateCall]]:
        scope = slot.scope
        yield ()
        for index, argument in enumerate(call.arguments):
            yield from ([with_argument(call, index, a)] for a in angle_slips(argument, scope))
        yield from ([other] for other in reorderings(call))
        yield from ([other] for other in modifier_slips(call, scope))
        yield from ([other] for other in self.vocabulary.like(call, scope))
        fixed = [named for qubit in partners if (named := self.vocabulary.operand(qubit, slot))]
        for index, operand in enumerate(call.operands):
            slips = (with_part(operand, *slip) for slip in slips_in(operand, scope))
            is_fixed = operand.type.size is None and not _varies(operand)
            others = fixed if is_fixed else [*slips, *fixed]
            yield from ([with_operand(call, index, other)] for other in others)

    def _fitted(self, slot: Slot, at: Statement, call: GateCall, index: int) -> Iterator[Edit]:
        argument = call.arguments[index]
        for start, build in _knobs(argument, slot):

            def edited(value: Expr, build: Callable[[Expr], Expr] = build) -> list[GateCall]:
                return [with_argument(call, index, build(value))]

            if (value := self.fit(slot, edited, start)) is not None:
                is_simple = share_of_pi(value, self.accuracy) is not None
                is_as_written = is_simple == (share_of_pi(start, self.accuracy) is not None)
                calls = edited(self.written(value, slot))
                yield self._edit(at, calls, Size.REWRITE, doubt=0 if is_as_written else 1)
                return

    def fit(
        self, slot: Slot, edited: Callable[[Expr], Sequence[GateCall]], start: float
    ) -> float | None:
        """The number for which the edit is a repair, within half a turn of 0 if that will do."""
        if not self.sweep.is_continuous:
            return next((a for a in RIGHT_ANGLES if self.is_repair(slot, edited(const(a)))), None)
        offsets = (*_OFFSETS, *_MORE_OFFSETS) if slot.is_repeated else _OFFSETS
        value = fitted(
            lambda angle: self._residual(slot, edited(const(angle))),
            (start + offset for offset in offsets),
            self.sweep.threshold,
        )
        if value is None:
            return None
        turns = (math.remainder(value, 2 * math.pi), math.remainder(value, 4 * math.pi))
        return next((a for a in turns if self.is_repair(slot, edited(const(a)))), value)

    def _exchanged(self, slot: Slot, first: Statement, call: GateCall) -> Iterator[Edit]:
        """On one line, B A is written as B A B† before B, or as A† B A after A."""
        second, editor = self.editor.next.get(first), self.editor
        if not second or second.file is not first.file:
            return
        other = op_of(second, editor.places[second].scope)
        if not isinstance(other, GateCall) or not self.is_repair(
            slot, [other, call, inverted(other)]
        ):
            return
        between = first.file.text[first.end : second.start]
        edit = Edit(
            first.span.through(second.span), second.text + between + first.text, Size.REWRITE
        )
        if edit.fix is None:
            lines = f"{first.span.line} and {second.span.line}"
            edit = replace(edit, remark=f"Exchanging the gates on lines {lines} repairs it.")
            forms: list[tuple[Span, str]] = []
            if undo := self.vocabulary.inverse(other, slot.scope):
                texts = [second.text, first.text, editor.spelled(undo, second)]
                forms.append((first.span, " ".join(texts)))
            if undo := self.vocabulary.inverse(call, slot.scope):
                texts = [editor.spelled(undo, first), second.text, first.text]
                forms.append((second.span, " ".join(texts)))
            for span, text in sorted(forms, key=lambda form: "inv @" in form[1]):
                if "\n" not in text and "\r" not in text:
                    edit = replace(edit, span=span, text=text)
                    break
        yield edit

    def _edit(self, at: Statement, calls: Sequence[GateCall], size: Size, doubt: float = 0) -> Edit:
        texts = [self.editor.spelled(call, at) for call in calls]
        is_foreign = any(call.name not in self.vocabulary.uses for call in calls)
        edit = Edit(*self.editor.replacing(at, texts), size, doubt + is_foreign)
        if edit.fix is not None:
            return edit
        action = f"Writing `{texts[0]}` for" if texts else "Deleting"
        remark = f"{action} the statement that begins on line {at.span.line} repairs it."
        return replace(edit, doubt=edit.doubt + _DOUBT_WITHOUT_A_FIX, remark=remark)


def _varies(expr: Expr) -> bool:
    return any(symbol.role != "qubit" for symbol in symbols_in(expr))


def _knobs(angle: Expr, slot: Slot) -> Iterator[tuple[float, Callable[[Expr], Expr]]]:
    """The numbers in an angle that can be fitted, each with how to write the angle from it."""
    values = {real(evaluate(angle, each.context.values)) for each in slot.occurrences}
    if symbols_in(angle):
        for part in within(angle):
            if isinstance(part, Const) and isinstance(part.value, float):
                yield part.value, lambda new, part=part: with_part(angle, part, new)  # type: ignore[misc]
    if len(values) == 1:
        yield values.pop(), lambda new: new
    else:
        yield 1.0, lambda new: binary("*", new, angle)
        yield 0.0, lambda new: binary("+", angle, new)
