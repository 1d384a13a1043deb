"""Classical expressions, evaluated by OpenQASM's rules: `1/2` is 0 and `2^3` is 1."""

import cmath
import math
import operator
import struct
from collections.abc import Callable
from typing import Any, cast

from openqasm3 import ast

Number = bool | int | float | complex
Lookup = Callable[[str], Number]

# Far above any index or size, and small enough that `9**9**9` is refused before it is computed.
MAX_INTEGER_BITS = 4096

BUILT_IN_CONSTANTS = {
    **dict.fromkeys(("pi", "π"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
}


class NotConstant(Exception):
    """The value is not known at compile time. The argument names what stands in the way."""


class Undefined(Exception):
    """The expression has no value, as with a division by zero. The argument says why."""


def evaluate(expression: ast.Expression, lookup: Lookup) -> Number:
    """The value of `expression`. `lookup` gives a name's value or raises NotConstant."""
    try:
        return cast(Number, _evaluate(expression, lookup))
    except ZeroDivisionError:
        raise Undefined("it divides by zero") from None
    except OverflowError:
        limits = f"{MAX_INTEGER_BITS} bits for an integer, and 1.8e308 for a float"
        raise Undefined(f"it is too large: the limit is {limits}") from None
    except RecursionError:
        raise Undefined("it goes through too many operations or constants") from None
    except (TypeError, ValueError):
        raise Undefined("an operation in it does not apply to its operands") from None


def convert(value: Number, target: ast.ClassicalType, lookup: Lookup) -> Number:
    """`value` as a variable of type `target` holds it."""
    return evaluate(ast.Cast(target, ast.Identifier("")), lambda n: lookup(n) if n else value)


def _evaluate(node: ast.Expression, lookup: Lookup) -> Any:
    match node:
        case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
            return node.value
        case ast.BitstringLiteral():
            return node.value
        case ast.ImaginaryLiteral():
            return node.value * 1j
        case ast.Identifier():
            return BUILT_IN_CONSTANTS.get(node.name) or lookup(node.name)
        case ast.UnaryExpression():
            return _UNARY[node.op.name](_evaluate(node.expression, lookup))
        case ast.BinaryExpression():
            return _BINARY[node.op.name](_evaluate(node.lhs, lookup), _evaluate(node.rhs, lookup))
        case ast.Cast():
            return _cast(_evaluate(node.argument, lookup), node.type, lookup)
        case ast.FunctionCall() if node.name.name in _FUNCTIONS:
            return _FUNCTIONS[node.name.name](*(_evaluate(a, lookup) for a in node.arguments))
        case ast.FunctionCall():
            raise NotConstant(f"`{node.name.name}`")
        case ast.IndexExpression(index=[ast.Expression() as index]):
            return (_evaluate(node.collection, lookup) >> _evaluate(index, lookup)) & 1
    raise NotConstant("an expression of this kind")


def _cast(value: Any, target: ast.ClassicalType, lookup: Lookup) -> Number:
    size = getattr(target, "size", None)
    bits = _bounded(_evaluate(size, lookup)) if size else None
    match target:
        case ast.BoolType():
            return bool(value)
        case ast.IntType():
            half = 1 << ((bits or 64) - 1)
            return (int(value) + half) % (2 * half) - half
        case ast.UintType():
            return int(value) % (1 << (bits or 64))
        case ast.BitType():
            return int(value) % (1 << (bits or 1))
        case ast.FloatType() if bits == 32:
            return float(struct.unpack("f", struct.pack("f", value))[0])
        case ast.FloatType():
            return float(value)
        case ast.AngleType():
            steps = 1 << (bits or 64)
            return round(float(value) / math.tau * steps) % steps * math.tau / steps
        case ast.ComplexType():
            return complex(value)
    raise NotConstant("a value of this type")


def _bounded(bits: int) -> int:
    if bits > MAX_INTEGER_BITS:
        raise OverflowError
    return bits


def _divide(left: Any, right: Any) -> Any:
    if isinstance(left, int) and isinstance(right, int):
        quotient = abs(left) // abs(right)
        return quotient if (left < 0) == (right < 0) else -quotient
    return left / right


def _remainder(left: Any, right: Any) -> Any:
    if isinstance(left, int) and isinstance(right, int):
        return left - right * _divide(left, right)
    return math.fmod(left, right)


def _multiply(left: Any, right: Any) -> Any:
    if isinstance(left, int) and isinstance(right, int):
        _bounded(left.bit_length() + right.bit_length())
    return left * right


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, int) and isinstance(exponent, int):
        _bounded((abs(base).bit_length() - 1) * exponent)
    return base**exponent


def _real_or_complex(name: str) -> Callable[[Any], Any]:
    return lambda value: getattr(cmath if isinstance(value, complex) else math, name)(value)


_UNARY: dict[str, Callable[[Any], Any]] = {
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": _multiply,
    "/": _divide,
    "%": _remainder,
    "**": _power,
    "<<": lambda left, right: _multiply(left, 1 << _bounded(right)),
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _real_or_complex(name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    "ln": math.log,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ceiling": lambda value: float(math.ceil(value)),
    "floor": lambda value: float(math.floor(value)),
    "mod": _remainder,
    "pow": _power,
    "popcount": int.bit_count,
    "real": lambda value: complex(value).real,
    "imag": lambda value: complex(value).imag,
}
