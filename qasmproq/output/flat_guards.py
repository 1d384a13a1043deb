"""`--on-fail abort` for IBM's devices: no `if` is nested, and only gates stand under one.

What an aborted shot must not measure is copied to an aux qubit under the test, and that is measured
after it. So the bit reads 0 in such a shot, as if it had not been written.
"""

from collections.abc import Iterator, Sequence
from itertools import dropwhile

from qasmproq.compiler.flat_branches import NO_MEASUREMENT, NO_NESTING, way_to_more_aux
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError
from qasmproq.manifest import BitRange
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import each_bit, resets
from qasmproq.program.bodies import Place
from qasmproq.program.effects import effects
from qasmproq.program.evaluation import wires
from qasmproq.program.nodes import Measure
from qasmproq.program.statement_parser import op_of
from qasmproq.program.values import Unknown, Wire
from qasmproq.source.tree import DIRECTIVE, Statement, descend

# More qubits would read a wide register sooner, but each doubles the work of a simulator.
_MOST_COPIES = 4


class FlatGuards:
    """`alarm` is 0 until a check fails: the flags of the only one, or else a bit for them all."""

    alarm: BitRange

    def __init__(self, draft: Draft, sites: Sequence[Site]) -> None:
        self.draft, self.first, self._has_several = draft, sites[0], len(sites) > 1

    def noting(self, site: Site, flags: Sequence[BitRange], aux: Sequence[str]) -> list[str]:
        """The lines after a check that carry its failure, or an earlier one, into `alarm`."""
        draft, is_first = self.draft, site is self.first
        if not self._has_several:
            (self.alarm,) = flags
            return []
        if is_first:
            self.alarm = draft.storage.bits("proqstop_all", 1, site.place.top, may_skip=False)
        # After a failure no check runs, so at most one of these is raised.
        raised = [*flags] if is_first else [self.alarm, *flags]
        spelling = draft.spelling(site)
        flips = spelling.if_raised(raised, draft.flip(site, aux[0]))
        return [*resets(aux[:1]), *flips, spelling.measure(each_bit([self.alarm])[0], aux[0])]

    def wanted_aux(self) -> int:
        count = min(_MOST_COPIES, sum(len(_readings(place)) for place in self._places()))
        while not self.draft.settings.allows_aux(count, self.first.is_physical):
            count -= 1
        return count

    def write(self, aux: Sequence[str]) -> set[Statement]:
        """Returns the global statements after the first check that need no guard around them."""
        done, turn = set(), 0
        for place in self._places():
            statement = place.statement
            inner = {each.kind for each in descend([statement])}
            if DIRECTIVE in inner and not statement.blocks:
                continue
            has_check = any(each in self.draft.lines for each in descend([statement]))
            collapses = effects(statement, place.scope).collapses
            if aux and (readings := _readings(place)):
                copies = [aux[(turn + i) % len(aux)] for i in range(len(readings))]
                turn += len(readings)
                lines = list(self._copying(readings, copies, len(aux)))
                self.draft.splicer.replace_by_lines(statement, lines)
                done.add(statement)
            elif statement.kind == "reset" or ("if" in inner and not collapses and not has_check):
                # No result shows it, since an aborted shot measures nothing more.
                done.add(statement)
            elif collapses and statement.kind != "if":
                more_aux = f"{way_to_more_aux(self.first)}, or " * bool(_readings(place))
                self._warn(place, NO_MEASUREMENT, f"{more_aux}use --on-fail flag")
            elif "if" in inner and not has_check:
                self._warn(place, NO_NESTING, "use --on-fail flag")
        return done

    def _places(self) -> list[Place]:
        body, top = self.draft.program.body, self.first.place.top
        later = list(dropwhile(lambda pair: pair[0] is not top, body))[1:]
        return [Place(statement, scope, ()) for statement, scope in later]

    def _copying(
        self, readings: list[tuple[Wire, Wire]], copies: list[str], at_once: int
    ) -> Iterator[str]:
        draft, spelling = self.draft, self.draft.spelling(self.first)
        for start in range(0, len(readings), at_once):
            batch = list(zip(readings[start : start + at_once], copies[start:], strict=False))
            yield from resets(copy for _, copy in batch)
            gates = [g for (qubit, _), c in batch for g in draft.copy(self.first, str(qubit), c)]
            yield from spelling.guarded([self.alarm], gates)
            yield from (spelling.measure(str(bit), copy) for (_, bit), copy in batch)

    def _warn(self, place: Place, rule: str, hint: str) -> None:
        message = f"{rule}, which is where --on-fail abort puts this"
        self.draft.diagnostics.warn(place.header, message, hint)


def _readings(place: Place) -> list[tuple[Wire, Wire]]:
    """Each qubit with its bit, if the statement is a plain measurement."""
    if "measure" not in place.statement.text:
        return []
    op = op_of(place.statement, place.scope)
    if not isinstance(op, Measure) or op.target is None:
        return []
    try:
        qubits, bits = wires(op.operand, {}).items, wires(op.target, {}).items
    except (Unknown, ProqError):
        return []
    is_named = all(bit.symbol.declaration for bit in bits)
    return list(zip(qubits, bits, strict=True)) if is_named and len(qubits) == len(bits) else []
