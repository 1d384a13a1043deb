"""The qubits that an assertion lists, checked to be distinct and in range."""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from qasmproq.diagnostics import Diagnostics, ProqError, Span, error
from qasmproq.program.bodies import Place
from qasmproq.program.evaluation import iterations
from qasmproq.program.linear_index import LinearIndex
from qasmproq.program.nodes import For
from qasmproq.program.operands import Qubit, resolve_operand
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.types import VOID
from qasmproq.program.values import Unknown, Value, Values, converted
from qasmproq.source.tree import BRANCHES, descend

# Loops with more iterations than this are checked in their first and last only.
_MAX_ITERATIONS_CHECKED = 2000


def listed_qubits(operands: Sequence[Span], place: Place) -> list[Qubit]:
    qubits = _distinct_qubits(operands, place.scope, {})
    if any(_may_vary(qubit, place.scope) for qubit in qubits):
        _check_each_iteration(partial(_distinct_qubits, operands, place.scope), place)
    return qubits


def mentioned_qubits(operands: Sequence[Span], place: Place) -> list[Qubit]:
    """Operands may overlap, as in a condition, if they do so alike in every iteration."""

    def resolved(values: Values) -> list[tuple[Qubit, Span]]:
        return [(q, span) for span in operands for q in resolve_operand(span, place.scope, values)]

    def require_same_overlap(values: Values) -> None:
        seen: dict[Qubit, Qubit] = {}
        for (written, span), (qubit, _) in zip(mentions, resolved(values), strict=True):
            if (first := seen.setdefault(qubit, written)) != written:
                message = f"`{first.text}` and `{written.text}` are the same qubit"
                raise error(span, message, "add --unroll, which gives each round its own check")

    mentions = resolved({})
    if any(_may_vary(qubit, place.scope) for qubit, _ in mentions):
        _check_each_iteration(require_same_overlap, place)
    return list(dict.fromkeys(qubit for qubit, _ in mentions))


def _may_vary(qubit: Qubit, scope: Scope) -> bool:
    symbol = scope.lookup(qubit.register)
    return isinstance(qubit.index, LinearIndex) or bool(symbol and symbol.role == "alias")


def _distinct_qubits(operands: Sequence[Span], scope: Scope, values: Values) -> list[Qubit]:
    faults = Diagnostics()
    qubits: dict[Qubit, None] = {}
    for operand in operands:
        with faults.collecting():
            for qubit in resolve_operand(operand, scope, values):
                if qubit in qubits:
                    raise error(operand, f"`{qubit.text}` is listed twice", "list each qubit once")
                qubits[qubit] = None
    faults.raise_errors()
    return list(qubits)


def _check_each_iteration(check: Callable[[Values], object], place: Place) -> None:
    """A condition may keep a faulty iteration from the check, so then all must be faulty."""
    faults = []
    rounds = _iterations(place.scope)
    for values in rounds:
        try:
            check(values)
        except ProqError as fault:
            faults.append(fault.diagnostics[0])
    if faults and (len(faults) == len(rounds) or not _is_conditional(place)):
        message = f"in one iteration of the loop, {faults[0].message}"
        raise ProqError(replace(faults[0], message=message))


def _iterations(scope: Scope) -> list[Values]:
    """Values for the variables of those enclosing loops whose ranges are constant."""
    ranges: dict[Symbol, Sequence[Value]] = {}
    for symbol in scope.symbols():
        declaration = symbol.declaration
        if symbol.role == "loop variable" and declaration and declaration.before.parent:
            loop = op_of(declaration.statement, declaration.before.parent)
            with suppress(Unknown, ProqError):
                if isinstance(loop, For) and not symbol.fault:
                    ranges[symbol] = iterations(loop, {})
    if math.prod(map(len, ranges.values())) > _MAX_ITERATIONS_CHECKED:
        ranges = {symbol: [*values[:1], *values[-1:]] for symbol, values in ranges.items()}
    combinations = itertools.islice(itertools.product(*ranges.values()), _MAX_ITERATIONS_CHECKED)
    return [
        {s: converted(value, s.type or VOID) for s, value in zip(ranges, values, strict=True)}
        for values in combinations
    ]


def _is_conditional(place: Place) -> bool:
    exits = ("break", "continue", "return", "end")
    return place.is_within(BRANCHES | {"while"}) or any(
        statement.kind in exits for statement in descend([place.top])
    )
