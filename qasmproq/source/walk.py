"""Walking a program in reading order, knowing what surrounds each statement."""

from collections.abc import Container, Generator, Iterator
from dataclasses import dataclass, replace

from qasmproq.source.program import Program, includes_standard_gates
from qasmproq.source.scopes import DECLARATIONS, Scope
from qasmproq.source.tree import Block, Statement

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

    def is_within(self, kinds: Container[str]) -> bool:
        return any(block.kind in kinds for _, block in self.enclosures)


def places(program: Program, kinds: Container[str]) -> Iterator[Place]:
    """Every statement of one of these kinds. A declaration's place sees the declared name."""
    return _walk(program.statements, Scope(program.qasm2), (), kinds)


def _walk(
    statements: list[Statement],
    scope: Scope,
    enclosures: tuple[Enclosure, ...],
    kinds: Container[str],
) -> Generator[Place, None, Scope]:
    for statement in statements:
        if statement.kind in DECLARATIONS:
            scope = scope.after(statement)
        elif statement.kind == "include" and includes_standard_gates(statement):
            scope = replace(scope, has_library=True)
        if statement.kind in kinds:
            yield Place(statement, scope, enclosures)
        for block in statement.blocks:
            if block.kind == "include":
                scope = yield from _walk(block.statements, scope, enclosures, kinds)
            else:
                inner = scope.inside(statement, block)
                yield from _walk(block.statements, inner, (*enclosures, (statement, block)), kinds)
    return scope
