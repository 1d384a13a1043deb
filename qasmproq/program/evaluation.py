"""The value of an expression, the wires of an operand, and the effect of an assignment.

Each function takes the values of the variables that are known. With none it folds constants. It
raises `Unknown` if it needs more, and a `ProqError` with no place if there is no answer.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qasmproq.diagnostics import ProqError, error
from qasmproq.program import operators
from qasmproq.program.indexing import (
    Selector,
    Slice,
    inclusive_range,
    joined,
    require_few,
    selected,
    with_part,
)
from qasmproq.program.nodes import (
    Assign,
    Binary,
    Braced,
    Builtin,
    Call,
    Cast,
    Const,
    Declare,
    Expr,
    For,
    Index,
    Measure,
    Range,
    Ref,
    Unary,
    root_of,
)
from qasmproq.program.symbols import Symbol
from qasmproq.program.types import ANY_SIZE, CONNECTIVES, VOID, Type
from qasmproq.program.values import (
    Array,
    Bits,
    Unknown,
    Value,
    Values,
    WholeRegister,
    Wires,
    converted,
    integer,
    number,
    settled,
    type_of,
    zero,
)
from qasmproq.source.lexicon import MAX_BRACKET_DEPTH


def evaluate(expr: Expr, values: Values) -> Value:
    match expr:
        case Const(value):
            return value
        case Ref(symbol):
            value = _held(symbol, values)
            is_bit_alias = symbol.role == "alias" and expr.type.kind == "bit"
            return _bits_of(value, values) if is_bit_alias and isinstance(value, Wires) else value
        case Index(base, subscripts):
            return selected(evaluate(base, values), _selectors(subscripts, values))
        case Binary("++", left, right):
            return joined(evaluate(left, values), evaluate(right, values))
        case Binary(operator, left, right) if operator in CONNECTIVES:
            return _connected(operator == "||", left, right, values)
        case Binary(operator, left, right):
            return operators.binary(operator, evaluate(left, values), evaluate(right, values))
        case Unary(operator, operand):
            return operators.unary(operator, evaluate(operand, values))
        case Cast(operand):
            return converted(evaluate(operand, values), expr.type)
        case Braced(items):
            return Array(tuple([settled(evaluate(item, values)) for item in items]))
        case Builtin("durationof"):
            return operators.builtin("durationof", ())
        case Builtin("sizeof", [array, *dimension]) if array.type.element:
            return _length(array, dimension, values)
        case Builtin(name, arguments):
            return operators.builtin(name, [evaluate(argument, values) for argument in arguments])
        case Call(subroutine, _, result):
            if expr.type == VOID:
                raise error(None, f"`{subroutine.name}` returned no value", "declare one with `->`")
            return _held(result, values)
    raise error(None, "a range cannot stand here")


def known(expr: Expr, values: Values) -> Value | None:
    """The value, or None if it is not known or there is none."""
    try:
        return evaluate(expr, values)
    except (Unknown, ProqError):
        return None


def holds(condition: Expr, values: Values) -> bool:
    value = evaluate(condition, values)
    if isinstance(value, Bits) and 1 in value.items:
        return True
    return bool(number(value))


def wires(operand: Expr, values: Values) -> Wires:
    """The qubits or bits themselves, not their values."""
    match operand:
        case Ref(symbol) if symbol.role in ("qubit", "alias") or symbol.fault:
            found = _held(symbol, values)
        case Ref(symbol) if operand.type.kind == "bit":
            if operand.type.size == ANY_SIZE:
                raise Unknown(symbol)
            found = whole_register(symbol, operand.type)
        case Index(base, subscripts):
            found = selected(wires(base, values), _selectors(subscripts, values))
        case Binary("++", left, right):
            found = joined(wires(left, values), wires(right, values))
        case _:
            found = 0
    if not isinstance(found, Wires):
        raise error(None, "expected qubits or bits here, not a value")
    return found


def qubits(operand: Expr, values: Values) -> Wires:
    found = wires(operand, values)
    if operand.type.kind != "qubit":
        raise error(None, "expected qubits, not a classical value")
    require_few(len(found.items))
    return found


def whole_register(symbol: Symbol, kind: Type) -> Wires:
    return Wires(WholeRegister(symbol, kind.width), kind.size is None)


def iterations(loop: For, values: Values) -> Sequence[Value]:
    """What a loop runs over. Declaring its variable with one of these gives that its type."""
    if isinstance(loop.collection, Range):
        bounds = _slice(loop.collection, values)
        if bounds.first is None or bounds.last is None:
            raise error(None, "a loop's range needs both its ends")
        return inclusive_range(bounds.first, bounds.last, bounds.step)
    whole = evaluate(loop.collection, values)
    if isinstance(whole, Bits):
        return tuple(whole.pattern >> index & 1 for index in range(whole.width))
    if not isinstance(whole, Array):
        raise error(None, "a loop runs over a range, a set, an array or a register of bits")
    return whole.items


def updates(op: Declare | Assign, values: Values) -> dict[Symbol, Value]:
    """The new value of each variable that the statement changes."""
    if isinstance(op, Assign):
        if op.target is None:
            if not isinstance(op.value, Call):
                evaluate(op.value, values)
            return {}
        return _assigned(op.target, evaluate(op.value, values), values)
    symbol, kind = op.symbol, op.symbol.type or VOID
    if symbol.fault:
        raise symbol.fault
    if symbol.value is not None:
        return {}
    if op.value is None:
        if symbol.role == "input":
            raise Unknown(symbol)
        return {symbol: zero(kind)}
    if symbol.role == "alias":
        return {symbol: wires(op.value, values)}
    return {symbol: converted(evaluate(op.value, values), kind)}


def measured_into(op: Measure, results: Bits, values: Values) -> dict[Symbol, Value]:
    if op.target is None:
        return {}
    if op.target.type.kind == "bit" and op.target.type.width not in (ANY_SIZE, results.width):
        counts = f"{results.width} qubit(s) into {op.target.type.width} bit(s)"
        raise error(None, f"this measures {counts}")
    return _assigned(op.target, results, values)


def _assigned(target: Expr, value: Value, values: Values) -> dict[Symbol, Value]:
    root = root_of(target)
    if not isinstance(root, Ref):
        raise error(None, "only a variable can be assigned to")
    symbol, kind = root.symbol, target.type
    if symbol.fault:
        raise symbol.fault
    if root.type.kind == "qubit" or (symbol.value is not None and symbol.role == "const"):
        what = "is a constant" if symbol.role == "const" else "names qubits"
        raise error(None, f"`{symbol.name}` {what}, so it cannot be assigned to")
    if target is root and symbol.role != "alias":
        return {symbol: converted(value, kind)}
    if kind.size == ANY_SIZE and kind.kind == "bit":
        kind = replace(kind, size=type_of(evaluate(target, values)).width)
    whole, brackets = evaluate(root, values), _brackets(target, values)
    part = converted(value, kind) if kind != VOID else value
    whole = with_part(whole, brackets, settled(part) if isinstance(whole, Array) else part)
    if symbol.role != "alias":
        return {symbol: whole}
    changed: dict[Symbol, Value] = {}
    for index, wire in enumerate(wires(root, values).items):
        owner = changed.get(wire.symbol) or _held(wire.symbol, values)
        changed[wire.symbol] = with_part(owner, [[wire.position]], selected(whole, [index]))
    return changed


def _held(symbol: Symbol, values: Values) -> Value:
    value = symbol.value if symbol.value is not None else values.get(symbol)
    if value is None:
        raise symbol.fault or Unknown(symbol)
    return value


def _bits_of(alias: Wires, values: Values) -> Bits:
    owners = [(_held(wire.symbol, values), wire.position) for wire in alias.items]
    return Bits(tuple(bits.items[index] for bits, index in owners if isinstance(bits, Bits)))


def _length(array: Expr, dimension: Sequence[Expr], values: Values) -> Value:
    """It is a constant, but for a parameter that leaves its lengths open."""
    kind, depth = array.type, integer(evaluate(dimension[0], values)) if dimension else 0
    for _ in range(min(depth, MAX_BRACKET_DEPTH)):
        kind = kind.element or VOID
    if depth < 0 or not kind.element:
        raise error(None, "`sizeof` takes an array and one of its dimensions")
    if kind.size != ANY_SIZE:
        return kind.width
    return operators.builtin("sizeof", [selected(evaluate(array, values), [0] * depth)])


def _connected(decisive: bool, left: Expr, right: Expr, values: Values) -> bool:
    try:
        if holds(left, values) == decisive:
            return decisive
    except Unknown:
        with suppress(Unknown, ProqError):
            if holds(right, values) == decisive:
                return decisive
        raise
    return holds(right, values)


def _brackets(expr: Expr, values: Values) -> list[list[Selector]]:
    if not isinstance(expr, Index):
        return []
    return [*_brackets(expr.base, values), _selectors(expr.subscripts, values)]


def _selectors(subscripts: Sequence[Expr], values: Values) -> list[Selector]:
    return [_selector(subscript, values) for subscript in subscripts]


def _selector(subscript: Expr, values: Values) -> Selector:
    if isinstance(subscript, Range):
        return _slice(subscript, values)
    if isinstance(subscript, Braced):
        return tuple([integer(evaluate(item, values)) for item in subscript.items])
    return integer(evaluate(subscript, values))


def _slice(bounds: Range, values: Values) -> Slice:
    parts = bounds.first, bounds.last, bounds.step
    first, last, step = [integer(evaluate(part, values)) if part else None for part in parts]
    return Slice(first, last, 1 if step is None else step)
