"""Sums, products and powers of numbers, vectors and subspaces."""

import cmath
import math
from collections.abc import Callable, Sequence

from qasmproq.diagnostics import Span, error
from qasmproq.language.values import (
    Space,
    Value,
    as_count,
    as_number,
    as_space,
    describe,
    finite,
    require_equal_widths,
    require_width,
    too_large,
)
from qasmproq.passes.product_sums import operations
from qasmproq.passes.subspace import lattice, vectors
from qasmproq.passes.subspace.rows import nothing
from qasmproq.passes.subspace.vectors import Vector
from qasmproq.passes.tolerances import NEGLIGIBLE

CONSTANTS: dict[str, complex] = {
    **dict.fromkeys(("pi", "π", "𝜋"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
    **dict.fromkeys(("im", "i", "j", "𝑖"), 1j),
}

FUNCTIONS: dict[str, Callable[[complex], complex]] = {
    "sqrt": cmath.sqrt,
    "exp": cmath.exp,
    "log": cmath.log,
    "sin": cmath.sin,
    "cos": cmath.cos,
    "tan": cmath.tan,
    "arcsin": cmath.asin,
    "arccos": cmath.acos,
    "arctan": cmath.atan,
    "floor": lambda number: complex(math.floor(number.real), math.floor(number.imag)),
    "ceiling": lambda number: complex(math.ceil(number.real), math.ceil(number.imag)),
    "real": lambda number: number.real,
    "imag": lambda number: number.imag,
}


def calculate(span: Span, function: Callable[..., complex], *arguments: complex) -> complex:
    try:
        return finite(function(*arguments), span)
    except OverflowError:
        raise too_large(span) from None
    except (ValueError, ZeroDivisionError):
        raise error(span, "this number is undefined") from None


def negate(value: Value, span: Span) -> Value:
    if isinstance(value, Space):
        raise error(span, "a subspace has no negative", "its complement is `not A`")
    return vectors.scaled(value, -1) if isinstance(value, Vector) else 0 - value


def invert(value: Value, span: Span) -> complex:
    if (number := as_number(value, span)) == 0:
        raise error(span, "division by zero")
    return finite(1 / number, span)


def remainder(dividend: Value, modulus: Value, span: Span) -> complex:
    """With the sign of the dividend, as in OpenQASM."""
    numbers = as_number(dividend, span), as_number(modulus, span)
    if any(number.imag for number in numbers):
        raise error(span, "`%` takes real numbers")
    # A quotient such as 49/49 can fall just short of its whole number.
    left, right = (
        round(n.real) if abs(n - round(n.real)) < NEGLIGIBLE else n.real for n in numbers
    )
    if right == 0:
        raise error(span, "division by zero")
    return finite(math.fmod(left, right), span)


def add(terms: Sequence[Value], spans: Sequence[Span], span: Span) -> Value:
    for term, place in zip(terms, spans, strict=True):
        if isinstance(term, Space):
            hint = "the span of two subspaces is `A or B`"
            raise error(place, "`+` and `-` take vectors, but this is a subspace", hint)
        if describe(term) != describe(terms[0]):
            hint = "put brackets around a coefficient, as in `(1 + 2im)*|0>`"
            raise error(place, f"cannot add {describe(term)} to {describe(terms[0])}", hint)
    if summands := [term for term in terms if isinstance(term, Vector)]:
        widths = [summand.width for summand in summands]
        require_equal_widths(widths, spans, "every term of a sum needs the same number of qubits")
        return operations.add(summands)
    return finite(sum(as_number(term, span) for term in terms), span)


def multiply(factors: Sequence[Value], span: Span) -> Value:
    """Numbers scale; everything else is a tensor product."""
    numbers = [factor for factor in factors if not isinstance(factor, Vector | Space)]
    states = [factor for factor in factors if isinstance(factor, Vector | Space)]
    if not states:
        return finite(math.prod(numbers), span)
    width = require_width(sum(state.width for state in states), span)
    kets = [state for state in states if isinstance(state, Vector)]
    if len(kets) == len(states):
        product = kets[0] if len(kets) == 1 else vectors.tensor(kets)
        for number in numbers:
            product = vectors.scaled(product, number)
        return product
    spaces = [as_space(state, span) for state in states]
    subspace = lattice.tensor([space.subspace for space in spaces])
    applied = any(space.applied for space in spaces)
    return Space(subspace if all(numbers) else nothing(width), applied)


def power(base: Value, exponent: Value, exponent_span: Span, span: Span) -> Value:
    if not isinstance(base, Vector | Space):
        return calculate(span, pow, base, as_number(exponent, exponent_span))
    copies = as_count(exponent, exponent_span, least=0)
    require_width(base.width * copies, span)
    # No copies make the number 1, so that `|1> * |0>^(n - 1)` holds for n = 1.
    return multiply([base] * copies, span)
