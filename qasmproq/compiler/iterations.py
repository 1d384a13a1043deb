"""Telling apart the copies that unrolling makes of a directive."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span
from qasmproq.program.bodies import Place
from qasmproq.program.evaluation import iterations
from qasmproq.program.nodes import For
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.values import Unknown, Values, number
from qasmproq.source.tree import DIRECTIVE, Statement

# A directive by the name of its file and its line, which no edit or rewriting changes.
Address = tuple[str, int]


class Iterations:
    """The iteration that each directive of a program stands in, as in `i=0, k=3`."""

    def __init__(self, program: Program) -> None:
        self._labels: dict[Statement, str] = {}
        self._faulty: set[Span] = set()
        copies = Counter[Span]()
        for place in program.places({DIRECTIVE}) if program.iterations else ():
            written = place.statement.span.original
            if labels := program.iterations.get(written):
                self._labels[place.statement] = labels[copies[written]]
                copies[written] += 1

    def of(self, place: Place) -> str | None:
        return self._labels.get(place.statement) or None

    @contextmanager
    def named_in_errors(self, place: Place) -> Iterator[None]:
        """Of the copies of one directive, only the first faulty one is reported."""
        try:
            yield
        except ProqError as failure:
            if not (label := self.of(place)):
                raise
            written = place.statement.span.original
            faults = () if written in self._faulty else failure.diagnostics
            self._faulty.add(written)
            named = (replace(fault, message=f"{fault.message} (for {label})") for fault in faults)
            raise ProqError(*named) from None


class NoSuchCheck(Exception):
    """A run came to an iteration of an unrolled loop for which no check was compiled."""


def address(place: Place) -> Address:
    span = place.statement.span
    return span.file.name, span.original.line


def copy_for(place: Place, sites: Sequence[Site], values: Values) -> Site:
    """Which of a directive's `sites` a run of the program as written has come to, at `place`."""
    if not sites[-1].copy:
        return sites[0]
    loops = [op for op in _enclosing_ops(place) if isinstance(op, For)]
    for site, iteration in zip(sites, _iterations(loops, {}), strict=False):
        if all(number(values[symbol]) == number(value) for symbol, value in iteration.items()):
            return site
    raise NoSuchCheck


def _enclosing_ops(place: Place) -> Iterator[object]:
    scope = place.scope
    for statement, block in reversed(place.enclosures):
        while block not in scope.bodies and scope.parent:
            scope = scope.parent
        yield op_of(statement, scope)


def _iterations(loops: list[For], values: Values) -> Iterator[Values]:
    """In the order in which they were unrolled. `loops` has the innermost first."""
    if not loops:
        yield values
        return
    *inner, loop = loops
    try:
        course = [{**values, loop.variable: value} for value in iterations(loop, values)]
    except Unknown:
        course = [dict(values)]
    for own in course:
        yield from _iterations(inner, own)
