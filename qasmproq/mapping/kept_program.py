"""Putting checks into a program on physical qubits that the device can run as it is written."""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmproq.compiler.verbatim_boxes import verbatim_boxes
from qasmproq.manifest import BitRange
from qasmproq.mapping.check_text import CheckText
from qasmproq.mapping.native_text import verbatim
from qasmproq.mapping.obstacles import outside_boxes
from qasmproq.mapping.operations import FlatProgram, Visit
from qasmproq.output.draft import Draft
from qasmproq.output.end_register import EndRegister
from qasmproq.source.tree import DIRECTIVE


@dataclass
class KeptProgram:
    draft: Draft
    flat: FlatProgram

    def __post_init__(self) -> None:
        draft = self.draft
        self._is_for_braket = draft.target.has_one_register
        # What has to be put in a verbatim box, since the program has none.
        self._unboxed = []
        if self._is_for_braket:
            name, size = next(iter(self.flat.registers.items()), (None, 0))
            name = name or draft.names.fresh("proq_flags")
            shared = draft.program, draft.target, draft.names, draft.splicer
            draft.storage = EndRegister(*shared, name=name, own=size)
            if not any(verbatim_boxes(draft.program)):
                self._unboxed = outside_boxes(draft.program)

    def take_bits(self, visit: Visit, name: str, count: int) -> BitRange:
        user = self._unboxed[0] if self._unboxed else visit.site.place.top
        return self.draft.storage.bits(name, count, user, may_skip=False)

    def with_checks(self, texts: Sequence[CheckText]) -> str:
        draft = self.draft
        for text in texts:
            site, lines = text.check.visit.site, text.here()
            needs_box = self._is_for_braket and not self._unboxed and not site.place.enclosures
            draft.lines[site.place.statement] = verbatim(lines) if needs_box else lines
            for gate in text.gates:
                draft.provide(text.text.name_of(gate.name), gate, site)
        draft.declare()
        if self._unboxed:
            self._add_box()
        if last := [line for text in texts for line in text.last]:
            draft.splicer.append(last)
        return draft.render()

    def _add_box(self) -> None:
        draft, first, last = self.draft, self._unboxed[0], self._unboxed[-1]
        *opening, closing = verbatim([])
        if first.kind == DIRECTIVE:
            draft.lines.setdefault(first, [])[:0] = opening
        else:
            draft.splicer.insert_before(first, opening)
        if last.kind == DIRECTIVE:
            draft.lines.setdefault(last, []).append(closing)
        else:
            draft.splicer.insert_after(last, [closing])
