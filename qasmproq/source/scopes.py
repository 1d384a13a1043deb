"""Which names a program declares, and which of them a given place can see.

A declaration is only parsed when a directive asks about its name.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from openqasm3 import ast

from qasmproq.diagnostics import Span
from qasmproq.source.lexicon import CLASSICAL_TYPES, QASM2_KEYWORDS, QASM3_KEYWORDS, tokens
from qasmproq.source.reference import parse_header, parse_statement
from qasmproq.source.tree import Block, Statement

Role = Literal["qubit", "alias", "const", "variable", "loop variable", "gate", "subroutine"]

_ROLES: dict[str, Role] = {
    **dict.fromkeys(CLASSICAL_TYPES | {"creg", "input", "output"}, "variable"),
    **dict.fromkeys(("qubit", "qreg"), "qubit"),
    **dict.fromkeys(("gate", "opaque"), "gate"),
    **dict.fromkeys(("def", "extern"), "subroutine"),
    "let": "alias",
    "const": "const",
}
DECLARATIONS = frozenset(_ROLES)
_SEEN_IN_SUBROUTINES = ("const", "gate", "subroutine")


@dataclass(eq=False)
class Symbol:
    """A declared name. `scope` is what its declaration could see.

    `parameter` is its position in the header, for a parameter of a subroutine.
    """

    name: str
    role: Role
    statement: Statement
    scope: "Scope"
    parameter: int | None = None

    @cached_property
    def node(self) -> ast.QASMNode:
        statement, qasm2 = self.statement, self.scope.qasm2
        if not statement.blocks:
            return parse_statement(statement.span, qasm2)
        node = parse_header(statement.blocks[0].header, qasm2)
        if isinstance(node, ast.SubroutineDefinition) and self.parameter is not None:
            return node.arguments[self.parameter]
        return node


@dataclass(frozen=True, eq=False)
class Scope:
    """One place in a program. It sees the first `visible` names of its block, and its parent.

    `has_library` holds once the standard gates have been included.
    """

    qasm2: bool
    parent: "Scope | None" = None
    is_subroutine: bool = False
    has_library: bool = False
    visible: int = 0
    table: dict[str, tuple[int, Symbol]] = field(default_factory=dict)

    def lookup(self, name: str) -> Symbol | None:
        position, symbol = self.table.get(name, (self.visible, None))
        if position < self.visible:
            return symbol
        symbol = self.parent.lookup(name) if self.parent else None
        hidden = self.is_subroutine and symbol and symbol.role not in _SEEN_IN_SUBROUTINES
        return None if hidden else symbol

    def names(self, *roles: Role) -> list[str]:
        declared = [*self.table, *(self.parent.names(*roles) if self.parent else ())]
        return [name for name in declared if (s := self.lookup(name)) and s.role in roles]

    def after(self, declaration: Statement) -> "Scope":
        """The scope just after a statement of one of the kinds in DECLARATIONS."""
        header = declaration.blocks[0].header if declaration.blocks else declaration.span
        name = declared_name(header, self.qasm2)
        return self._with(Symbol(name, _ROLES[declaration.kind], declaration, self))

    def inside(self, statement: Statement, block: Block) -> "Scope":
        """The scope at the start of one of `statement`'s blocks."""
        scope = Scope(self.qasm2, self, block.kind in ("def", "gate"), self.has_library)
        if block.kind == "for":
            name = declared_name(block.header, self.qasm2)
            return scope._with(Symbol(name, "loop variable", statement, self))
        if block.kind == "def":
            for position, parameter in enumerate(_parameters(block.header)):
                is_quantum = next(tokens(parameter)).text in ("qubit", "qreg")
                role: Role = "qubit" if is_quantum else "variable"
                name = declared_name(parameter, self.qasm2)
                scope = scope._with(Symbol(name, role, statement, self, position))
        return scope

    def _with(self, symbol: Symbol) -> "Scope":
        # Places in one block share a table. Redeclaring is the vendor's to refuse.
        self.table.setdefault(symbol.name, (len(self.table), symbol))
        return replace(self, visible=len(self.table))


def declared_name(declaration: Span, qasm2: bool) -> str:
    """The first word outside brackets that is no keyword."""
    keywords = QASM2_KEYWORDS if qasm2 else QASM3_KEYWORDS
    depth = 0
    for token in tokens(declaration):
        text = token.text
        depth += (text == "[") - (text == "]")
        if not depth and text.isidentifier() and text not in keywords:
            return text
    return ""


def _parameters(header: Span) -> Iterator[Span]:
    depth = 0
    first: Span | None = None
    for token in tokens(header):
        if depth == 1 and token.text in (",", ")"):
            if first:
                yield Span(header.file, first.start, token.start)
            if token.text == ")":
                return
            first = None
        elif depth and first is None:
            first = token
        depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
