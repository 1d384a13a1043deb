"""What an expression can stand for, and how one kind of value serves as another."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.language.limits import MAX_WIDTH
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.passes.subspace.vectors import Vector, line
from qasmproq.passes.tolerances import NEGLIGIBLE


@dataclass(frozen=True)
class Space:
    """A subspace, and whether an `apply` went into it: that fixes the order of its qubits."""

    subspace: Subspace
    applied: bool = False

    @property
    def width(self) -> int:
        return self.subspace.width


Value = complex | Vector | Space


def describe(value: Value) -> str:
    if isinstance(value, Space):
        return "a subspace"
    return "a vector" if isinstance(value, Vector) else "a number"


def count_qubits(width: int) -> str:
    return "1 qubit" if width == 1 else f"{width:,} qubits"


def as_number(value: Value, span: Span) -> complex:
    if isinstance(value, Vector | Space):
        raise error(span, f"expected a number, but this is {describe(value)}")
    return value


def as_count(value: Value, span: Span, least: int) -> int:
    """A whole number of qubits or of copies."""
    number = as_number(value, span)
    count = round(number.real)
    if abs(number - count) > NEGLIGIBLE or count < least:
        shown = f"{number:.12g}" if number.imag else f"{number.real:.12g}"
        raise error(span, f"expected a whole number of at least {least}, but this is {shown}")
    return count


def as_space(value: Value, span: Span) -> Space:
    if isinstance(value, Space):
        return value
    if isinstance(value, Vector):
        return Space(line(value))
    hint = "a state is written as a ket, such as `|01>`"
    raise error(span, "expected a vector or a subspace, but this is a number", hint)


def too_large(span: Span) -> ProqError:
    return error(span, "this number is too large: the limit is 1.8e308")


def finite(number: complex, span: Span) -> complex:
    if not cmath.isfinite(number):
        raise too_large(span)
    # A negative zero would put sqrt(-1) on the wrong side of its branch cut.
    return complex(number.real + 0.0, number.imag + 0.0)


def require_width(width: int, span: Span) -> int:
    if width > MAX_WIDTH:
        message = f"this is on more than the limit of {count_qubits(MAX_WIDTH)}"
        raise error(span, message, "split it into assertions on fewer qubits")
    return width


def require_equal_widths(widths: Sequence[int], spans: Sequence[Span], hint: str) -> None:
    for width, span in zip(widths, spans, strict=True):
        if width != widths[0]:
            message = f"this is on {count_qubits(width)}, but the first is on {widths[0]:,}"
            raise error(span, message, hint)
