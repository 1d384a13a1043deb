"""Operators and built-in functions. Plain numbers follow the compiler's arithmetic."""

from collections.abc import Sequence

from openqasm3 import ast

from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.values import (
    Bits,
    Duration,
    Reading,
    Value,
    Word,
    integer,
    number,
    with_pattern,
)
from qasmproq.source.arithmetic import NotConstant, Number, evaluate

_NAMES = [ast.Identifier("0"), ast.Identifier("1")]


def unary(operator: str, value: Value) -> Value:
    match operator, value:
        case _, Duration():
            return value
        case "~", Bits() | Word():
            return with_pattern(value, ~value.pattern)
        case "~", bool():
            return not value
        case "-", Word("angle"):
            return with_pattern(value, -value.pattern)
    return _computed(ast.UnaryExpression(ast.UnaryOperator[operator], _NAMES[0]), [value])


def binary(operator: str, left: Value, right: Value) -> Value:
    match operator, left, right:
        case (_, Duration(), _) | (_, _, Duration()):
            return Duration()
        case "==" | "!=", Bits(), int() | Bits() | Word("int" | "uint") if _differ(left, right):
            return operator == "!="
        case "<<" | ">>", Bits() | Word("uint" | "angle"), _:
            shift = min(integer(right), left.width)
            return with_pattern(left, integer(binary(operator, left.pattern, shift)))
        case "&" | "|" | "^", Bits() | Word(), Bits() | Word() if left.width == right.width:
            return with_pattern(left, integer(binary(operator, left.pattern, right.pattern)))
        case "+" | "-" | "/", Word("angle"), Word("angle"):
            wider = max(left, right, key=lambda angle: angle.width)
            first, second = (a.pattern << (wider.width - a.width) for a in (left, right))
            result = integer(binary(operator, first, second))
            return result if operator == "/" else with_pattern(wider, result)
        case "*" | "/", Word("angle"), int() | Word("int" | "uint"):
            return with_pattern(left, integer(binary(operator, left.pattern, right)))
        case "*", int() | Word("int" | "uint"), Word("angle"):
            return binary(operator, right, left)
    return _computed(ast.BinaryExpression(ast.BinaryOperator[operator], *_NAMES), [left, right])


def function(name: str, arguments: Sequence[Value]) -> Value:
    match name, arguments:
        case "rotl" | "rotr", [Bits() | Word() as value, distance]:
            left = (integer(distance) if name == "rotl" else -integer(distance)) % value.width
            return with_pattern(value, value.pattern << left | value.pattern >> value.width - left)
        case "popcount", [Bits() | Word() as value]:
            return value.pattern.bit_count()
    names: list[ast.Expression] = [ast.Identifier(str(i)) for i in range(len(arguments))]
    try:
        return _computed(ast.FunctionCall(ast.Identifier(name), names), arguments)
    except NotConstant:
        hint = "an `extern` runs only on its vendor's machine; write it as a `def`"
        raise Fault(f"the function `{name}` has no definition to simulate", hint) from None


def _computed(expression: ast.Expression, operands: Sequence[Value]) -> Number:
    return evaluate(expression, lambda position: number(operands[int(position)]))


def _differ(bits: Bits, other: Value) -> bool:
    """Whether the bits that are known settle it, so that `c == 0` need not read all of `c`."""
    pattern = integer(other)
    return any(
        not isinstance(bit, Reading) and bit != pattern >> index & 1
        for index, bit in enumerate(bits.items)
    )
