"""`--unroll`: writing out each iteration of the constant `for` loops that hold assertions."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from openqasm3 import ast

from qasmproq.diagnostics import Diagnostics, ProqError, Span, error
from qasmproq.language.parser import parse_directive
from qasmproq.language.syntax import Let, openqasm_spans
from qasmproq.source.arithmetic import NotConstant, Number, Undefined
from qasmproq.source.constants import Constants
from qasmproq.source.lexicon import TRIVIA, tokens
from qasmproq.source.program import Program
from qasmproq.source.reference import parse_header, parse_statement
from qasmproq.source.rewriting import Piece, rewritten, spliced
from qasmproq.source.scopes import DECLARATIONS, declared_name
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, LOOPS, PRAGMA, Statement, descend
from qasmproq.source.walk import Place, places

MAX_COPIES = 100_000

_INDEX = re.compile(r"\[([^\[\]{}:,]*)\]")
_NEEDS_THE_VARIABLE = re.compile(rf"{TRIVIA}(\[|(\*\*|<<|>>|[-+*/%&|^~])?=(?!=))")


def unrolled(program: Program, diagnostics: Diagnostics) -> Program:
    """Outer loops go first, which makes constants of the ranges that depend on them."""
    copies = 0
    while True:
        rewrites: dict[Span, list[Piece]] = {}
        expanded: set[Statement] = set()
        for place in places(program, {"for"}):
            loop = place.statement
            if expanded.isdisjoint(outer for outer, _ in place.enclosures):
                values = _values_to_unroll(place, diagnostics)
                if values is not None:
                    copies += len(values) * sum(1 for _ in descend([loop]))
                    if copies > MAX_COPIES:
                        message = f"unrolling makes more statements than the limit of {MAX_COPIES}"
                        raise error(loop.blocks[0].header, message, "compile without --unroll")
                    expanded.add(loop)
                    rewrites[loop.span] = list(_copies(place, values))
        if not rewrites:
            return program
        program = rewritten(program, rewrites)


def _values_to_unroll(place: Place, diagnostics: Diagnostics) -> Sequence[Number] | None:
    block = place.statement.blocks[0]
    if not any(_is_assertion(statement) for statement in descend(block.statements)):
        return None
    loop = parse_header(block.header, qasm2=False)
    assert isinstance(loop, ast.ForInLoop)
    try:
        values = Constants(place.scope).loop_values(loop)
    except (NotConstant, Undefined):
        reason = "its range is not constant"
    else:
        is_annotated = place.statement.lead < place.statement.start or any(
            not outer.braced and len(outer.statements) > 1 for _, outer in place.enclosures[-1:]
        )
        if not is_annotated and not _leaves_early(block.statements):
            return values
        reason = "it is annotated" if is_annotated else "it has a `break` or `continue`"
    diagnostics.warn(block.header, f"this loop is not unrolled, because {reason}")
    return None


def _is_assertion(statement: Statement) -> bool:
    return statement.kind == DIRECTIVE and not isinstance(parse_directive(statement.span), Let)


def _leaves_early(statements: list[Statement]) -> bool:
    return any(
        statement.kind in ("break", "continue")
        or any(b.kind not in LOOPS and _leaves_early(b.statements) for b in statement.blocks)
        for statement in statements
    )


def _copies(place: Place, values: Sequence[Number]) -> Iterator[Piece]:
    """Copies stand bare where they can, since Qiskit and Cirq have no plain `{ }` block."""
    block = place.statement.blocks[0]
    loop = parse_header(block.header, qasm2=False)
    assert isinstance(loop, ast.ForInLoop)
    name, body = loop.identifier.name, _trimmed(block.inside)
    uses = [t for span in _code_in(block.statements) for t in tokens(span) if t.text == name]
    declarations = [s for s in descend(block.statements) if s.kind in DECLARATIONS | {"for"}]
    is_substitutable = not any(
        declared_name(s.span, qasm2=False) == name for s in declarations
    ) and not any(_NEEDS_THE_VARIABLE.match(use.file.text, use.end) for use in uses)
    has_own_names = any(statement.kind in DECLARATIONS for statement in block.statements)
    is_sole_body = bool(place.enclosures) and not place.enclosures[-1][1].braced
    newline = body.file.newline + place.statement.span.indentation
    keyword = next(token for token in tokens(block.header) if token.text == "in")
    variable = body.file.text[block.header.start + len("for") : keyword.start]

    yield "{" * is_sole_body
    for value in values:
        literal = _literal(value)
        yield from ("// ", next(tokens(block.header)), f" {name} = {literal}{newline}")
        if is_substitutable:
            substitutions = dict(_substituted(use, uses, literal, place) for use in uses)
            yield f"{{{newline}" * has_own_names
            yield from spliced(body, substitutions)
            yield f"{newline}}}" * has_own_names
        else:
            yield from (f"{{{variable}= {literal}; {{{newline}", body, f"{newline}}} }}")
        yield newline
    yield "}" * is_sole_body


def _code_in(statements: list[Statement]) -> Iterator[Span]:
    """The OpenQASM in a body. In a directive, `i` may also be the imaginary unit or a name."""
    for statement in descend(statements):
        if statement.kind == DIRECTIVE:
            yield from openqasm_spans(parse_directive(statement.span))
        elif statement.blocks:
            yield from (block.header for block in statement.blocks)
        elif statement.kind not in (ANNOTATION, PRAGMA):
            yield statement.span


def _substituted(
    use: Span, uses: list[Span], literal: str, place: Place
) -> tuple[Span, list[Piece]]:
    """An index of constants becomes one number, which is all that Cirq takes."""
    text = use.file.text
    index = _INDEX.match(text, max(text.rfind("[", place.statement.start, use.start), 0))
    if index and index.end() > use.start:
        inside = Span(use.file, *index.span(1))
        pieces = spliced(inside, {other: [literal] for other in uses if inside.holds(other)})
        expression = "".join(p if isinstance(p, str) else p.text for p in pieces)
        if re.fullmatch(r"[-+*/%()\s0-9]+", expression):
            with suppress(NotConstant, Undefined, ProqError):
                return inside, [str(_integer(expression, place))]
    return use, [literal]


def _integer(expression: str, place: Place) -> int:
    if expression.strip().isdigit():
        return int(expression)
    statement = parse_statement(Span.of_text(expression), qasm2=False, after=";")
    assert isinstance(statement, ast.ExpressionStatement)
    return Constants(place.scope).integer(statement.expression)


def _literal(value: Number) -> str:
    text = repr(value).lower().replace("j", "im")
    return f"({text})" if text.startswith("-") else text


def _trimmed(span: Span) -> Span:
    text = span.text
    return Span(span.file, span.end - len(text.lstrip()), span.start + len(text.rstrip()))
