"""What Aer and QDK are given: gates, measurements and logic on single bits, with no arithmetic."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from qasmproq.flow.cases import Cube

# It holds if any of its cubes does.
Formula = tuple[Cube, ...]
TRUE: Formula = ((),)
FALSE: Formula = ()

# An outcome this unlikely is not in doubt: it is far above rounding, but no run will meet it.
NEVER = 1e-12
# An angle this close to a multiple of π/2 differs from it only by rounding.
_ROUNDING = 1e-12


class Gate(NamedTuple):
    """`x`, `y`, `z`, `h`, `p` or `U` on the last of `qubits`, controlled by the others."""

    name: str
    angles: tuple[float, ...]
    qubits: tuple[int, ...]


class Depolarise(NamedTuple):
    qubits: tuple[int, ...]


class Read(NamedTuple):
    qubit: int
    bit: int


class Clear(NamedTuple):
    qubit: int


class Store(NamedTuple):
    bit: int
    formula: Formula


class When(NamedTuple):
    formula: Formula
    body: list["Instruction"]


class Loop(NamedTuple):
    """Repeats while `bit` is set. After MAX_ROUNDS in one shot, it sets `overrun` and stops."""

    bit: int
    body: list["Instruction"]
    overrun: int


Instruction = Gate | Depolarise | Read | Clear | Store | When | Loop


@dataclass
class DynamicCircuit:
    """Bits start at 0. Qubit n of the instructions is the simulator's `places[n]`."""

    instructions: list[Instruction] = field(default_factory=list)
    bits: int = 0
    places: list[int] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(self.places, default=0) + 1

    @property
    def loops(self) -> list[Loop]:
        return [each for each in within(self.instructions) if isinstance(each, Loop)]

    @property
    def length(self) -> int:
        return sum(1 for _ in within(self.instructions))

    @property
    def measures_last(self) -> bool:
        """Whether it has only gates, and measurements that no gate on their qubit follows."""
        measured: set[int] = set()
        for each in self.instructions:
            if isinstance(each, Read):
                measured.add(each.qubit)
            elif not isinstance(each, Gate) or not measured.isdisjoint(each.qubits):
                return False
        return True


def quarter_turns(angle: float) -> int | None:
    """From 0 to 3, if the angle is a multiple of π/2."""
    is_multiple = abs(math.remainder(angle, math.pi / 2)) < _ROUNDING
    return round(angle / (math.pi / 2)) % 4 if is_multiple else None


def is_set(bit: int) -> Formula:
    return (((bit, True),),)


def both(first: Formula, second: Formula) -> Formula:
    return tuple(left + right for left in first for right in second)


def simplified(instructions: list[Instruction], needed: set[int]) -> list[Instruction]:
    """Without the bits that nothing tests, or only the next instruction, unless `needed`."""

    def rewritten(block: list[Instruction], tests: Counter[int]) -> list[Instruction]:
        result: list[Instruction] = []
        for each in block:
            if isinstance(each, When | Loop):
                each = each._replace(body=rewritten(each.body, tests))
            match each, result[-1:]:
                case When(test, body), [Store(bit, held)] if (
                    test == is_set(bit) and tests[bit] == 1
                ):
                    result[-1] = When(held, body)
                case Store(bit), _ if not tests[bit]:
                    pass
                case _:
                    result.append(each)
        return result

    # What the first pass drops is often the other test of a bit.
    for _ in range(2):
        instructions = rewritten(instructions, Counter([*needed, *_tests(instructions)]))
    return instructions


def _tests(instructions: list[Instruction]) -> Iterator[int]:
    for each in within(instructions):
        if isinstance(each, Store | When):
            yield from (bit for cube in each.formula for bit, _ in cube)
        elif isinstance(each, Loop):
            yield each.bit


def within(instructions: list[Instruction]) -> Iterator[Instruction]:
    for each in instructions:
        yield each
        if isinstance(each, When | Loop):
            yield from within(each.body)
