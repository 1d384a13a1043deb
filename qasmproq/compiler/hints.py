"""What the author of `QUBITS in PREDICATE` may have meant, where the two do not fit."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from qasmproq.diagnostics import ProqError, Span
from qasmproq.language.syntax import (
    Apply,
    Array,
    Assert,
    Expression,
    FunctionCall,
    Ket,
    Name,
    Number,
    Text,
    expressions_in,
)
from qasmproq.program.expression_parser import resolved
from qasmproq.program.symbols import Scope

_FAMILIES = ("ghz", "w", "dicke", "weight")
_MOST_VALUES = 4


def width_hint(assertion: Assert, listed: int, width: int) -> str:
    if listed < width:
        return f"list {width} qubits, separated by commas"
    ranges = [operand for operand in assertion.operands if ":" in operand.text]
    advice = f"list only {width}, or leave the others free with `* any({listed - width})`"
    register = assertion.operands[0].text if len(assertion.operands) == 1 else None
    match assertion.predicate:
        case _ if len(ranges) == listed - width:
            return f"a range includes its end, so `q[0:2]` is 3 qubits; {advice}"
        case Ket(_, symbols) if register and symbols in ("0" * width, "1"):
            each = f"`|{symbols[0]}>^{listed}` has every qubit in |{symbols[0]}>"
            return f"for the register's value, write `{register} == {symbols[0]}`; {each}"
        case Ket(_, symbols) if width == 1:
            return f"to say this of each qubit, write `|{symbols}>^{listed}`"
        case FunctionCall(_, function, [_, *rest]) if function.word.lower() in _FAMILIES:
            arguments = ", ".join([str(listed), *(argument.span.text for argument in rest)])
            return f"write `{function.word}({arguments})`, or {advice}"
    return advice


@contextmanager
def suggesting_condition(assertion: Assert, scope: Scope) -> Iterator[None]:
    """Changes the hint of a fault in what reads as a claim about integers, as `q in 6` does."""
    try:
        yield
    except ProqError as failure:
        if not failure.diagnostics or not (condition := _as_condition(assertion, scope)):
            raise
        first, *others = failure.diagnostics
        hint = f"to compare it as an integer, write `{condition}`; `in` takes qubits and a state"
        raise ProqError(replace(first, hint=hint), *others) from None


def _as_condition(assertion: Assert, scope: Scope) -> str | None:
    if len(assertion.operands) != 1:
        return None
    register, predicate = assertion.operands[0].text, assertion.predicate
    parts = list(expressions_in(predicate))
    match predicate:
        case Ket(_, symbols) if _kind(assertion.operands[0], scope) == "bit":
            digits = symbols if assertion.little_endian else symbols[::-1]
            return None if symbols.strip("01") else f"{register} == {int(digits, 2)}"
        case Number() if _is_whole(predicate) and not predicate.span.text.startswith("0"):
            return f"{register} == {predicate.span.text}"
        case Number(_, 0):
            return f"{register} == 0"
        # Amplitudes are at most 1, as a rule.
        case Array(_, items) if all(map(_is_whole, items)) and any(map(_exceeds_one, items)):
            cases = [f"{register} == {item.span.text}" for item in items[:_MOST_VALUES]]
            return " || ".join(cases + ["..."] * (len(items) > _MOST_VALUES))
    if any(isinstance(part, Ket | Text | Array | Apply | FunctionCall) for part in parts):
        return None
    kinds = (_kind(part.span, scope) for part in parts if isinstance(part, Name))
    has_register = any(kind in ("qubit", "bit") for kind in kinds)
    return f"{register} == {predicate.span.text}" if has_register else None


def _kind(operand: Span, scope: Scope) -> str | None:
    symbol = scope.lookup(operand.text.partition("[")[0].strip())
    return resolved(symbol).kind if symbol else None


def _is_whole(item: Expression) -> bool:
    return isinstance(item, Number) and item.span.text.isdigit()


def _exceeds_one(item: Expression) -> bool:
    return isinstance(item, Number) and abs(item.value) > 1
