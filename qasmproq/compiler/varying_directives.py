"""Directives that mean something else in each iteration, so that their loops must be unrolled."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from qasmproq.diagnostics import Diagnostic, Span
from qasmproq.program.bodies import Place
from qasmproq.source.lexicon import WORD

_ADD_UNROLL = "add --unroll, which gives each iteration of a constant loop its own check"


def loops_to_unroll(directives: Iterable[Place], faults: Iterable[Diagnostic]) -> list[Span]:
    """The outermost `for` around each faulty directive that uses a name from inside it."""
    lines = {(f.span.file, f.span.line) for f in faults if f.span and f.severity == "error"}
    loops: dict[Span, None] = {}
    for place in directives if lines else ():
        loop = next((outer.span for outer, _ in place.enclosures if outer.kind == "for"), None)
        written = place.statement.span.original
        if loop and (written.file, written.line) in lines and _uses_name_from(loop, place):
            loops[loop.original] = None
    return list(loops)


def with_unroll_hints(
    faults: Iterable[Diagnostic], remaining: Iterable[Diagnostic]
) -> Iterator[Diagnostic]:
    """`remaining` are the faults after unrolling. A line has one error for all that it cures."""
    uncured, hinted = {fault.span for fault in remaining if fault.severity == "error"}, set()
    for fault in faults:
        if fault.severity != "error" or not fault.span or fault.span in uncured:
            yield fault
        elif (line := (fault.span.file, fault.span.line)) not in hinted:
            hinted.add(line)
            yield replace(fault, hint=_ADD_UNROLL)


def _uses_name_from(loop: Span, place: Place) -> bool:
    symbols = map(place.scope.lookup, re.findall(WORD, place.statement.text))
    return any(s and s.declaration and loop.holds(s.declaration.span) for s in symbols)
