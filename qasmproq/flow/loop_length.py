"""How long a `for` loop is sure to be, so that one too long is refused before it starts."""

from contextlib import suppress
from weakref import WeakKeyDictionary

from qasmproq.diagnostics import ProqError, error
from qasmproq.program.bodies import Body, definition_of
from qasmproq.program.effects import effects_of_body, with_callees
from qasmproq.program.evaluation import iterations
from qasmproq.program.nodes import Assign, Call, For
from qasmproq.program.statement_parser import op_of
from qasmproq.program.values import Unknown

MAX_ROUNDS = 1 << 16

_known: WeakKeyDictionary[Body, int] = WeakKeyDictionary()


def endless() -> ProqError:
    message = f"this was stopped after {MAX_ROUNDS:,} rounds in one shot, as it seems never to end"
    return error(None, message, "check that it can be left")


def fewest_statements(body: Body) -> int:
    """In each round, with one for the round itself. None is sure if the loop may be left early."""
    if body not in _known:
        # A recursive call adds nothing that is sure.
        _known[body] = 0
        jumps = with_callees(effects_of_body(body)).jumps
        _known[body] = 0 if jumps - {"continue"} else 1 if jumps else 1 + _straight_length(body)
    return _known[body]


def _straight_length(body: Body) -> int:
    length = len(body.statements)
    for statement, scope in body:
        match op_of(statement, scope):
            case For() as loop:
                with suppress(Unknown, ProqError):
                    length += len(iterations(loop, {})) * fewest_statements(loop.body)
            case Assign(value=Call(subroutine)) if callee := definition_of(subroutine):
                length += max(0, fewest_statements(callee) - 1)
    return length
