"""Which statements run an assertion through a subroutine, and handing aux qubits down to it."""

from collections.abc import Iterable

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.output.splice import Splicer
from qasmproq.program.bodies import RESULT, definition_of
from qasmproq.program.nodes import Call, within
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import expressions_of
from qasmproq.program.symbols import Symbol
from qasmproq.source.lexicon import tokens
from qasmproq.source.tree import Statement, descend


class Subroutines:
    """Knows only the subroutines that hold an assertion, or call one that does."""

    def __init__(self, program: Program, sites: Iterable[Site]) -> None:
        self._sites: dict[Symbol, dict[Site, None]] = {}
        self._symbols: dict[Statement, Symbol] = {}
        self._calls: dict[Statement, list[tuple[Symbol, Span]]] = {}
        inside = [site for site in sites if site.place.top.kind == "def"]
        for place in program.places() if inside else ():
            if not plain_gate(place.statement, place.scope):
                self._calls[place.statement] = [
                    (part.subroutine, part.span_in(span))
                    for span, node in expressions_of(place.statement, place.scope)
                    for part in {id(each): each for each in within(node)}.values()
                    if isinstance(part, Call)
                ]
        # A subroutine can only call earlier ones and itself, so one pass is enough.
        for place in program.places({"def"}) if inside else ():
            own = [site for site in inside if site.place.top is place.statement]
            if reached := dict.fromkeys([*own, *self.sites_called_by(place.statement)]):
                self._symbols[place.statement] = place.scope.newest
                self._sites[place.scope.newest] = reached
        self.definitions = list(self._symbols)

    def sites_called_by(self, statement: Statement) -> list[Site]:
        """The assertions that a statement, or one that it holds, reaches through calls."""
        inner = descend([statement]) if self._sites else ()
        called = (symbol for each in inner for symbol, _ in self._calls.get(each, ()))
        return list({site: None for symbol in called for site in self._sites.get(symbol, ())})

    def calls_in(self, statement: Statement) -> list[Span]:
        """Its own, and not those in its blocks."""
        return [span for symbol, span in self._calls.get(statement, ()) if symbol in self._sites]

    def result_type(self, definition: Statement) -> str | None:
        body = definition_of(self._symbols[definition])
        result = body.start.lookup(RESULT) if body else None
        words = list(tokens(result.declaration.span)) if result and result.declaration else []
        return words[0].through(words[-1]).text if words else None

    def pass_down(self, register: str, size: int, splicer: Splicer) -> None:
        """Adds `register` as the last parameter of these subroutines, and to every call."""
        for definition in self.definitions:
            _append(f"qubit[{size}] {register}", definition.blocks[0].header, splicer)
        for statement in self._calls:
            for call in self.calls_in(statement):
                _append(register, call, splicer)


def _append(item: str, text: Span, splicer: Splicer) -> None:
    """To the list in the first round brackets of `text`."""
    depth, previous = 0, text
    for token in tokens(text):
        depth += (token.text == "(") - (token.text == ")")
        if token.text == ")" and not depth:
            separator = {"(": "", ",": " "}.get(previous.text, ", ")
            splicer.replace(Span(text.file, token.start, token.start), separator + item)
            return
        previous = token
