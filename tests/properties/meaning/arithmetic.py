"""The oracle's classical values, and what operators, casts and functions make of them."""

import cmath
import math
import operator
from typing import NamedTuple

import numpy as np

from tests.properties.meaning.tree import BOOL, COMPLEX, FLOAT, INT, UINT, Type

# Arithmetic is exact below this, in any implementation with 64-bit integers.
LARGEST_INTEGER = 2**62
# Below this, rounding stays far under the 1e-8 to which probabilities are compared.
LARGEST_REAL = 1e4
# Nearer to a boundary than this, rounding could decide the side.
MARGIN = 1e-5

PATTERNS = ("bit", "uint", "angle")
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
SHIFTS = {"<<": operator.lshift, ">>": operator.rshift}
ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
REAL_FUNCTIONS = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "floor": lambda x: _whole(x, math.floor),
    "ceiling": lambda x: _whole(x, math.ceil),
}


class UndefinedError(Exception):
    """The program does something that right implementations may disagree on."""


class Value(NamedTuple):
    """Bits and angles hold their pattern as an int, arrays their values, qubits their numbers."""

    type: Type
    raw: object


def require(is_defined):
    if not is_defined:
        raise UndefinedError


def literal(value):
    if isinstance(value, str):
        return Value(Type("bit", len(value)), int(value, 2))
    return Value({bool: BOOL, int: INT, float: FLOAT, complex: COMPLEX}[type(value)], value)


def zero(type):
    if type.shape:
        return Value(type, (zero(type._replace(shape=type.shape[1:])),) * type.shape[0])
    return convert(literal(0), type)


def number(value):
    """The value as a float or a complex. An angle is in [0, 2 pi)."""
    if value.type.kind == "angle":
        return math.tau * value.raw / 2**value.type.bits
    require(abs(value.raw) < LARGEST_REAL)
    return value.raw if value.type.kind == "complex" else float(value.raw)


def convert(value, type):
    """What a cast, a store, an argument and a return all do."""
    if type.shape:
        inner = type._replace(shape=type.shape[1:])
        return Value(type, tuple(convert(item, inner) for item in value.raw))
    match type.kind:
        case "qubit":
            return Value(type, value.raw)
        case "bool":
            return binary(value, "!=", Value(value.type, 0))
        case "float":
            return Value(
                type, float(np.float32(number(value)) if type.width == 32 else number(value))
            )
        case "complex":
            return Value(type, complex(number(value)))
        case "angle":
            return wrap(_angle_pattern(value, type.bits), type)
    return wrap(_whole(value.raw, math.trunc) if value.type.kind == "float" else value.raw, type)


def wrap(whole, type):
    pattern = whole % 2**type.bits
    is_negative = type.kind == "int" and pattern >> type.bits - 1
    return Value(type, pattern - 2**type.bits if is_negative else pattern)


def _angle_pattern(value, bits):
    if value.type.kind in ("angle", "bit"):
        return (value.raw << bits) >> value.type.bits
    steps = number(value) / math.tau * 2**bits
    require(abs(steps % 1 - 0.5) > MARGIN)
    return round(steps)


def _require_apart(a, b):
    """Short binary fractions come out exactly, so they may be equal."""
    require(abs(a - b) > MARGIN or (a == b and a * 64 % 1 == 0))


def _whole(x, rounding):
    _require_apart(x, round(x))
    return rounding(x)


def _exact(whole):
    require(abs(whole) < LARGEST_INTEGER)
    return Value(INT, whole)


def _inexact(x):
    require(abs(x) < LARGEST_REAL)
    return Value(COMPLEX, x) if isinstance(x, complex) else Value(FLOAT, float(x))


def unary(symbol, value):
    match symbol, value.type.kind:
        case "!", _:
            return Value(BOOL, not convert(value, BOOL).raw)
        case "~", "int":
            return _exact(~value.raw)
        case "~", _:
            return wrap(~value.raw, value.type)
        case "-", "angle":
            return wrap(-value.raw, value.type)
        case "-", "float" | "complex":
            return _inexact(-value.raw)
    return _exact(-value.raw)


def binary(left, symbol, right):
    kinds = {left.type.kind, right.type.kind}
    if symbol in COMPARISONS:
        return Value(BOOL, COMPARISONS[symbol](*_comparable(left, right)))
    if symbol in SHIFTS:
        shifted = SHIFTS[symbol](left.raw, right.raw)
        return wrap(shifted, left.type) if left.type.kind in PATTERNS else _exact(shifted)
    if symbol in BITWISE:
        combined = BITWISE[symbol](left.raw, right.raw)
        wider = max(left.type, right.type, key=lambda type: type.bits)
        return _exact(combined) if "int" in kinds else Value(wider, combined)
    if kinds & {"float", "complex"}:
        return _inexact(ARITHMETIC[symbol](number(left), number(right)))
    if "angle" in kinds:
        whole = _integer_result(left.raw, symbol, right.raw)
        angle = left.type if left.type.kind == "angle" else right.type
        is_ratio = symbol == "/" and kinds == {"angle"}
        return wrap(whole, Type("uint", angle.width) if is_ratio else angle)
    return _exact(_integer_result(_exact(left.raw).raw, symbol, _exact(right.raw).raw))


def _integer_result(a, symbol, b):
    if symbol not in ("/", "%"):
        return ARITHMETIC[symbol](a, b)
    require(b != 0)
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return quotient if symbol == "/" else a - quotient * b


def _comparable(left, right):
    for side in (left, right):
        if side.type.kind == "angle":
            return convert(left, side.type).raw, convert(right, side.type).raw
    if "float" in (left.type.kind, right.type.kind):
        _require_apart(left.raw, right.raw)
    return left.raw, right.raw


def built_in(name, value, *others):
    match name:
        case "mod":
            return binary(value, "%", *others)
        case "popcount":
            return Value(UINT, value.raw.bit_count())
        case "sizeof":
            return Value(UINT, value.type.shape[others[0].raw if others else 0])
        case "rotl" | "rotr":
            bits = value.type.bits
            steps = (others[0].raw if name == "rotl" else -others[0].raw) % bits
            return wrap(value.raw << steps | value.raw >> bits - steps, value.type)
        case "real" | "imag":
            return Value(FLOAT, getattr(value.raw, name))
    if value.type.kind == "complex":
        return _inexact(getattr(cmath, name)(value.raw))
    return _inexact(REAL_FUNCTIONS[name](number(value)))


def _positions(index, size):
    """An index is one int, or a list of them for a slice."""
    positions = index if isinstance(index, list) else [index]
    require(all(-size <= position < size for position in positions))
    return [position % size for position in positions]


def part(value, index):
    if value.type.shape:
        return value.raw[_positions(index, len(value.raw))[0]]
    positions = _positions(index, value.type.width)
    width = len(positions) if isinstance(index, list) else None
    if value.type.kind == "qubit":
        return Value(Type("qubit", width), tuple(value.raw[p] for p in positions))
    return Value(
        Type("bit", width), sum((value.raw >> p & 1) << k for k, p in enumerate(positions))
    )


def with_part(value, indices, new):
    """`value` after `new` is stored at a path of indices."""
    if not indices:
        return convert(new, value.type)
    index, *rest = indices
    new = with_part(part(value, index), rest, new)
    if value.type.shape:
        items = list(value.raw)
        items[index] = new
        return Value(value.type, tuple(items))
    pattern = value.raw
    for k, position in enumerate(_positions(index, value.type.width)):
        pattern = pattern & ~(1 << position) | (new.raw >> k & 1) << position
    return wrap(pattern, value.type)
