"""Where assertions go when the user names no lines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, isqrt

from qasmproq.inference.gaps import Gap, Suite
from qasmproq.program.effects import Effects, effects, with_callees
from qasmproq.program.program import Program
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Statement

# Operations between two assertions. Longer programs get the square root of their length.
_MIN_SPACING = 4

# A program that measures qubit after qubit needs no assertion before each.
_MAX_MEASUREMENT_POINTS = 20

# How many gaps of a window are looked at. Each takes a moment where there are many qubits.
_TRIES = 16
_TRIES_IF_WIDE = 2
_MAX_QUICK_WIDTH = 14

_INERT = {ANNOTATION, DIRECTIVE, PRAGMA, "barrier", "delay", "let", "qreg", "qubit"}
_DEFINITIONS = {"cal", "def", "defcal", "extern", "gate", "opaque"}


# Gaps, the most central first, of which one gets an assertion if it is cheap.
Window = tuple[Gap, ...]


@dataclass(frozen=True)
class Placement:
    """An anchor gets the strongest assertion that fits. Windows are `spacing` operations apart."""

    anchors: tuple[Gap, ...]
    windows: tuple[Window, ...] = ()
    spacing: int = _MIN_SPACING
    is_asked_for: bool = False

    @property
    def gaps(self) -> set[Gap]:
        return set(self.anchors).union(*self.windows)


def place(program: Program, width: int) -> Placement:
    placement = _Placer(program).placement()
    tries = _TRIES if width <= _MAX_QUICK_WIDTH else _TRIES_IF_WIDE
    return replace(placement, windows=tuple(window[:tries] for window in placement.windows))


class _Placer:
    def __init__(self, program: Program) -> None:
        self.main = Suite(program.main, program.statements)
        self.scopes = {place.statement: place.scope for place in program.places()}
        self.fixed: list[Gap] = []
        self.before_measurements: list[Gap] = []
        self.stretches: list[list[Gap]] = []

    def placement(self) -> Placement:
        self.scan(self.main)
        anchors = self.fixed + _evenly(self.before_measurements, _MAX_MEASUREMENT_POINTS)
        spacing = max(_MIN_SPACING, isqrt(sum(map(len, self.stretches))))
        windows = (window for gaps in self.stretches for window in _windows(gaps, spacing))
        return Placement(tuple(anchors), tuple(windows), spacing)

    def scan(self, suite: Suite) -> None:
        """`unchecked` is the gap after the last operation, until an anchor has seen its result."""
        unchecked: Gap | None = None
        for index, statement in enumerate(suite.statements):
            leaves = [leaf for leaf in _leaves(statement) if self.operates(leaf)]
            if unchecked and statement.kind == "barrier":
                self.fixed.append(suite.gap_after(index))
                unchecked = None
            elif unchecked and any(map(self.collapses, leaves)):
                self.before_measurements.append(unchecked)
                unchecked = None
            if suite is self.main and (not unchecked or statement.kind == DIRECTIVE):
                self.stretches.append([])
            if leaves and not self.collapses(leaves[-1]):
                unchecked = suite.gap_after(index)
                if suite is self.main:
                    self.stretches[-1].append(unchecked)
            for block in statement.blocks:
                if block.braced and block.kind != "gate":
                    self.scan(suite.inner(block))
        if unchecked and suite is self.main:
            self.fixed.append(unchecked)

    def operates(self, statement: Statement) -> bool:
        return statement.kind not in _INERT and self.effects(statement).has_qubits

    def collapses(self, statement: Statement) -> bool:
        return self.effects(statement).collapses

    def effects(self, statement: Statement) -> Effects:
        return with_callees(effects(statement, self.scopes[statement]))


def _leaves(statement: Statement) -> Iterator[Statement]:
    """What it runs, but for the bodies of what it calls."""
    if statement.kind not in _DEFINITIONS:
        yield from () if statement.blocks else (statement,)
        for block in statement.blocks:
            for inner in block.statements:
                yield from _leaves(inner)


def _windows(gaps: list[Gap], spacing: int) -> Iterator[Window]:
    """Each takes in two thirds of a spacing, so that no two assertions come close."""
    pieces = len(gaps) // spacing
    for cut in range(1, pieces):
        centre, reach = cut * len(gaps) // pieces - 1, spacing // 3
        near = sorted(range(centre - reach, centre + reach + 1), key=lambda i: abs(i - centre))
        if choices := tuple(gaps[index] for index in near if gaps[index].ends_line):
            yield choices


def _evenly(gaps: list[Gap], count: int) -> list[Gap]:
    """At most `count` of them, with the last."""
    return gaps[:: -max(1, ceil(len(gaps) / count))]
