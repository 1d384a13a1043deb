"""The statements of a block, each with the names that it sees."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace

from qasmproq.diagnostics import Span
from qasmproq.program.symbols import Role, Scope, Symbol
from qasmproq.program.types import FLOAT, QUBIT
from qasmproq.source.lexicon import CLASSICAL_TYPES, QASM2_KEYWORDS, QASM3_KEYWORDS, tokens
from qasmproq.source.outline import flatten, includes_standard_gates
from qasmproq.source.tree import Block, Statement

_ROLES: dict[str, Role] = {
    **dict.fromkeys(CLASSICAL_TYPES | {"creg", "output"}, "variable"),
    **dict.fromkeys(("qubit", "qreg"), "qubit"),
    **dict.fromkeys(("gate", "opaque"), "gate"),
    **dict.fromkeys(("def", "extern"), "subroutine"),
    "let": "alias",
    "const": "const",
    "input": "input",
}
DECLARATIONS = frozenset(_ROLES)

# What a subroutine returns is a variable of its own, under a name that no program can use.
RESULT = "<result>"


class Body:
    """`parameters` are what the block's header declares, and `locals` what its statements do.

    The scope of a declaration is the one just after it. The program's own body has no `block`.
    """

    def __init__(self, statements: Iterable[Statement], block: Block | None, header: Scope) -> None:
        self.block = block
        self.parameters = [s for s in header.namespace.symbols if s.name != RESULT]
        self.start = scope = header.inner()
        self.statements = list(flatten(statements))
        self.scopes: list[Scope] = []
        for statement in self.statements:
            if statement.kind in DECLARATIONS:
                span = statement.blocks[0].header if statement.blocks else statement.span
                name = _declared_name(span, scope.qasm2)
                scope = scope.declaring(name, _ROLES[statement.kind], statement, span)
            elif statement.kind == "include" and includes_standard_gates(statement):
                scope = replace(scope, has_library=True)
            self.scopes.append(scope)
        self.end = scope
        self.locals = scope.namespace.symbols

    def __iter__(self) -> Iterator[tuple[Statement, Scope]]:
        return zip(self.statements, self.scopes, strict=True)


Enclosure = tuple[Statement, Block]


@dataclass(frozen=True, eq=False)
class Place:
    """A statement, the names it sees, and the blocks around it, outermost first."""

    statement: Statement
    scope: Scope
    enclosures: tuple[Enclosure, ...]

    @property
    def top(self) -> Statement:
        """The global statement that this one is part of."""
        return self.enclosures[0][0] if self.enclosures else self.statement

    @property
    def header(self) -> Span:
        """The statement without its blocks."""
        return self.statement.blocks[0].header if self.statement.blocks else self.statement.span

    def is_within(self, kinds: Container[str]) -> bool:
        return any(block.kind in kinds for _, block in self.enclosures)


def places_in(
    body: Body, kinds: Container[str] | None = None, enclosures: tuple[Enclosure, ...] = ()
) -> Iterator[Place]:
    """Every statement of one of these kinds, or of any, in reading order."""
    for statement, scope in body:
        if kinds is None or statement.kind in kinds:
            yield Place(statement, scope, enclosures)
        for block in statement.blocks:
            inner = body_of(statement, block, scope)
            yield from places_in(inner, kinds, (*enclosures, (statement, block)))


def body_of(statement: Statement, block: Block, scope: Scope) -> Body:
    """`scope` is that of `statement`."""
    if block not in scope.bodies:
        scope.bodies[block] = new_body(statement, block, scope)
    return scope.bodies[block]


def new_body(statement: Statement, block: Block, scope: Scope) -> Body:
    """With symbols of its own, as each level of a recursion needs."""
    # A gate cannot call itself, so its own name there means the library's gate.
    outer = replace(scope, visible=scope.visible - 1) if block.kind == "gate" else scope
    header = outer.inner(is_subroutine=block.kind in ("def", "gate"))
    for name, role, span in _declared_by(block, scope.qasm2):
        header = header.declaring(name, role, statement, span)
        if block.kind == "gate":
            header.newest.type = QUBIT if role == "qubit" else FLOAT
    return Body(block.statements, block, header)


def definition_of(symbol: Symbol) -> Body | None:
    """The body of a gate or subroutine, if it has one."""
    declaration = symbol.declaration
    if declaration is None or not declaration.statement.blocks:
        return None
    return body_of(declaration.statement, declaration.statement.blocks[0], declaration.after)


def _declared_by(block: Block, qasm2: bool) -> Iterator[tuple[str, Role, Span]]:
    if block.kind == "for":
        yield _declared_name(block.header, qasm2), "loop variable", block.header
    elif block.kind == "gate":
        role: Role = "qubit"
        for token in list(tokens(block.header))[2:]:
            if token.text in ("(", ")"):
                role = "variable" if token.text == "(" else "qubit"
            elif token.text != ",":
                yield token.text, role, token
    elif block.kind == "def":
        for parameter in _parameters(block.header):
            is_quantum = next(tokens(parameter)).text in ("qubit", "qreg")
            yield _declared_name(parameter, qasm2), "qubit" if is_quantum else "variable", parameter
        if arrow := next((token for token in tokens(block.header) if token.text == "->"), None):
            yield RESULT, "variable", Span(arrow.file, arrow.end, block.header.end)


def _declared_name(declaration: Span, qasm2: bool) -> str:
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
