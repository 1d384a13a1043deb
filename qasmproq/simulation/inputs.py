"""The values of a program's `input`s, from `--set`."""

import cmath
import re
from collections.abc import Mapping

from openqasm3 import ast

from qasmproq.diagnostics import Diagnostics, Span, did_you_mean, error
from qasmproq.lowering.nodes import literal, value_of
from qasmproq.source.arithmetic import NotConstant, Undefined
from qasmproq.source.constants import Constants
from qasmproq.source.program import Program
from qasmproq.source.reference import expression_in, parse_statement
from qasmproq.source.walk import places

_WIDEST_INTEGER = 64


def bind_inputs(program: Program, given: Mapping[str, str]) -> dict[str, ast.Expression]:
    """Raises `ProqError` for every input that is unbound, unknown or of the wrong type."""
    diagnostics = Diagnostics()
    values: dict[str, ast.Expression] = {}
    declared = []
    for place in places(program, {"input"}):
        span = place.statement.span
        node = parse_statement(span, program.qasm2)
        assert isinstance(node, ast.IODeclaration)
        declared.append(name := node.identifier.name)
        with diagnostics.collecting():
            if name not in given:
                raise error(span, f"the input `{name}` has no value", f"add --set {name}=VALUE")
            value = _typed(given[name], node.type, _size(node.type, Constants(place.scope)))
            if isinstance(value, str):
                raise error(
                    span, f"--set {name}={given[name]} does not fit this input", f"give {value}"
                )
            values[name] = value
    for name in given:
        if name not in declared:
            known = f"its inputs are {', '.join(declared)}" if declared else "it has no inputs"
            message = f"--set: {program.main.name} has no input `{name}`"
            diagnostics.error(None, message, did_you_mean(name, declared) or known)
    diagnostics.raise_errors()
    return values


def _size(kind: ast.ClassicalType, constants: Constants) -> int | None:
    size = getattr(kind, "size", None)
    try:
        return constants.integer(size) if size else None
    except (NotConstant, Undefined):
        return None


def _typed(text: str, kind: ast.ClassicalType, size: int | None) -> ast.Expression | str:
    """The value that `text` spells, or else what an input of this type takes."""
    if isinstance(kind, ast.BitType):
        digits, width = text.strip("\"'"), size or 1
        if re.fullmatch("[01]+", digits) and len(digits) == width:
            return ast.BitstringLiteral(int(digits, 2), width) if size else literal(digits == "1")
        return f"{width} binary digit{'s' * (width > 1)}, with index 0 last"
    if isinstance(kind, ast.ArrayType):
        node = expression_in(Span.of_text(text.replace("[", "{").replace("]", "}")))
        return node if isinstance(node, ast.ArrayLiteral) else "an array, such as {1, 2, 3}"
    node = expression_in(Span.of_text(text))
    value = value_of(node) if node else None
    match kind:
        case ast.BoolType():
            return literal(bool(value)) if value in (0, 1) else "true or false"
        case ast.IntType() | ast.UintType():
            count = 1 << max(1, min(size or _WIDEST_INTEGER, _WIDEST_INTEGER))
            lowest = -count // 2 if isinstance(kind, ast.IntType) else 0
            if type(value) is int and lowest <= value < lowest + count:
                return literal(value)
            return f"a whole number from {lowest} to {lowest + count - 1}"
        case ast.DurationType() | ast.StretchType():
            return node if isinstance(node, ast.DurationLiteral) else "a duration, such as 100ns"
    allowed = (int, float, complex) if isinstance(kind, ast.ComplexType) else (int, float)
    if value is not None and type(value) in allowed and abs(value) < cmath.inf:
        return literal(value)
    return "a number, such as 0.5 or pi/2"
