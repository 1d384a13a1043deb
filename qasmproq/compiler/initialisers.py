"""Parting a declaration from the measurement or call that initialises it."""

from qasmproq.diagnostics import Span
from qasmproq.program.nodes import Chain
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.source.lexicon import CLASSICAL_TYPES, tokens
from qasmproq.source.rewriting import Piece, rewritten


def with_plain_declarations(program: Program) -> Program:
    """`bit b = measure q;` becomes `bit b; b = measure q;`, so that each half can move alone."""
    rewrites: dict[Span, list[Piece]] = {}
    for place in program.places(CLASSICAL_TYPES):
        op, name = op_of(place.statement, place.scope), place.scope.newest.name
        is_sole_body = place.enclosures and not place.enclosures[-1][1].braced
        if (isinstance(op, Chain) or op.has_calls) and not is_sole_body:
            declared = next(token for token in tokens(place.header) if token.text == name)
            rewrites[declared] = [declared, "; ", name]
    return rewritten(program, rewrites)
