"""Calling the standard gates by Braket's names for them, since its devices take no `include`."""

from dataclasses import replace

from qasmproq.diagnostics import Span
from qasmproq.program.effects import effects
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.program import Program
from qasmproq.source.outline import includes_standard_gates
from qasmproq.source.rewriting import Piece, rewritten
from qasmproq.source.tree import PLAIN, descend


def with_braket_names(program: Program) -> Program:
    """Without the library. It stays as it is unless each gate that it calls is one of Braket's."""
    includes = [s for s in descend(program.statements) if s.kind == "include"]
    if len(includes) != 1 or includes[0].blocks or not includes_standard_gates(includes[0]):
        return program
    rewrites: dict[Span, list[Piece]] = {includes[0].span: []}
    for place in program.places():
        statement = place.statement
        for name in () if statement.blocks else effects(statement, place.scope).gates:
            theirs = LIBRARY[name].braket if name in LIBRARY else None
            if theirs is None or program.body.end.declares(theirs):
                return program
            if theirs != name:
                if statement.kind != PLAIN:
                    return program
                span = Span(statement.file, statement.start, statement.start + len(name))
                rewrites[span] = [theirs]
    return replace(rewritten(program, rewrites), unread={})
