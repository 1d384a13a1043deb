"""From a directive's operand, such as `q[0:2]`, an alias or `q[i + 1]`, to its single qubits."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from qasmproq.diagnostics import ProqError, Span, did_you_mean, error, placed_at
from qasmproq.program.evaluation import wires
from qasmproq.program.expression_parser import TOO_DEEP
from qasmproq.program.linear_index import LinearIndex, linear_position, linear_slice
from qasmproq.program.nodes import Braced, Call, Expr, Index, Node, Range, Ref, root_of, within
from qasmproq.program.statement_parser import parse_expression
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.types import ANY_SIZE
from qasmproq.program.values import Unknown, Values, Wires

MAX_OPERAND_QUBITS = 100_000

_Positions = Sequence[int | LinearIndex]


@dataclass(frozen=True)
class Qubit:
    """`text` names it at the assertion. Two are equal if they are surely the same qubit.

    `index` is a LinearIndex if it is known only at run time.
    """

    register: str
    index: int | LinearIndex
    text: str = field(compare=False)


def resolve_operand(span: Span, scope: Scope, values: Values) -> list[Qubit]:
    """The qubits that an operand names, in order."""
    operand = parse_expression(span, scope)
    root = root_of(operand)
    if not isinstance(root, Ref):
        hint = "only qubits stand before `in`; a condition is an assertion by itself"
        raise error(span, "expected a qubit or a register", hint)
    symbol = root.symbol
    if not symbol.name.startswith("$") and not scope.lookup_strictly(symbol.name):
        known = [name for name in scope.names("qubit", "alias") if scope.lookup_strictly(name)]
        hint = did_you_mean(symbol.name, known) or "declare it before the assertion"
        raise error(span, f"unknown qubit `{symbol.name}`", hint)
    check_names(operand, scope, span)
    if root.type.kind != "qubit":
        raise error(span, f"`{symbol.name}` is {with_article(symbol)}, not a qubit")
    try:
        with placed_at(span):
            positions, _ = _positions(operand, symbol.name, values)
            _require_few_qubits(len(positions))
    except Unknown as obstacle:
        message = f"the number of qubits must be known at compile time, but depends on {obstacle}"
        raise error(span, message, "use a `const`, or list the qubits one by one") from None
    except RecursionError:
        raise error(span, TOO_DEEP) from None
    members = _members(symbol, values)
    return [_qubit(root, position, members, scope) for position in positions]


def check_names(node: Node, scope: Scope, span: Span) -> None:
    """A directive may use only the names that every toolchain would let its check see."""
    for part in within(node):
        if isinstance(part, Call):
            message = (
                f"a directive cannot call `{part.subroutine.name}`, as its check would repeat that"
            )
            raise error(span, message, "assign the result to a variable first")
        if isinstance(part, Ref) and not (name := part.symbol.name).startswith("$"):
            if part.symbol.fault:
                raise part.symbol.fault.at(span)
            if not scope.lookup_strictly(name):
                hint = "a subroutine sees no global variable; pass it as an argument"
                raise error(span, f"unknown name `{name}`", hint)


def with_article(symbol: Symbol) -> str:
    return f"{'an' if symbol.role in ('alias', 'input') else 'a'} {symbol.role}"


def _members(symbol: Symbol, values: Values) -> Wires | None:
    if isinstance(symbol.value, Wires):
        return symbol.value
    with suppress(Unknown, ProqError):
        return wires(symbol.initialiser, values) if symbol.initialiser else None
    return None


def _qubit(root: Ref, position: int | LinearIndex, members: Wires | None, scope: Scope) -> Qubit:
    """Names a qubit by its register where it can, as some toolchains mishandle aliases."""
    name = root.symbol.name
    text = name if root.type.size is None else f"{name}[{position}]"
    if members is None or isinstance(position, LinearIndex):
        return Qubit(name, position, text)
    wire = members.items[position]
    is_visible = wire.symbol.name[0] == "$" or scope.lookup(wire.symbol.name) is wire.symbol
    return Qubit(wire.symbol.name, wire.position, str(wire) if is_visible else text)


def _positions(operand: Expr, name: str, values: Values) -> tuple[_Positions, bool]:
    """In the register that the operand starts with, and whether it is one bare qubit."""
    if not isinstance(operand, Index):
        assert isinstance(operand, Ref)
        if (size := operand.type.width) == ANY_SIZE:
            raise Unknown(operand.symbol)
        if not size:
            raise error(
                None, f"`{name}` is declared with 0 qubits", "a register needs at least one"
            )
        return range(size), operand.type.size is None
    whole, is_single = _positions(operand.base, name, values)
    if is_single:
        raise error(None, f"`{name}` is a single qubit", "leave out the index")
    chosen = _chosen(operand.subscripts, name, len(whole), values)
    is_single = not isinstance(operand.subscripts[0], Braced | Range)
    if isinstance(operand.base, Ref):
        return chosen, is_single
    if any(isinstance(position, LinearIndex) for position in chosen):
        raise error(None, "an index into a slice must be known at compile time", "index it once")
    return [whole[position] for position in chosen if isinstance(position, int)], is_single


def _chosen(subscripts: Sequence[Expr], name: str, size: int, values: Values) -> _Positions:
    match subscripts:
        case [Range() as bounds]:
            first, offsets = linear_slice(bounds, size, values)
            if isinstance(offsets, LinearIndex):
                raise Unknown(Symbol(offsets.terms[0][0], "variable"))
            if not offsets:
                raise error(None, "this range is empty", "a range is start:end or start:step:end")
            _require_few_qubits(len(offsets))
            return [first + offset for offset in offsets]
        case [Braced(items)] | ([_] as items):
            return [linear_position(item, size, values) for item in items]
    raise error(None, "a register takes one index", f"write a set as {name}[{{0, 1}}]")


def _require_few_qubits(count: int) -> None:
    if count > MAX_OPERAND_QUBITS:
        raise error(None, f"this is more qubits than the limit of {MAX_OPERAND_QUBITS}")
