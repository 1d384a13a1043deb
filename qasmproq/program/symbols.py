"""Declared names, and which of them a place in the program can see."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.program.types import QUBIT, Type
from qasmproq.source.tree import Block, Statement

if TYPE_CHECKING:
    from qasmproq.program.bodies import Body
    from qasmproq.program.nodes import Expr, Op
    from qasmproq.program.values import Value, Wire

Role = Literal[
    "qubit", "alias", "const", "input", "variable", "loop variable", "gate", "subroutine"
]

_SEEN_IN_SUBROUTINES = ("const", "subroutine")


@dataclass(eq=False)
class Symbol:
    """A name. Temporaries, feedback bits, physical qubits and unknown names lack a `declaration`.

    The fields from `type` on are filled in when the name is first used. `value` is known at compile
    time, and `fault` is raised by whatever needs the name's value.
    """

    name: str
    role: Role
    declaration: "Declaration | None" = field(default=None, repr=False)
    type: Type | None = None
    initialiser: "Expr | None" = field(default=None, repr=False)
    value: "Value | None" = field(default=None, repr=False)
    fault: ProqError | None = field(default=None, repr=False)

    @property
    def is_parameter(self) -> bool:
        declaration = self.declaration
        is_callable = self.role in ("gate", "subroutine")
        return bool(declaration and declaration.statement.blocks) and not is_callable


@dataclass(frozen=True, eq=False)
class Declaration:
    """`span` is the part of `statement` that declares the name, between these two scopes."""

    statement: Statement
    span: Span
    before: "Scope"
    after: "Scope"


@dataclass(eq=False)
class Namespace:
    """The names of one block. Each has its symbols, with their positions among the block's."""

    symbols: list[Symbol] = field(default_factory=list)
    names: dict[str, list[tuple[int, Symbol]]] = field(default_factory=lambda: defaultdict(list))
    gates: dict[str, list[tuple[int, Symbol]]] = field(default_factory=lambda: defaultdict(list))


@dataclass(frozen=True, eq=False)
class Scope:
    """One place in a program. It sees the first `visible` symbols of its block, and its parent.

    `has_library` holds once the standard gates have been included. `inputs` may stand in sizes.
    """

    qasm2: bool
    parent: "Scope | None" = None
    is_subroutine: bool = False
    has_library: bool = False
    inputs: "Mapping[str, Value]" = field(default_factory=dict)
    visible: int = 0
    namespace: Namespace = field(default_factory=Namespace)
    physical_qubits: dict[str, Symbol] = field(default_factory=dict)
    feedback_bits: dict[int, Symbol] = field(default_factory=dict)
    # What has been read here, so that equal lines share a node.
    ops: "dict[str | Statement, Op]" = field(default_factory=dict, init=False)
    operands: "dict[str, Expr]" = field(default_factory=dict, init=False)
    arguments: dict[str, list[Symbol] | None] = field(default_factory=dict, init=False)
    qubits: "dict[str, Wire | None]" = field(default_factory=dict, init=False)
    bodies: "dict[Block, Body]" = field(default_factory=dict, init=False)

    @property
    def newest(self) -> Symbol:
        return self.namespace.symbols[self.visible - 1]

    def before(self, statement: Statement) -> "Scope":
        """The scope of a declaration is the one after it. This is the one that it starts in."""
        declaration = self.newest.declaration if self.visible else None
        return declaration.before if declaration and declaration.statement is statement else self

    def lookup(self, name: str) -> Symbol | None:
        """Globals are found from inside a subroutine too, as some toolchains allow that."""
        for position, symbol in reversed(self.namespace.names.get(name, ())):
            if position < self.visible:
                return symbol
        return self.parent.lookup(name) if self.parent else None

    def lookup_strictly(self, name: str) -> Symbol | None:
        """By the specification, a subroutine sees no global variable or qubit."""
        symbol, scope = self.lookup(name), self
        while symbol and scope.parent and not scope.is_subroutine:
            scope = scope.parent
        is_global = scope.parent and scope.parent.lookup(name) is symbol
        return None if symbol and is_global and symbol.role not in _SEEN_IN_SUBROUTINES else symbol

    def gate(self, name: str) -> Symbol | None:
        """Gates have names of their own. One that is defined twice has its last definition."""
        definitions = self.namespace.gates.get(name)
        if definitions and definitions[0][0] < self.visible:
            return definitions[-1][1]
        return self.parent.gate(name) if self.parent else None

    def sees(self, gate: Symbol) -> bool:
        """Whether this very definition stands before here."""
        for position, symbol in self.namespace.gates.get(gate.name, ()):
            if symbol is gate:
                return position < self.visible
        return bool(self.parent and self.parent.sees(gate))

    def declares(self, name: str) -> bool:
        return bool(self.lookup(name) or self.gate(name))

    def symbols(self) -> list[Symbol]:
        """All that are declared before here, outermost first, hidden or not."""
        outer = self.parent.symbols() if self.parent else []
        return outer + self.namespace.symbols[: self.visible]

    def names(self, *roles: Role) -> list[str]:
        return [symbol.name for symbol in self.symbols() if symbol.role in roles]

    def physical_qubit(self, name: str) -> Symbol:
        """`$07` is `$7`."""
        name = f"${name[1:].lstrip('0') or 0}"
        if name not in self.physical_qubits:
            self.physical_qubits[name] = Symbol(name, "qubit", type=QUBIT)
        return self.physical_qubits[name]

    def feedback_bit(self, key: int) -> Symbol:
        """Where IQM's `measure_ff` keeps a result. It is global, and no program can name it."""
        if key not in self.feedback_bits:
            self.feedback_bits[key] = Symbol(f"<feedback {key}>", "variable", type=Type("bit"))
        return self.feedback_bits[key]

    def inner(self, is_subroutine: bool = False) -> "Scope":
        return replace(
            self, parent=self, is_subroutine=is_subroutine, visible=0, namespace=Namespace()
        )

    def with_symbols(self, symbols: Iterable[Symbol]) -> "Scope":
        """An inner scope, for names that only a directive sees."""
        scope = self.inner()
        for symbol in symbols:
            scope.namespace.names[symbol.name].append((len(scope.namespace.symbols), symbol))
            scope.namespace.symbols.append(symbol)
        return replace(scope, visible=len(scope.namespace.symbols))

    def declaring(self, name: str, role: Role, statement: Statement, span: Span) -> "Scope":
        """The scope that follows a declaration. Places in one block share a namespace."""
        namespace, after = self.namespace, replace(self, visible=self.visible + 1)
        symbol = Symbol(name, role, Declaration(statement, span, self, after))
        entries = (namespace.gates if role == "gate" else namespace.names)[name]
        if entries and role != "gate" and (first := entries[0][1].declaration):
            message = f"`{name}` is already declared, on line {first.span.original.line}"
            symbol.fault = error(span, message, "give one of the two another name")
        entries.append((len(namespace.symbols), symbol))
        namespace.symbols.append(symbol)
        return after
