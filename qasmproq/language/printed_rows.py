"""Rows of numbers with no commas between them, as numpy prints them."""

from dataclasses import dataclass

from qasmproq.diagnostics import Span, error
from qasmproq.language.syntax import Number
from qasmproq.language.tokens import Cursor

_SIGNS = ("+", "-")


@dataclass(frozen=True)
class _Term:
    span: Span
    value: complex
    signed: bool
    imaginary: bool


def at_printed_row(cursor: Cursor, closer: str) -> bool:
    """Whether there is nothing but signed numbers up to `closer`."""
    ahead = 0
    while cursor.peek(ahead).kind != closer:
        ahead += cursor.peek(ahead).kind in _SIGNS
        if cursor.peek(ahead).kind != "number":
            return False
        ahead += 1
    return True


def parse_printed_row(cursor: Cursor) -> list[Number]:
    """numpy pads inside a complex number, so `0.5 -0.5j` is one entry, where `1 -1j` is two."""
    terms = []
    while cursor.at("number", *_SIGNS):
        terms.append(_term(cursor))
    padded = len(terms) % 2 == 0 and all(
        "." in real.span.text and _could_pair(real, imaginary)
        for real, imaginary in zip(terms[::2], terms[1::2], strict=True)
    )
    numbers: list[Number] = []
    previous = None
    for term in terms:
        touching = previous is not None and previous.span.end == term.span.start
        infix = touching or (previous is not None and term.signed and term.span.text[1].isspace())
        if previous and _could_pair(previous, term) and (padded or infix):
            numbers[-1] = Number(previous.span.through(term.span), previous.value + term.value)
        elif infix:
            raise error(term.span, "it is unclear whether an entry starts here", "use commas")
        else:
            numbers.append(Number(term.span, term.value))
        previous = term
    return numbers


def _term(cursor: Cursor) -> _Term:
    start = cursor.peek()
    sign = cursor.accept(*_SIGNS)
    value = cursor.take().value
    signed_value = -value if start.kind == "-" else value
    return _Term(cursor.since(start.span), signed_value, bool(sign), isinstance(value, complex))


def _could_pair(real: _Term, imaginary: _Term) -> bool:
    return not real.imaginary and imaginary.imaginary and imaginary.signed
