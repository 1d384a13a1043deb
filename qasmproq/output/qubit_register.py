"""Putting aux qubits at the end of the program's register, as Braket's devices take only one."""

import re
from collections.abc import Iterator, Sequence

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.output.draft import Draft
from qasmproq.program.evaluation import known
from qasmproq.program.expression_parser import resolved
from qasmproq.program.nodes import Index, Opaque, Ref, within
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import expressions_of
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import integer

_LITERAL_INDEX = re.compile(r"\s*\[\s*([0-9]{1,9})\s*\]")


def widened_register(
    draft: Draft, sites: Sequence[Site], count: int, log: Diagnostics
) -> list[str] | None:
    """The names of the added qubits, or None if adding them could change what the program means."""
    declared = [symbol for symbol in draft.program.body.locals if symbol.role == "qubit"]
    if len(declared) != 1 or declared[0].declaration is None:
        return None
    register, statement = declared[0], declared[0].declaration.statement
    size = resolved(register).size or 0
    doubts = [site.syntax.span for site in sites if not site.has_fixed_qubits]
    doubts += _open_uses(draft.program, register, size) if size > 0 else [statement.span]
    if doubts:
        message = "Braket's devices take one qubit register, but aux qubits cannot join this one"
        log.warn(doubts[0], message, f"name each qubit by a number, as in `{register.name}[0]`")
        return None
    draft.splicer.replace(statement.span, f"qubit[{size + count}] {register.name};")
    return [f"{register.name}[{size + index}]" for index in range(count)]


def _open_uses(program: Program, register: Symbol, size: int) -> Iterator[Span]:
    """Those that do not name one qubit by a constant that counts from the start."""
    for place in program.places():
        if register.name not in place.statement.text or plain_gate(place.statement, place.scope):
            continue
        for span, node in expressions_of(place.statement, place.scope):
            parts = list(within(node))
            indices = {id(part.base): part.subscripts for part in parts if isinstance(part, Index)}
            for use in parts:
                if not isinstance(use, Ref) or use.symbol is not register:
                    continue
                first, *others = indices.get(id(use), [use])
                index = known(first, {}) if first.type.is_integral and not others else None
                if isinstance(node, Opaque):
                    # Braket's pragmas are not parsed.
                    literal = _LITERAL_INDEX.match(span.text, use.end)
                    index = int(literal[1]) if literal else None
                if index is None or not 0 <= integer(index) < size:
                    yield use.span_in(span)
