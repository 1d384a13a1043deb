"""Reduced ordered decision diagrams: functions from basis states to integers, at any width.

A function is the number of its top node, and equal functions of one `Diagrams` have equal numbers.
Nothing here recurses, since a diagram may be thousands of qubits deep.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

FALSE, TRUE = 0, 1

# A few seconds, and some hundred megabytes.
MAX_STEPS = 2_000_000

_LEAF = -1

Shortcut = Callable[[int, int], int | None]


class DiagramTooLarge(Exception):
    pass


@dataclass(frozen=True)
class Diagram:
    """A truth function on its own. Node i + 2 is `nodes[i]`: a qubit, and the nodes for 0 and 1.

    `order` lists the qubits from the leaves up. A node follows its children.
    """

    order: tuple[int, ...]
    nodes: tuple[tuple[int, int, int], ...]
    root: int

    @cached_property
    def count(self) -> int:
        """On how many values of the qubits in `order` it holds."""
        counts = [0, 1 << len(self.order)]
        for _, low, high in self.nodes:
            counts.append((counts[low] + counts[high]) >> 1)
        return counts[self.root]

    @property
    def support(self) -> set[int]:
        return {qubit for qubit, _, _ in self.nodes}

    def holds(self, states: NDArray[Any], width: int) -> NDArray[np.bool_]:
        """For each basis state of `width` qubits, of which qubit 0 is most significant."""
        table = np.array([(0, FALSE, FALSE), (0, TRUE, TRUE), *self.nodes])
        shifts = (width - 1 - table[:, 0]).astype(states.dtype)
        at = np.full(states.shape, self.root)
        while at.max(initial=FALSE) > TRUE:
            at = table[at, 1 + (states >> shifts[at] & 1).astype(np.intp)]
        return np.asarray(at == TRUE)

    def solution(self) -> set[int]:
        """The qubits that are 1 in some basis state where it holds."""
        ones, at = set[int](), self.root
        while at > TRUE:
            qubit, low, high = self.nodes[at - 2]
            ones |= {qubit} if low == FALSE else set()
            at = high if low == FALSE else low
        return ones

    def holds_at(self, state: int, width: int) -> bool:
        at = self.root
        while at > TRUE:
            qubit, *sides = self.nodes[at - 2]
            at = sides[state >> width - 1 - qubit & 1]
        return at == TRUE

    def renamed(self, places: Mapping[int, int]) -> "Diagram":
        """With qubit q at `places[q]`."""
        nodes = tuple((places[qubit], low, high) for qubit, low, high in self.nodes)
        return Diagram(tuple(places[q] for q in self.order), nodes, self.root)

    def shadow(self, kept: Sequence[int]) -> "Diagram":
        """Where some values of the other qubits make it hold, with `kept[i]` renamed to i."""
        places = {qubit: place for place, qubit in enumerate(kept)}
        diagrams = Diagrams([places[qubit] for qubit in self.order if qubit in places])
        functions = [FALSE, TRUE]
        for qubit, low, high in self.nodes:
            sides = functions[low], functions[high]
            if qubit in places:
                functions.append(diagrams.choice(diagrams.variable(places[qubit]), *sides))
            else:
                functions.append(diagrams.either(*sides))
        return diagrams.extracted(functions[self.root])

    def paths(self, leaf: int, limit: int) -> list[tuple[tuple[int, int], ...]] | None:
        """The qubits and values on each way to `leaf`, or None if there are over `limit`."""
        counts = [int(leaf == FALSE), int(leaf == TRUE)]
        for _, low, high in self.nodes:
            counts.append(counts[low] + counts[high])
        if counts[self.root] > limit:
            return None
        found = []
        pending: list[tuple[int, tuple[tuple[int, int], ...]]] = [(self.root, ())]
        while pending:
            at, path = pending.pop()
            if at > TRUE:
                qubit, low, high = self.nodes[at - 2]
                pending += (low, (*path, (qubit, 0))), (high, (*path, (qubit, 1)))
            elif at == leaf:
                found.append(path)
        return found

    def forced(self) -> dict[int, int]:
        """The qubits that have one value wherever it holds."""
        # Bit 2q + v is set where some way to TRUE does without the value v on qubit q.
        needs = [-1, 0]
        for qubit, low, high in self.nodes:
            needs.append((needs[low] | 1 << 2 * qubit) & (needs[high] | 2 << 2 * qubit))
        return {q: v for q in self.order for v in (0, 1) if needs[self.root] >> 2 * q + v & 1}


class Diagrams:
    """Functions of the qubits in `order`, which lists them from the leaves up."""

    def __init__(self, order: Sequence[int], max_steps: int = MAX_STEPS) -> None:
        self.order = tuple(order)
        self._height_of = {qubit: height for height, qubit in enumerate(order)}
        # A leaf holds its value in the place of both children.
        self._nodes = [(_LEAF, 0, 0), (_LEAF, 1, 1)]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self._results: defaultdict[object, dict[tuple[int, int], int]] = defaultdict(dict)
        self._steps_left = max_steps

    def leaf(self, value: int) -> int:
        return self._numbered((_LEAF, value, value))

    def height(self, function: int) -> int:
        return self._nodes[function][0]

    def floor(self, function: int) -> int:
        """The height of the lowest qubit that it reads."""
        seen, pending, lowest = {function}, [function], len(self.order)
        while pending:
            height, *sides = self._nodes[pending.pop()]
            if height != _LEAF:
                lowest = min(lowest, height)
                pending += set(sides) - seen
                seen.update(sides)
        return lowest

    def variable(self, qubit: int) -> int:
        return self._node(self._height_of[qubit], FALSE, TRUE)

    def both(self, first: int, second: int) -> int:
        return self._apply(_both, _both, first, second)

    def differ(self, first: int, second: int) -> int:
        return self._apply(_differ, _differ, first, second)

    def negation(self, function: int) -> int:
        return self.differ(function, TRUE)

    def either(self, first: int, second: int) -> int:
        return self._apply(_either, _either, first, second)

    def choice(self, condition: int, otherwise: int, then: int) -> int:
        if then == otherwise:
            return then
        height, low, high = self._nodes[condition]
        if (low, high) == (FALSE, TRUE) and height > max(self.height(then), self.height(otherwise)):
            self._step()
            return self._node(height, otherwise, then)
        return self.differ(otherwise, self.both(condition, self.differ(otherwise, then)))

    def all_of(self, functions: Iterable[int]) -> int:
        """From the leaves up, so that each step adds only to the top."""
        result = TRUE
        for function in sorted(functions, key=self.height):
            result = self.both(result, function)
        return result

    def parity(self, qubits: Iterable[int]) -> int:
        result = FALSE
        for qubit in sorted(qubits, key=self._height_of.__getitem__):
            result = self.differ(result, self.variable(qubit))
        return result

    def pointwise(self, operation: Callable[[int, int], int], first: int, second: int) -> int:
        """Results are remembered for each `operation`, so pass the same object each time."""

        def on_leaves(first: int, second: int) -> int | None:
            (height, left, _), (other_height, right, _) = self._nodes[first], self._nodes[second]
            return self.leaf(operation(left, right)) if height == other_height == _LEAF else None

        return self._apply(operation, on_leaves, first, second)

    def joined(self, functions: Sequence[int]) -> tuple[int, list[tuple[int, ...]]]:
        """The combinations of values that `functions` take, and the function that numbers them."""
        partition = FALSE
        rows: list[tuple[int, ...]] = [()]
        for function in functions:
            longer: dict[tuple[int, ...], int] = {}
            extend = partial(_extended_row, rows, longer)
            partition, rows = self.pointwise(extend, partition, function), list(longer)
            self._results.pop(extend, None)
        return partition, rows

    def tabulated(self, qubits: Sequence[int], values: NDArray[np.bool_]) -> int:
        """The function with these `values`, which have one axis for each qubit."""
        axes = sorted(range(len(qubits)), key=lambda axis: -self._height_of[qubits[axis]])
        layer: list[int] = values.transpose(axes).ravel().astype(int).tolist()
        for axis in reversed(axes):
            height = self._height_of[qubits[axis]]
            pairs = list(zip(layer[::2], layer[1::2], strict=True))
            nodes = {pair: self._node(height, *pair) for pair in dict.fromkeys(pairs)}
            layer = [nodes[pair] for pair in pairs]
        return layer[0]

    def adopted(self, diagram: Diagram) -> int:
        """`diagram` must order its qubits as this does."""
        numbers = [FALSE, TRUE]
        for qubit, low, high in diagram.nodes:
            numbers.append(self._node(self._height_of[qubit], numbers[low], numbers[high]))
        return numbers[diagram.root]

    def extracted(self, function: int) -> Diagram:
        numbers, nodes, pending = {FALSE: FALSE, TRUE: TRUE}, [], [function]
        while pending:
            if (top := pending.pop()) in numbers:
                continue
            height, low, high = self._nodes[top]
            if low in numbers and high in numbers:
                numbers[top] = len(numbers)
                nodes.append((self.order[height], numbers[low], numbers[high]))
            else:
                pending += top, high, low
        return Diagram(self.order, tuple(nodes), numbers[function])

    def _node(self, height: int, low: int, high: int) -> int:
        return low if low == high else self._numbered((height, low, high))

    def _numbered(self, node: tuple[int, int, int]) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number

    def expect_steps(self, count: int) -> None:
        """Gives up now on work that is sure to outgrow the limit."""
        if count > self._steps_left:
            raise DiagramTooLarge

    def _step(self) -> None:
        self._steps_left -= 1
        if self._steps_left < 0:
            raise DiagramTooLarge

    def _apply(self, key: object, shortcut: Shortcut, first: int, second: int) -> int:
        if (result := shortcut(first, second)) is not None:
            return result
        results, nodes, pending = self._results[key], self._nodes, [(first, second)]
        while pending:
            if (pair := pending[-1]) in results:
                pending.pop()
                continue
            left, right = pair
            height, left_low, left_high = nodes[left]
            right_height, right_low, right_high = nodes[right]
            if height < right_height:
                height, left_low, left_high = right_height, left, left
            elif right_height < height:
                right_low = right_high = right
            lows, highs = (left_low, right_low), (left_high, right_high)
            if (low := results.get(lows)) is None and (low := shortcut(*lows)) is None:
                pending.append(lows)
            if (high := results.get(highs)) is None and (high := shortcut(*highs)) is None:
                pending.append(highs)
            if low is not None and high is not None:
                results[pending.pop()] = self._node(height, low, high)
                self._step()
        return results[first, second]


def _extended_row(
    rows: list[tuple[int, ...]], longer: dict[tuple[int, ...], int], row: int, value: int
) -> int:
    return longer.setdefault((*rows[row], value), len(longer))


def _both(first: int, second: int) -> int | None:
    if first <= TRUE:
        return first and second
    if second <= TRUE:
        return second and first
    return first if first == second else None


def _either(first: int, second: int) -> int | None:
    if first <= TRUE:
        return first or second
    if second <= TRUE:
        return second or first
    return first if first == second else None


def _differ(first: int, second: int) -> int | None:
    if first == second:
        return FALSE
    return first or second if FALSE in (first, second) else None
