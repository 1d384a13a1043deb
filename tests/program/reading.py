"""Loading a few lines as a typed program."""

from qasmproq.diagnostics import Diagnostics, SourceFile, Span
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import parse_expression


def loaded(source):
    diagnostics = Diagnostics()
    program = Program.load(SourceFile("in.qasm", source), [], diagnostics)
    diagnostics.raise_errors()
    return program


def expression(text, scope):
    return parse_expression(Span.of_text(text), scope)
