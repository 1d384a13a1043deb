"""`--unroll`: writing out each iteration of the constant `for` loops that hold assertions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from qasmproq.compiler.iterations import SEPARATOR, Iterations, label
from qasmproq.compiler.loop_variable import Substitution
from qasmproq.compiler.origins import Origins
from qasmproq.diagnostics import Diagnostics, ProqError, Span, error
from qasmproq.language.parser import parse_directive
from qasmproq.language.syntax import Let
from qasmproq.program.bodies import Enclosure, Place
from qasmproq.program.effects import effects_of_body
from qasmproq.program.evaluation import iterations
from qasmproq.program.nodes import For, symbols_in
from qasmproq.program.printer import literal, operand_text
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.types import VOID
from qasmproq.program.values import Unknown, Value, converted, number
from qasmproq.source.lexicon import tokens
from qasmproq.source.rewriting import Piece, rewritten, spliced
from qasmproq.source.tree import DIRECTIVE, LOOPS, Statement, descend

MAX_COPIES = 100_000


def unrolled(
    program: Program,
    diagnostics: Diagnostics,
    every_loop: bool = False,
    only: Sequence[Span] | None = None,
) -> Program:
    """Outer loops go first, which makes constants of the ranges that depend on them.

    With `every_loop`, those without assertions are unrolled too, as far as the limit allows.
    `only` has the loops, as they were written, outside of which nothing is unrolled.
    """
    copies = 0
    while True:
        rewrites: dict[Span, list[Piece]] = {}
        labels: dict[Span, list[str]] = {}
        ranges, origins = dict(program.unrolled), Origins(program)
        lets: dict[tuple[Enclosure, ...], list[str]] = defaultdict(list)
        for place in program.places({"for", DIRECTIVE}):
            statement, loop = place.statement, op_of(place.statement, place.scope)
            if name := _let_name(statement):
                lets[place.enclosures].append(name)
            is_inside = any(outer.span in rewrites for outer, _ in place.enclosures)
            if is_inside or not isinstance(loop, For):
                continue
            if only is not None and not any(span.holds(place.header.original) for span in only):
                continue
            is_needed = any(map(_is_assertion, descend([statement])))
            values = (
                _values_to_unroll(place, loop, diagnostics) if is_needed or every_loop else None
            )
            if values is None:
                continue
            added = len(values) * sum(1 for _ in descend([statement]))
            if not is_needed and copies + added > MAX_COPIES:
                continue
            copies += added
            if copies > MAX_COPIES:
                message = f"unrolling makes more statements than the limit of {MAX_COPIES}"
                way_out = "keep the loop's variables out of its directives"
                raise error(place.header, message, way_out if only else "compile without --unroll")
            depths = range(len(place.enclosures) + 1)
            substitution = Substitution(
                loop, (n for d in depths for n in lets[place.enclosures[:d]])
            )
            rewrites[statement.span] = list(_copies(place, loop, values, substitution))
            labels[statement.span] = [label(loop.variable, value) for value in values]
            lines = [place.header, *origins.lines(symbols_in(loop.collection))]
            ranges[statement.span.original] = [line.original for line in lines]
        if not rewrites:
            return program
        labelled = _labels_of_copies(program, labels)
        program = replace(rewritten(program, rewrites), unrolled=ranges, iterations=labelled)


def _labels_of_copies(program: Program, loops: dict[Span, list[str]]) -> dict[Span, list[str]]:
    """`Program.iterations`, once the `loops` are replaced by the iterations with these labels."""
    so_far, labels = Iterations(program), defaultdict[Span, list[str]](list)
    for place in program.places({DIRECTIVE}):
        inner = next((loops[loop.span] for loop, _ in place.enclosures if loop.span in loops), [""])
        outer = so_far.of(place)
        joined = (SEPARATOR.join(filter(None, [outer, own])) for own in inner)
        labels[place.statement.span.original] += joined
    return dict(labels)


def _values_to_unroll(place: Place, loop: For, log: Diagnostics) -> Sequence[Value] | None:
    statement = place.statement
    try:
        values = iterations(loop, {})
        for value in values[:MAX_COPIES]:
            converted(value, loop.variable.type or VOID)
    except (Unknown, ProqError):
        reason = "its range is not constant"
    else:
        is_annotated = statement.lead < statement.start or any(
            not outer.braced and len(outer.statements) > 1 for _, outer in place.enclosures[-1:]
        )
        if not is_annotated and not _leaves_early(statement.blocks[0].statements):
            return values
        reason = "it is annotated" if is_annotated else "it has a `break` or `continue`"
    log.warn(place.header, f"this loop is not unrolled, because {reason}")
    return None


def _let_name(statement: Statement) -> str | None:
    is_candidate = statement.kind == DIRECTIVE and "let" in statement.text.lower()
    directive = parse_directive(statement.span) if is_candidate else None
    return directive.name.text if isinstance(directive, Let) else None


def _is_assertion(statement: Statement) -> bool:
    return statement.kind == DIRECTIVE and not _let_name(statement)


def _leaves_early(statements: list[Statement]) -> bool:
    return any(
        statement.kind in ("break", "continue")
        or any(b.kind not in LOOPS and _leaves_early(b.statements) for b in statement.blocks)
        for statement in statements
    )


def _copies(
    place: Place, loop: For, values: Sequence[Value], substitution: Substitution
) -> Iterator[Piece]:
    """Copies stand bare where they can, since Qiskit and Cirq have no plain `{ }` block."""
    block, variable = place.statement.blocks[0], loop.variable
    body = _trimmed(block.inside)
    is_assigned = variable in effects_of_body(loop.body).writes
    needs_variable = is_assigned or substitution.is_indexed
    has_own_names = bool(loop.body.locals)
    is_sole_body = bool(place.enclosures) and not place.enclosures[-1][1].braced
    newline = body.file.newline + place.statement.span.indentation
    keyword = next(token for token in tokens(block.header) if token.text == "in")
    declaration = body.file.text[block.header.start + len("for") : keyword.start]

    yield "{" * is_sole_body
    if not values:
        # The loop's line stays traceable, since an empty range may be the bug.
        yield from ("// ", next(tokens(block.header)), f" with an empty range{newline}")
    for given in values:
        value = converted(given, variable.type or VOID)
        comment = f" {variable.name} = {operand_text(number(value))}{newline}"
        yield from ("// ", next(tokens(block.header)), comment)
        if needs_variable:
            text = literal(number(value) if variable.type and variable.type.is_integral else value)
            yield f"{{{' const' * (not is_assigned)}{declaration}= {text}; {{{newline}"
            yield from (body, f"{newline}}} }}")
        else:
            yield f"{{{newline}" * has_own_names
            yield from spliced(body, substitution.rewrites(value))
            yield f"{newline}}}" * has_own_names
        yield newline
    yield "}" * is_sole_body


def _trimmed(span: Span) -> Span:
    text = span.text
    return Span(span.file, span.end - len(text.lstrip()), span.start + len(text.rstrip()))
