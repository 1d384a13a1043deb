"""The values of a program's `input`s, from `--set`."""

import re
from collections.abc import Mapping
from contextlib import suppress

from qasmproq.diagnostics import Diagnostics, ProqError, Span, did_you_mean, error
from qasmproq.program.evaluation import evaluate
from qasmproq.program.expression_parser import resolved
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import parse_expression
from qasmproq.program.symbols import Scope
from qasmproq.program.types import Type
from qasmproq.program.values import Array, Bits, Duration, Unknown, Value, converted, number


def bind_inputs(program: Program, given: Mapping[str, str]) -> dict[str, Value]:
    """Raises `ProqError` for every input that is unbound, unknown or of the wrong type."""
    diagnostics = Diagnostics()
    values: dict[str, Value] = {}
    declared = []
    for place in program.places({"input"}):
        span, symbol = place.statement.span, place.scope.newest
        declared.append(name := symbol.name)
        with diagnostics.collecting():
            kind = resolved(symbol)
            if symbol.fault:
                raise symbol.fault.at(span)
            if name not in given:
                raise error(span, f"the input `{name}` has no value", f"add --set {name}=VALUE")
            if (value := _spelt(given[name], kind)) is None:
                message = f"--set {name}={given[name]} does not fit this input"
                raise error(span, message, f"give {_wanted(kind)}")
            values[name] = value
    for name in given:
        if name not in declared:
            known = f"its inputs are {', '.join(declared)}" if declared else "it has no inputs"
            message = f"--set: {program.main.name} has no input `{name}`"
            diagnostics.error(None, message, did_you_mean(name, declared) or known)
    diagnostics.raise_errors()
    return values


def _spelt(text: str, kind: Type) -> Value | None:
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


def _wanted(kind: Type) -> str:
    if kind.kind == "bit":
        return f"{kind.width} binary digit{'s' * (kind.width > 1)}, with index 0 last"
    if kind.kind in ("int", "uint"):
        count = 1 << kind.width
        lowest = -count // 2 if kind.kind == "int" else 0
        return f"a whole number from {lowest} to {lowest + count - 1}"
    return {
        "array": f"an array of {kind.size} elements of its type, such as {{1, 2, 3}}",
        "bool": "true or false",
        "duration": "a duration, such as 100ns",
    }.get(kind.kind, "a number, such as 0.5 or pi/2")
