"""The places between the statements of a program where an assertion may stand."""

from dataclasses import dataclass

from openqasm3 import ast, parse

from qasmproq.source.lexicon import tokens
from qasmproq.source.outline import flatten
from qasmproq.source.tree import ANNOTATION, PRAGMA, descend
from tests.outlines import marker

_WITHOUT_STATEMENTS = ("gate", "cal", "defcal", "include", "switch")


@dataclass(frozen=True)
class Boundary:
    """`qubit` is in scope there. A body without braces only takes an annotation."""

    offset: int
    qubit: str
    is_braced: bool = True

    def assertion(self):
        opening = "#pragma proq " if self.is_braced else "@proq."
        return f"{opening}assert at{self.offset}: {self.qubit} in |+>"

    def stand_in(self):
        return marker(self.offset, self.qubit) if self.is_braced else self.assertion()


def with_lines_at(text, boundaries, line_for):
    for boundary in reversed(boundaries):
        text = f"{text[: boundary.offset]}\n{line_for(boundary)}\n{text[boundary.offset :]}"
    return text


def boundaries_of(program):
    """In order. There are none before the first qubit, nor beside a Braket result pragma."""
    statements = list(descend(program.statements))
    if any(s.kind == PRAGMA and s.text.split()[1:3] == ["braket", "result"] for s in statements):
        return []
    code = (s for s in statements if not s.blocks and s.kind not in (ANNOTATION, PRAGMA))
    words = (token.text for statement in code for token in tokens(statement.span))
    physical = next((word for word in words if word[0] == "$"), None)
    return list(_among(program.statements, physical, program.qasm2))


def _among(statements, qubit, is_qasm2):
    for statement in statements:
        # The `if` of OpenQASM 2 governs one operation.
        for block in () if is_qasm2 else statement.blocks:
            if block.kind not in _WITHOUT_STATEMENTS:
                yield from _inside(block, _parameter(block) if block.kind == "def" else qubit)
        for declaration in flatten([statement]):
            qubit = _declared(declaration) or qubit
        if qubit and statement.kind != ANNOTATION:
            yield Boundary(statement.end, qubit)


def _inside(block, qubit):
    if qubit:
        yield Boundary(block.inside.start, qubit, block.braced)
        inner = _among(block.statements, qubit, is_qasm2=False)
        yield from (b for b in inner if block.braced or b.offset < block.inside.end)


def _declared(statement):
    if statement.kind not in ("qreg", "qubit"):
        return None
    words = [token.text for token in tokens(statement.span)]
    return words[-2 if words[1] == "[" else 1] + "[0]" * ("[" in words)


def _parameter(definition):
    for argument in parse(definition.header.text + " {}").statements[0].arguments:
        if isinstance(argument, ast.QuantumArgument):
            return argument.name.name + "[0]" * bool(argument.size)
    return None
