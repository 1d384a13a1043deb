"""Parting a declaration from the measurement or call that initialises it."""

from qasmproq.diagnostics import Span
from qasmproq.source.lexicon import CLASSICAL_TYPES, tokens
from qasmproq.source.program import Program
from qasmproq.source.rewriting import Piece, rewritten
from qasmproq.source.scopes import declared_name
from qasmproq.source.walk import places


def with_plain_declarations(program: Program) -> Program:
    """`bit b = measure q;` becomes `bit b; b = measure q;`, so that each half can move alone."""
    rewrites: dict[Span, list[Piece]] = {}
    for place in places(program, CLASSICAL_TYPES):
        words = list(tokens(place.statement.span))
        symbols = (place.scope.lookup(word.text) for word in words)
        if any(word.text == "measure" for word in words) or any(
            symbol and symbol.statement.kind == "def" and symbol.role == "subroutine"
            for symbol in symbols
        ):
            is_sole_body = place.enclosures and not place.enclosures[-1][1].braced
            sign = next((i for i, word in enumerate(words) if word.text == "="), 0)
            if sign and not is_sole_body:
                name = words[sign - 1]
                rewrites[name] = [name, "; ", declared_name(place.statement.span, qasm2=False)]
    return rewritten(program, rewrites)
