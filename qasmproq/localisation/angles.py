"""Fitting an angle, and writing it as a person would."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from qasmproq.passes.circuit import Matrix
from qasmproq.program.evaluation import evaluate
from qasmproq.program.nodes import Binary, Const, Expr, Unary
from qasmproq.program.symbols import Scope
from qasmproq.program.typed_nodes import binary, const, ref, unary
from qasmproq.program.types import FLOAT
from qasmproq.program.values import Values, real

_PI = Const(math.pi, "pi", type=FLOAT)
_DENOMINATORS = (*range(1, 17), *(1 << power for power in range(5, 13)))
_NUDGE = 1e-6
_MOST_STEPS = 12
# A step that leaves more than this share of the residual is not on its way to a zero.
_PROGRESS = 0.6
_STARTS_FOLLOWED = 2
_LONGEST_STEP = 1.0
_CONVERGED = 1e-22


def fitted(
    residual: Callable[[float], Matrix], starts: Iterable[float], threshold: float
) -> float | None:
    """A number at which the residual's size is below `threshold`, by Gauss-Newton steps."""
    tried = sorted(((start, residual(start)) for start in starts), key=lambda t: size(t[1]))
    for start, first in tried[:_STARTS_FOLLOWED]:
        value, here = start, first
        for _ in range(_MOST_STEPS):
            if size(here) < _CONVERGED:
                break
            slope = (residual(value + _NUDGE) - here) / _NUDGE
            step = -float(np.vdot(slope, here).real) / (size(slope) + _CONVERGED)
            # What the step would leave if the residual were linear.
            if size(here + step * slope) > max(_PROGRESS * size(here), threshold):
                break
            step = max(-_LONGEST_STEP, min(step, _LONGEST_STEP))
            if size(there := residual(value + step)) >= size(here):
                break
            value, here = value + step, there
        if size(here) < threshold:
            return value
    return None


def size(residual: Matrix) -> float:
    return float(np.vdot(residual, residual).real)


def written(value: float, accuracy: float) -> Expr:
    """A simple fraction of π, or else the shortest decimal."""
    magnitude = abs(value)
    expr: Expr
    if share := share_of_pi(magnitude, accuracy):
        expr = _PI if share.numerator == 1 else binary("*", const(share.numerator), _PI)
        expr = expr if share.denominator == 1 else binary("/", expr, const(share.denominator))
    else:
        rounded = (round(magnitude, digits) for digits in range(17))
        expr = const(next((r for r in rounded if abs(r - magnitude) < accuracy), magnitude))
    return negated(expr) if value < -accuracy else expr


def written_in(scope: Scope, values: Values, value: float, accuracy: float) -> Expr:
    """As `written`, but what is no fraction of π may be a simple multiple of a real variable."""
    for symbol, held in values.items() if share_of_pi(value, accuracy) is None else ():
        if isinstance(held, float) and scope.lookup_strictly(symbol.name) is symbol:
            name = ref(symbol)
            halves = (binary("/", name, const(divisor)) for divisor in (2, 4))
            for multiple in (name, binary("*", const(2), name), *halves):
                for expr in (multiple, negated(multiple)):
                    miss = math.remainder(real(evaluate(expr, values)) - value, math.tau)
                    if abs(miss) < accuracy:
                        return expr
    return written(value, accuracy)


def share_of_pi(value: float, accuracy: float) -> Fraction | None:
    for denominator in _DENOMINATORS:
        share = Fraction(round(value / math.pi * denominator), denominator)
        is_simple = denominator * accuracy < 0.01 and abs(share.numerator) < 64
        if is_simple and abs(share * math.pi - value) < accuracy:
            return share
    return None


def negated(expr: Expr) -> Expr:
    """With the sign in front: `-pi / 4`, and not `-(pi / 4)`."""
    match expr:
        case Unary("-", operand):
            return operand
        case Binary("*" | "/" as operator, left, right):
            return binary(operator, negated(left), right)
    return unary("-", expr)
