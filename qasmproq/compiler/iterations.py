"""Telling apart the copies that unrolling makes of a directive."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span
from qasmproq.program.bodies import Place
from qasmproq.program.effects import effects_of_body
from qasmproq.program.nodes import For
from qasmproq.program.printer import literal
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Symbol
from qasmproq.program.types import VOID
from qasmproq.program.values import Value, Values, converted, number
from qasmproq.source.tree import DIRECTIVE, Statement

# A directive by the name of its file and its line, which no edit or rewriting changes.
Address = tuple[str, int]

SEPARATOR = ", "


def label(variable: Symbol, given: Value) -> str:
    value = literal(number(converted(given, variable.type or VOID)))
    return f"{variable.name}={value}"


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
            if not (iteration := self.of(place)):
                raise
            written = place.statement.span.original
            faults = () if written in self._faulty else failure.diagnostics
            self._faulty.add(written)
            named = (
                replace(fault, message=f"{fault.message} (for {iteration})") for fault in faults
            )
            raise ProqError(*named) from None


class NoSuchCheck(Exception):
    """A run came to an iteration of an unrolled loop for which no check was compiled."""


def address(place: Place) -> Address:
    span = place.statement.span
    return span.file.name, span.original.line


def copy_for(place: Place, sites: Sequence[Site], values: Values) -> Site:
    """Which of a directive's `sites` a run of the program as written has come to."""
    if not sites[0].iteration:
        return sites[0]
    loops = [op for op in _enclosing_ops(place) if isinstance(op, For)][::-1]
    now = [label(loop.variable, values[loop.variable]) for loop in loops]
    # No check depends on a variable that the body assigns to, as that is no constant.
    assigned = {
        loop.variable.name for loop in loops if loop.variable in effects_of_body(loop.body).writes
    }
    for site in sites:
        # Some loops may have stayed, so its labels need only occur among these, in their order.
        parts, rest = (site.iteration or "").split(SEPARATOR), iter(now)
        if all(part.partition("=")[0] in assigned or part in rest for part in parts):
            return site
    raise NoSuchCheck


def _enclosing_ops(place: Place) -> Iterator[object]:
    scope = place.scope
    for statement, block in reversed(place.enclosures):
        while block not in scope.bodies and scope.parent:
            scope = scope.parent
        yield op_of(statement, scope)
