"""Where assertions go when the user names no lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isqrt
from typing import TypeVar

from qasmproq.inference.gaps import Body, Gap
from qasmproq.source.lexicon import COMMENT, WORD
from qasmproq.source.program import Program
from qasmproq.source.scopes import declared_name
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Statement, descend

# Operations between two assertions. Longer programs get the square root of their length.
_MIN_SPACING = 4

# A program that measures qubit after qubit needs no assertion before each.
_MAX_MEASUREMENT_POINTS = 20

_NAME = re.compile(rf"{COMMENT}|({WORD}|\$)")
_INERT = {ANNOTATION, DIRECTIVE, PRAGMA, "barrier", "delay", "let", "qreg", "qubit"}
_DEFINITIONS = {"cal", "def", "defcal", "extern", "gate", "opaque"}

Item = TypeVar("Item")


@dataclass(frozen=True)
class Window:
    """Gaps, the most central first, of which one gets an assertion if it is cheap.

    That assertion would watch about `operations` statements.
    """

    gaps: tuple[Gap, ...]
    operations: int


@dataclass(frozen=True)
class Placement:
    """An anchor gets the strongest assertion that fits the budget."""

    anchors: tuple[Gap, ...]
    windows: tuple[Window, ...] = ()


def place(program: Program) -> Placement:
    return _Placer(program).placement()


class _Placer:
    def __init__(self, program: Program) -> None:
        self.main = Body(program.main, program.statements)
        self.qubits = {"$"}
        self.collapsing = {"measure", "reset"}
        for statement in descend(program.statements):
            if statement.kind in ("qubit", "qreg", "let"):
                self.qubits.add(declared_name(statement.span, program.qasm2))
            elif statement.kind == "def" and self.collapses(statement):
                self.collapsing.add(declared_name(statement.blocks[0].header, program.qasm2))
        self.fixed: list[Gap] = []
        self.before_measurements: list[Gap] = []
        self.stretches: list[list[Gap]] = []

    def placement(self) -> Placement:
        self.scan(self.main)
        anchors = self.fixed + evenly(self.before_measurements, _MAX_MEASUREMENT_POINTS)
        spacing = max(_MIN_SPACING, isqrt(sum(map(len, self.stretches))))
        windows = (window for gaps in self.stretches for window in _windows(gaps, spacing))
        return Placement(tuple(anchors), tuple(windows))

    def scan(self, body: Body) -> None:
        """`unchecked` has the gap after each operation since the last anchor."""
        unchecked: list[Gap] = []
        for index, statement in enumerate(body.statements):
            if statement.kind in _DEFINITIONS:
                continue
            leaves = [leaf for leaf in _leaves(statement) if self.operates(leaf)]
            if unchecked and statement.kind == "barrier":
                self.fixed.append(body.gap_after(index))
                unchecked = []
            elif unchecked and any(map(self.collapses, leaves)):
                self.before_measurements.append(unchecked[-1])
                unchecked = []
            if leaves and not self.collapses(leaves[-1]):
                if not unchecked and body is self.main:
                    self.stretches.append(unchecked)
                unchecked.append(body.gap_after(index))
            for block in statement.blocks:
                if block.braced:
                    self.scan(body.inner(block))
        if body is self.main:
            self.fixed += unchecked[-1:]

    def operates(self, statement: Statement) -> bool:
        return statement.kind not in _INERT and not self.qubits.isdisjoint(_names(statement))

    def collapses(self, statement: Statement) -> bool:
        return not self.collapsing.isdisjoint(_names(statement))


def _names(statement: Statement) -> list[str]:
    return _NAME.findall(statement.text)


def _leaves(statement: Statement) -> Iterator[Statement]:
    if not statement.blocks:
        yield statement
    for inner in (inner for block in statement.blocks for inner in block.statements):
        if inner.kind not in _DEFINITIONS:
            yield from _leaves(inner)


def _windows(gaps: list[Gap], spacing: int) -> Iterator[Window]:
    """Each takes in two thirds of a spacing, so that no two assertions come close."""
    pieces = len(gaps) // spacing
    for cut in range(1, pieces):
        centre, reach = cut * len(gaps) // pieces - 1, spacing // 3
        near = sorted(range(centre - reach, centre + reach + 1), key=lambda i: abs(i - centre))
        if choices := tuple(gaps[index] for index in near if gaps[index].ends_line):
            yield Window(choices, spacing)


def evenly(items: list[Item], count: int) -> list[Item]:
    """At most `count` of them, with the last."""
    return items[:: -max(1, -(-len(items) // count))][::-1]
