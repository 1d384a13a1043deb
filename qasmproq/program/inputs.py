"""The `input`s of a program, and the values that texts spell for them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from qasmproq.diagnostics import Diagnostics, ProqError, Span, error
from qasmproq.program.evaluation import evaluate
from qasmproq.program.expression_parser import resolved
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import parse_expression
from qasmproq.program.symbols import Scope
from qasmproq.program.types import Type
from qasmproq.program.values import Array, Bits, Duration, Unknown, Value, converted, number


@dataclass(frozen=True)
class Input:
    name: str
    type: Type
    span: Span

    def value_of(self, text: str | None) -> Value:
        if text is None:
            message = f"the input `{self.name}` has no value"
            raise error(self.span, message, f"add --set {self.name}=VALUE")
        if (value := spelt_value(text, self.type)) is None:
            message = f"`{text}` does not fit this input"
            raise error(self.span, message, f"give {wanted_value(self.type)}")
        return value


def declared_inputs(program: Program) -> dict[str, Input]:
    faults, inputs = Diagnostics(), {}
    for place in program.places({"input"}):
        span, symbol = place.statement.span, place.scope.newest
        with faults.collecting():
            inputs[symbol.name] = Input(symbol.name, resolved(symbol), span)
            if symbol.fault:
                raise symbol.fault.at(span)
    faults.raise_errors()
    return inputs


def bind_inputs(program: Program, given: Mapping[str, str]) -> dict[str, Value]:
    """`given` has the text of a value for each input."""
    inputs = declared_inputs(program)
    return {name: each.value_of(given.get(name)) for name, each in inputs.items()}


def spelt_value(text: str, kind: Type) -> Value | None:
    if kind.kind == "bit":
        digits = text.strip("\"'")
        is_right = re.fullmatch("[01]+", digits) and len(digits) == kind.width
        return Bits.of(int(digits, 2), kind.width) if is_right else None
    scalar = kind
    while scalar.element:
        scalar, text = scalar.element, text.replace("[", "{").replace("]", "}")
    with suppress(ProqError, Unknown, RecursionError):
        # On a command line, 1/2 is a half.
        expr = parse_expression(Span.of_text(text), Scope(qasm2=False), not scalar.is_integral)
        if _fits(value := evaluate(expr, {}), kind):
            return converted(value, kind)
    return None


def _fits(value: Value, kind: Type) -> bool:
    if kind.element:
        return isinstance(value, Array) and all(_fits(item, kind.element) for item in value.items)
    if kind.kind == "duration" or isinstance(value, Duration):
        return kind.kind == "duration" and isinstance(value, Duration)
    if isinstance(value, bool) and kind.kind not in ("bool", "bit"):
        return False
    is_whole = isinstance(number(value), int) and number(converted(value, kind)) == number(value)
    return is_whole or not kind.is_integral


def whole_range(kind: Type) -> tuple[int, int]:
    """The ends of an `int` or `uint`."""
    count = 1 << kind.width
    lowest = -count // 2 if kind.kind == "int" else 0
    return lowest, lowest + count - 1


def wanted_value(kind: Type) -> str:
    if kind.kind == "bit":
        return f"{kind.width} binary digit{'s' * (kind.width > 1)}, with index 0 last"
    if kind.kind in ("int", "uint"):
        lowest, highest = whole_range(kind)
        return f"a whole number from {lowest} to {highest}"
    return {
        "array": f"an array of {kind.size} elements of its type, such as {{1, 2, 3}}",
        "bool": "true or false",
        "duration": "a duration, such as 100ns",
    }.get(kind.kind, "a number, such as 0.5 or pi/2")
