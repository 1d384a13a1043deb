"""Errors of a running program, which get their place from the statement that was running."""

from collections.abc import Iterator
from contextlib import contextmanager

from qasmproq.diagnostics import Span, error
from qasmproq.source.arithmetic import NotConstant, Undefined


class Fault(Exception):
    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.message, self.hint = message, hint


@contextmanager
def faults_at(span: Span) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise error(span, fault.message, fault.hint) from None
    except Undefined as reason:
        raise error(span, f"this cannot be run: {reason}") from None
    except NotConstant as obstacle:
        raise error(span, f"this cannot be run, because it depends on {obstacle}") from None
    except RecursionError:
        hint = "if a subroutine calls itself, write it as a `while` loop"
        raise error(span, "calls or brackets are nested too deeply to follow", hint) from None
