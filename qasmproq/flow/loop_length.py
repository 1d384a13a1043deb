"""How long a `for` loop is sure to be, so that one too long is refused before it starts."""

from contextlib import suppress
from weakref import WeakKeyDictionary

from qasmproq.diagnostics import ProqError
from qasmproq.program.bodies import Body
from qasmproq.program.effects import effects_of_body, with_callees
from qasmproq.program.evaluation import iterations
from qasmproq.program.nodes import For
from qasmproq.program.statement_parser import op_of
from qasmproq.program.values import Unknown

_known: WeakKeyDictionary[Body, int] = WeakKeyDictionary()


def fewest_statements(body: Body) -> int:
    """In each round, with one for the round itself. None is sure if the loop may be left early."""
    if body not in _known:
        jumps = with_callees(effects_of_body(body)).jumps
        _known[body] = 0 if jumps - {"continue"} else 1 if jumps else 1 + _straight_length(body)
    return _known[body]


def _straight_length(body: Body) -> int:
    length = len(body.statements)
    for statement, scope in body:
        if statement.kind == "for" and isinstance(loop := op_of(statement, scope), For):
            with suppress(Unknown, ProqError):
                length += len(iterations(loop, {})) * fewest_statements(loop.body)
    return length
