"""Printing nodes so that parsing the text gives the same tree."""

from collections.abc import Iterable

from qasmproq.program.nodes import (
    Binary,
    Braced,
    Builtin,
    Call,
    Cast,
    Const,
    Expr,
    GateCall,
    Index,
    Range,
    Ref,
    Unary,
)
from qasmproq.program.types import Type
from qasmproq.program.values import Bits, Value, Word, converted, number

_LEVELS = ("++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
# How tightly each binary operator binds. Only `**` groups from the right.
BINDING = {operator: level for level, group in enumerate(_LEVELS) for operator in group.split()}
UNARY_BINDING = len(_LEVELS)
BINDING["**"] = UNARY_BINDING + 1
_ATOM = UNARY_BINDING + 2


def printed(expr: Expr, qasm2: bool = False) -> str:
    match expr:
        case Const(value, text):
            return text or literal(value)
        case Ref(symbol):
            return symbol.name
        case Index(base, subscripts):
            return f"{_bracketed(base, _ATOM, qasm2)}[{_listed(subscripts, qasm2)}]"
        case Range(first, last, step):
            parts = (first, step, last) if step else (first, last)
            return ":".join(printed(part, qasm2) if part else "" for part in parts)
        case Braced(items):
            return f"{{{_listed(items, qasm2)}}}"
        # Toolchains differ on how a power binds, so nothing is left to them.
        case Unary(operator, operand):
            return operator + _bracketed(operand, _ATOM, qasm2)
        case Binary("**", left, right):
            sides = (_bracketed(side, _ATOM, qasm2) for side in (left, right))
            return (" ^ " if qasm2 else " ** ").join(sides)
        case Binary(operator, left, right):
            level = BINDING[operator]
            sides = (_bracketed(*side, qasm2) for side in ((left, level), (right, level + 1)))
            return f" {operator} ".join(sides)
        case Cast(operand):
            return f"{type_name(expr.type)}({printed(operand, qasm2)})"
        case Builtin(name, arguments):
            return f"{name}({_listed(arguments, qasm2)})"
    assert isinstance(expr, Call)
    return f"{expr.subroutine.name}({_listed(expr.arguments, qasm2)})"


def printed_gate(call: GateCall, qasm2: bool) -> str:
    """With its operands, if it has any, and without a `;`."""
    modifiers = "".join(
        f"{m.kind}({printed(m.argument)}) @ " if m.argument else f"{m.kind} @ "
        for m in call.modifiers
    )
    arguments = f"({_listed(call.arguments, qasm2)})" if call.arguments else ""
    return f"{modifiers}{call.name}{arguments} {_listed(call.operands, qasm2)}".rstrip()


def literal(value: Value) -> str:
    """Text for a number or a register of bits. A word keeps its type by a cast."""
    match value:
        case Bits():
            return f'"{value.pattern:0{value.width}b}"'
        case Word(kind):
            is_exact = converted(number(value), kind) == value
            inner = number(value) if is_exact else Bits.of(value.pattern, value.width)
            return f"{kind}({literal(inner)})"
        case complex():
            sign = "-" if value.imag < 0 else "+"
            imaginary = f"{literal(abs(value.imag))}im"
            return (
                f"{literal(value.real)} {sign} {imaginary}"
                if value.real
                else (sign.strip("+") + imaginary)
            )
        case float():
            # OpenQASM 2 wants a point in every real number.
            digits, marker, exponent = repr(value).partition("e")
            return f"{digits if '.' in digits else digits + '.0'}{marker}{exponent}"
    return str(value).lower()


def operand_text(value: Value) -> str:
    """A literal that can stand anywhere in an expression."""
    return _bracketed(Const(value), _ATOM, qasm2=False)


def _binding(expr: Expr) -> int:
    match expr:
        case Binary(operator):
            return BINDING[operator]
        case Const(complex() as value) if value.real:
            return BINDING["+"]
        case Const() if printed(expr).startswith("-"):
            return UNARY_BINDING
    return UNARY_BINDING if isinstance(expr, Unary) else _ATOM


def _bracketed(expr: Expr, least: int, qasm2: bool) -> str:
    text = printed(expr, qasm2)
    return text if _binding(expr) >= least else f"({text})"


def _listed(items: Iterable[Expr], qasm2: bool) -> str:
    return ", ".join(printed(item, qasm2) for item in items)


def type_name(kind: Type) -> str:
    if kind.kind == "complex" and kind.size:
        return f"complex[float[{kind.size}]]"
    dimensions = []
    while kind.element:
        dimensions.append(str(kind.size))
        kind = kind.element
    return f"array[{type_name(kind)}, {', '.join(dimensions)}]" if dimensions else str(kind)
