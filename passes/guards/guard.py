"""Conditions on the measured bits of one assertion."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_

from ..logic.diagrams import FALSE, TRUE, Diagram, Diagrams

# Bits that must all have these values.
Cube = tuple[tuple[int, bool], ...]


@dataclass(frozen=True)
class Guard:
    """A truth function in `diagrams`, whose qubits stand for bits. Equal ones compare equal."""

    diagrams: Diagrams
    function: int

    def __and__(self, other: "Guard") -> "Guard":
        return Guard(self.diagrams, self.diagrams.both(self.function, other.function))

    def __or__(self, other: "Guard") -> "Guard":
        return Guard(self.diagrams, self.diagrams.either(self.function, other.function))

    def __xor__(self, other: "Guard") -> "Guard":
        return Guard(self.diagrams, self.diagrams.differ(self.function, other.function))

    def __invert__(self) -> "Guard":
        return Guard(self.diagrams, self.diagrams.negation(self.function))

    def within(self, cube: Iterable[tuple[int, bool]]) -> "Guard":
        """Where this holds and each of the bits has its value."""
        diagrams = self.diagrams
        literals = (diagrams.differ(diagrams.variable(bit), int(not value)) for bit, value in cube)
        return self & Guard(diagrams, diagrams.all_of(literals))

    @property
    def is_always(self) -> bool:
        return self.function == TRUE

    @property
    def is_never(self) -> bool:
        return self.function == FALSE

    @cached_property
    def diagram(self) -> Diagram:
        return self.diagrams.extracted(self.function)

    def holds(self, read: Callable[[int], int]) -> bool:
        """Reads no bit that it does not need."""
        node = self.diagram.root
        while node > TRUE:
            bit, low, high = self.diagram.nodes[node - 2]
            node = high if read(bit) else low
        return node == TRUE

    def cubes(self) -> Iterator[Cube]:
        """No two of them share an outcome."""
        waiting: list[tuple[int, Cube]] = [(self.diagram.root, ())]
        while waiting:
            node, cube = waiting.pop()
            if node == TRUE:
                yield cube
            elif node != FALSE:
                bit, low, high = self.diagram.nodes[node - 2]
                waiting += [(high, (*cube, (bit, True))), (low, (*cube, (bit, False)))]

    def split(self) -> tuple[int, "Guard", "Guard"]:
        """Its first bit, and what is left of it if that is 0 and if it is 1."""
        bit, *sides = self.diagram.nodes[-1]
        low, high = (self._of(replace(self.diagram, root=side)) for side in sides)
        return bit, low, high

    def conjuncts(self) -> list["Guard"]:
        """Guards on separate bits that must all hold. Each starts where all ways to a yes meet."""
        nodes = dict(enumerate(self.diagram.nodes, 2))
        depth = {bit: -height for height, bit in enumerate(self.diagram.order)}
        parts: list[list[int]] = []
        frontier = {self.diagram.root}
        for node in sorted(nodes, key=lambda node: depth[nodes[node][0]]):
            parts += [[]] if frontier == {node} else []
            parts[-1].append(node)
            frontier = frontier.union(nodes[node][1:]) - {FALSE, node}
        return [self._part(sorted(part)) for part in reversed(parts)] or [self]

    def _part(self, nodes: list[int]) -> "Guard":
        """Every way out of these nodes, except to FALSE, becomes one to TRUE."""
        numbers = {FALSE: FALSE} | {node: number for number, node in enumerate(nodes, 2)}
        decisions = (self.diagram.nodes[node - 2] for node in nodes)
        own = tuple((bit, numbers.get(a, TRUE), numbers.get(b, TRUE)) for bit, a, b in decisions)
        return self._of(Diagram(self.diagram.order, own, len(own) + 1))

    def _of(self, diagram: Diagram) -> "Guard":
        return Guard(self.diagrams, self.diagrams.adopted(diagram))


class TooIntricate(Exception):
    """A guard would take too many `if`s."""


def any_of(guards: Iterable[Guard]) -> Guard:
    """There must be at least one."""
    return reduce(or_, guards)
