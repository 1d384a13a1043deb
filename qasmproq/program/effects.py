"""What a statement reads, writes, measures and calls, whatever the values of its variables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from qasmproq.program.bodies import Body, definition_of
from qasmproq.program.nodes import (
    Arm,
    Assign,
    Call,
    Declare,
    Expr,
    For,
    GateCall,
    Index,
    Jump,
    Measure,
    Node,
    Ref,
    Reset,
    While,
    children,
    root_of,
    symbols_in,
    within,
)
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.source.tree import Statement

_of_definitions: "WeakKeyDictionary[Body, Effects]" = WeakKeyDictionary()


@dataclass
class Effects:
    """`reads` has qubits, gates and subroutines too. `gates` names those that are not declared."""

    reads: set[Symbol] = field(default_factory=set)
    writes: set[Symbol] = field(default_factory=set)
    gates: set[str] = field(default_factory=set)
    jumps: set[str] = field(default_factory=set)
    # Whether it measures or resets.
    collapses: bool = False

    @property
    def has_qubits(self) -> bool:
        return any(symbol.type and symbol.type.kind == "qubit" for symbol in self.reads)

    def add(self, other: "Effects") -> None:
        self.reads |= other.reads
        self.writes |= other.writes
        self.gates |= other.gates
        self.jumps |= other.jumps
        self.collapses |= other.collapses


def effects(statement: Statement, scope: Scope) -> Effects:
    """Of a statement and its blocks, but not of the bodies of what it calls."""
    if plain := plain_gate(statement, scope):
        reads = {*plain.reads, *(wire.symbol for wire in plain.qubits)}
        gate = scope.gate(plain.name)
        return Effects(reads | {gate}) if gate else Effects(reads, gates={plain.name})
    op = op_of(statement, scope)
    found = own_effects(op)
    for node in within(op) if statement.blocks else ():
        if isinstance(node, Arm | While | For):
            found.add(effects_of_body(node.body))
    return found


def effects_of_body(body: Body) -> Effects:
    found = Effects()
    for statement, scope in body:
        found.add(effects(statement, scope))
    return found


def effects_of_definition(body: Body) -> Effects:
    """Of a gate or subroutine, and of all that it calls."""
    if body not in _of_definitions:
        # A recursive call adds nothing new.
        _of_definitions[body] = Effects()
        found = with_callees(effects_of_body(body))
        found.jumps &= {"end"}
        _of_definitions[body] = found
    return _of_definitions[body]


def with_callees(found: Effects) -> Effects:
    for symbol in [each for each in found.reads if each.role in ("gate", "subroutine")]:
        if body := definition_of(symbol):
            found.add(effects_of_definition(body))
    return found


def own_effects(node: Node) -> Effects:
    """Of one op or expression, without its blocks."""
    found, pending = Effects(), [node]
    while pending:
        node = pending.pop()
        parts = list(children(node))
        match node:
            case Ref(symbol):
                found.reads.add(symbol)
            case Call(subroutine):
                found.reads.add(subroutine)
                found.writes.update(*map(written_by, (a for _, a in passed_mutably(node))))
            case GateCall(definition=Symbol() as gate):
                found.reads.add(gate)
            case GateCall(name=name):
                found.gates.add(name)
            case Declare(symbol) | For(symbol):
                found.writes.add(symbol)
            case Assign(target=Expr() as target) | Measure(target=Expr() as target):
                found.writes.update(written_by(target))
                parts = [node.value if isinstance(node, Assign) else node.operand]
                parts += _steering(target)
            case Jump(keyword):
                found.jumps.add(keyword)
        found.collapses |= isinstance(node, Measure | Reset)
        pending += parts
    return found


def _steering(operand: Expr) -> Iterator[Expr]:
    """What decides which wires an operand names: its indices, and its alias if it is one."""
    while isinstance(operand, Index):
        yield from operand.subscripts
        operand = operand.base
    if not isinstance(operand, Ref) or operand.symbol.role == "alias":
        yield operand


def written_by(target: Expr) -> set[Symbol]:
    """The variables that an assignment to `target` can change."""
    root = root_of(target)
    return owners([root.symbol]) if isinstance(root, Ref) else set()


def owners(symbols: Iterable[Symbol]) -> set[Symbol]:
    """With each alias replaced by the registers that it may be a part of."""
    seen, pending = set[Symbol](), list(symbols)
    while pending:
        if (symbol := pending.pop()) not in seen:
            seen.add(symbol)
            if symbol.role == "alias" and symbol.initialiser:
                parts = symbols_in(symbol.initialiser)
                pending += [
                    p for p in parts if p.type and p.type.kind == symbol.initialiser.type.kind
                ]
    return {symbol for symbol in seen if symbol.role != "alias"}


def passed_mutably(call: Call, body: Body | None = None) -> list[tuple[Symbol, Expr]]:
    """The `mutable` array parameters, with their arguments."""
    body = body or definition_of(call.subroutine)
    return [
        (parameter, argument)
        for parameter, argument in zip(
            body.parameters if body else (), call.arguments, strict=False
        )
        if parameter.declaration and parameter.declaration.span.text.startswith("mutable")
    ]
