"""Operators and built-in functions, by OpenQASM's rules: `1/2` is 0 and `2^3` is 1."""

import cmath
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from qasmproq.diagnostics import error
from qasmproq.program.types import (
    BOOL,
    COMPARISONS,
    COMPLEX,
    FLOAT,
    INT,
    MAX_INTEGER_BITS,
    SHIFTS,
    VOID,
    Type,
    binary_type,
    unary_type,
)
from qasmproq.program.values import (
    Array,
    Bits,
    Duration,
    Pending,
    Value,
    Wires,
    Word,
    converted,
    integer,
    number,
    type_of,
    with_pattern,
)

CONSTANTS = {
    **dict.fromkeys(("pi", "π"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
}
# The function for `a ** b % m`, which never forms the power. No program can spell its name.
MODULAR_POWER = "** %"


def unary(symbol: str, value: Value) -> Value:
    kind = unary_type(symbol, type_of(value))
    if isinstance(value, Duration):
        return value
    if kind == BOOL:
        return not number(value)
    function = operator.neg if symbol == "-" else operator.invert
    if kind.is_pattern:
        return with_pattern(kind, function(_pattern(value)))
    return _computed(function, number(value))


def binary(symbol: str, left: Value, right: Value) -> Value:
    """Any operator but `&&` and `||`, which may leave their right side alone."""
    if symbol in COMPARISONS:
        return _compared(symbol, left, right)
    if isinstance(left, Duration) or isinstance(right, Duration):
        return Duration()
    kind, function = binary_type(symbol, type_of(left), type_of(right)), _BINARY[symbol]
    if not kind.is_pattern:
        return _computed(function, number(left), number(right))
    if symbol in SHIFTS:
        right = min(integer(right), kind.width)
    elif _is_angle(left) and _is_angle(right):
        wide = Type("angle", kind.width)
        left, right = converted(left, wide), converted(right, wide)
    return with_pattern(kind, integer(_computed(function, _pattern(left), _pattern(right))))


def builtin(name: str, arguments: Sequence[Value]) -> Value:
    match name, arguments:
        case "rotl" | "rotr", [Bits() | Word() as value, distance]:
            left = (integer(distance) if name == "rotl" else -integer(distance)) % (
                value.width or 1
            )
            rotated = value.pattern << left | value.pattern >> value.width - left
            return with_pattern(type_of(value), rotated)
        case "popcount", [Bits() | Word() as value]:
            return value.pattern.bit_count()
        case "sizeof", [Array(items) | Bits(items) | Wires(items)]:
            return len(items)
        case "durationof", _:
            return Duration()
    if name not in FUNCTIONS:
        hint = "an `extern` runs only on its vendor's machine; write it as a `def`"
        raise error(None, f"the function `{name}` has no definition to simulate", hint)
    return _computed(FUNCTIONS[name], *map(number, arguments))


def builtin_type(name: str, arguments: Sequence[Type]) -> Type:
    match name, arguments:
        case "rotl" | "rotr", [first, _]:
            return first
        case "popcount" | "sizeof", _:
            return INT
        case "mod" | "pow", [left, right]:
            return binary_type("%", left, right)
        case _, [_, *_] if name == MODULAR_POWER:
            return INT if all(kind.is_integral for kind in arguments) else FLOAT
        case "real" | "imag", _:
            return FLOAT
    if name not in FUNCTIONS:
        return VOID
    return COMPLEX if any(kind.kind == "complex" for kind in arguments) else FLOAT


def _compared(symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("==", "!=") and (_differ(left, right) or _differ(right, left)):
        return symbol == "!="
    if angles := [type_of(side) for side in (left, right) if _is_angle(side)]:
        wide = max(angles, key=lambda kind: kind.width)
        left, right = (_pattern(converted(side, wide)) for side in (left, right))
    return _computed(_BINARY[symbol], number(left), number(right))


def _differ(bits: Value, other: Value) -> bool:
    """Whether the bits that are known settle it, so that `c == 0` need not read all of `c`."""
    if not isinstance(bits, Bits) or not type_of(other).is_integral:
        return False
    pattern = integer(other)
    return bool(pattern >> bits.width) or any(
        not isinstance(bit, Pending) and bit != pattern >> index & 1
        for index, bit in enumerate(bits.items)
    )


def _is_angle(value: Value) -> bool:
    return isinstance(value, Word) and value.type.kind == "angle"


def _pattern(value: Value) -> int:
    return value.pattern if isinstance(value, Word) and _is_angle(value) else integer(value)


def _computed(function: Callable[..., Any], *operands: Any) -> Value:
    try:
        result: Value = function(*operands)
    except ZeroDivisionError:
        raise error(None, "this divides by zero") from None
    except OverflowError:
        limits = f"{MAX_INTEGER_BITS} bits for an integer, and 1.8e308 for a float"
        raise error(None, f"a number here is too large: the limit is {limits}") from None
    except (TypeError, ValueError):
        shown = " and ".join(f"{operand:.6g}" for operand in map(_shortened, operands))
        raise error(None, f"an operation here does not apply to {shown or 'nothing'}") from None
    return result


def _shortened(operand: Any) -> Any:
    return math.inf if isinstance(operand, int) and operand.bit_length() > 1000 else operand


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


def _modular_power(base: Any, exponent: Any, modulus: Any) -> Any:
    is_whole = all(isinstance(each, int) for each in (base, exponent, modulus))
    if not is_whole or exponent < 0:
        return _remainder(_power(base, exponent), modulus)
    sign = -1 if base < 0 and exponent % 2 else 1
    return sign * pow(_remainder(abs(base), modulus), exponent, abs(modulus))


def _shift_left(pattern: int, distance: int) -> int:
    _bounded(distance)
    return pattern << distance


def _real_or_complex(name: str) -> Callable[[Any], Any]:
    return lambda value: getattr(cmath if isinstance(value, complex) else math, name)(value)


_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": _multiply,
    "/": _divide,
    "%": _remainder,
    "**": _power,
    "<<": _shift_left,
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _real_or_complex(name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    "ln": math.log,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ceiling": lambda value: float(math.ceil(value)),
    "floor": lambda value: float(math.floor(value)),
    "mod": _remainder,
    "pow": _power,
    MODULAR_POWER: _modular_power,
    "popcount": int.bit_count,
    "real": lambda value: complex(value).real,
    "imag": lambda value: complex(value).imag,
}
