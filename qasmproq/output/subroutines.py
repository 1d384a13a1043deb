"""Which statements run an assertion through a subroutine, and handing aux qubits down to it."""

import re
from collections.abc import Iterable, Iterator

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.output.splice import Splicer
from qasmproq.source.lexicon import COMMENT, STRING, TRIVIA, WORD, tokens
from qasmproq.source.program import Program
from qasmproq.source.scopes import declared_name
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Statement, descend

_CALL = re.compile(rf"{COMMENT}|{STRING}|(?<!\w)({WORD}){TRIVIA}\(")


class Subroutines:
    """Knows only the subroutines that hold an assertion, or call one that does."""

    def __init__(self, program: Program, sites: Iterable[Site]) -> None:
        self._program = program
        self._sites: dict[str, dict[Site, None]] = {}
        self.definitions: list[Statement] = []
        inside = [site for site in sites if site.place.top.kind == "def"]
        candidates = [s for s in program.top_level() if s.kind == "def"] if inside else []
        # A subroutine can only call earlier ones and itself, so one pass is enough.
        for definition in candidates:
            own = [site for site in inside if site.place.top is definition]
            if reached := dict.fromkeys([*own, *self.sites_called_by(definition)]):
                self._sites[declared_name(definition.blocks[0].header, qasm2=False)] = reached
                self.definitions.append(definition)

    def sites_called_by(self, statement: Statement) -> list[Site]:
        """The assertions that a statement, or one that it holds, reaches through calls."""
        names = (name.text for span in _code_of([statement]) for name in self.calls_in(span))
        return (
            list({site: None for name in names for site in self._sites[name]})
            if self._sites
            else []
        )

    def calls_in(self, span: Span) -> Iterator[Span]:
        for match in _CALL.finditer(span.file.text, span.start, span.end):
            if match[1] in self._sites:
                yield Span(span.file, *match.span(1))

    def pass_down(self, register: str, size: int, splicer: Splicer) -> None:
        """Adds `register` as the last parameter of these subroutines, and to every call."""
        headers = {definition.blocks[0].header for definition in self.definitions}
        for span in _code_of(self._program.statements) if headers else ():
            addition = f"qubit[{size}] {register}" if span in headers else register
            for name in self.calls_in(span):
                last, closing = _end_of_arguments(Span(span.file, name.end, span.end))
                separator = {"(": "", ",": " "}.get(last.text, ", ")
                splicer.replace(Span(span.file, closing.start, closing.start), separator + addition)


def _code_of(statements: Iterable[Statement]) -> Iterator[Span]:
    for statement in descend(statements):
        if statement.kind not in (ANNOTATION, DIRECTIVE, PRAGMA, "include"):
            yield from [block.header for block in statement.blocks] or [statement.span]


def _end_of_arguments(rest: Span) -> tuple[Span, Span]:
    """The bracket that closes the one `rest` starts with, after the token before it."""
    depth, previous = 0, rest
    for token in tokens(rest):
        depth += (token.text == "(") - (token.text == ")")
        if not depth:
            return previous, token
        previous = token
    raise AssertionError("the syntax check lets no open bracket through")
