"""A compiled program as one syntax tree, in which each statement knows where it stands."""

import copy
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from openqasm3 import ast

from qasmproq.diagnostics import Diagnostics, SourceFile, Span
from qasmproq.lowering.nodes import binary, placed, within
from qasmproq.source.program import flatten, load_program
from qasmproq.source.quick_parsing import Trees
from qasmproq.source.reference import parse_header, parse_statement
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, SCOPE, Block, Statement

_WITHOUT_EFFECT = frozenset(
    {ANNOTATION, DIRECTIVE, "OPENQASM", "include", "opaque", "extern"}
    | {"barrier", "delay", "nop", "cal", "defcal", "defcalgrammar"}
)
_ACTIVE_PRAGMA = re.compile(r"#?pragma\s+braket\s+(noise|unitary)\b")


@dataclass
class SyntaxTree:
    """Included files stand in place, a `switch` is a chain of `if`s, and timing is left out."""

    qasm2: bool
    statements: list[ast.Statement] = field(default_factory=list)
    places: list[Span] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._trees = Trees(self.qasm2)

    @classmethod
    def read(cls, file: SourceFile, include_paths: Sequence[Path]) -> "SyntaxTree":
        diagnostics = Diagnostics()
        program = load_program(file, include_paths, diagnostics)
        diagnostics.raise_errors()
        tree = cls(program.qasm2)
        tree.statements = _without_unused_times(tree._block(program.statements))
        return tree

    def _block(self, statements: Iterable[Statement]) -> list[ast.Statement]:
        return [
            self._at(statement.blocks[0].header if statement.blocks else statement.span, node)
            for statement in flatten(statements)
            if statement.kind not in _WITHOUT_EFFECT
            for node in self._nodes(statement)
        ]

    def _at(self, place: Span, node: ast.Statement) -> ast.Statement:
        self.places.append(place)
        return placed(copy.copy(node), len(self.places) - 1)

    def _nodes(self, statement: Statement) -> Iterator[ast.Statement]:
        kind, blocks = statement.kind, statement.blocks
        if kind == PRAGMA:
            if _ACTIVE_PRAGMA.match(statement.text):
                yield cast(ast.Statement, ast.Pragma(statement.text))
        elif kind in (SCOPE, "box"):
            yield ast.CompoundStatement(self._block(blocks[0].statements))
        elif kind == "if":
            yield from self._branches(blocks)
        elif kind == "switch":
            yield self._switch(blocks)
        elif blocks:
            node = parse_header(blocks[0].header, self.qasm2)
            body = "body" if kind in ("gate", "def") else "block"
            setattr(node, body, self._block(blocks[0].statements))
            yield node
        elif kind in ("break", "continue"):
            yield ast.BreakStatement() if kind == "break" else ast.ContinueStatement()
        else:
            yield self._trees.statement(statement)

    def _branches(self, blocks: Sequence[Block]) -> list[ast.Statement]:
        rest: list[ast.Statement] = []
        for block in reversed(blocks):
            body = self._block(block.statements)
            if block.kind != "else":
                condition = self._within(block.header, "", " {}").condition
                body = [self._at(block.header, ast.BranchingStatement(condition, body, rest))]
            rest = body
        return rest

    def _switch(self, blocks: Sequence[Block]) -> ast.Statement:
        head, *arms = blocks
        subject, rest = ast.Identifier("<switch>"), list[ast.Statement]()
        for arm in reversed(arms):
            body = self._block(arm.statements)
            if arm.kind == "case":
                values = self._within(arm.header, "switch (0) {", " {} }").cases[0][0]
                test = binary(subject, "==", values[0])
                for value in values[1:]:
                    test = binary(test, "||", binary(subject, "==", value))
                body = [self._at(arm.header, ast.BranchingStatement(test, body, rest))]
            rest = body
        target = self._within(head.header, "", " {}").target
        declaration = ast.ClassicalDeclaration(ast.IntType(), subject, target)
        return ast.CompoundStatement([self._at(head.header, declaration), *rest])

    def _within(self, span: Span, before: str, after: str) -> Any:
        return parse_statement(span, self.qasm2, before, after)


def _without_unused_times(statements: list[ast.Statement]) -> list[ast.Statement]:
    """Durations mostly serve delays, which are gone, and no simulator has `stretch`."""
    times = ast.DurationType | ast.StretchType
    rest = [node for node in statements if not isinstance(getattr(node, "type", None), times)]
    if len(rest) == len(statements):
        return statements
    declared = {
        vars(node)["identifier"].name
        for node in statements
        if isinstance(getattr(node, "type", None), times)
    }
    used = {node.name for node in within(rest) if isinstance(node, ast.Identifier)}
    return statements if declared & used else rest
