"""Which outcomes of a readout count as a pass."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

ByPosition = Sequence[int] | Mapping[int, int]


@dataclass(frozen=True)
class Rule:
    """A condition on measured bits. Manifests store these fields, so their meaning is fixed.

    `bits` are positions among the measurements, and spell a number, most significant first.

    | kind   | holds when                            |
    | below  | that number is less than `value`      |
    | equal  | that number is `value`                |
    | weight | exactly `value` of the bits are 1     |
    | all    | every one of `parts` holds            |
    | not    | none of `parts` holds                 |
    | diagram | the way from node `value` leads to 1 |

    Node n + 2 is `nodes[n]`: an index into `bits`, and the earlier nodes for its 0 and its 1.
    """

    kind: Literal["below", "equal", "weight", "all", "not", "diagram"]
    bits: tuple[int, ...] = ()
    value: int = 0
    parts: tuple["Rule", ...] = ()
    nodes: tuple[tuple[int, int, int], ...] | None = None

    def __post_init__(self) -> None:
        """A damaged manifest must not send `accepts` round in circles."""
        nodes = self.nodes or ()
        if self.kind == "diagram" and not (
            0 <= self.value < len(nodes) + 2
            and all(
                0 <= index < len(self.bits) and 0 <= min(sides) <= max(sides) < number
                for number, (index, *sides) in enumerate(nodes, 2)
            )
        ):
            raise ValueError("this is no decision diagram")

    def accepts(self, bits: ByPosition) -> bool:
        if self.kind == "all":
            return all(part.accepts(bits) for part in self.parts)
        if self.kind == "not":
            return not any(part.accepts(bits) for part in self.parts)
        if self.kind == "diagram":
            node = self.value
            while self.nodes and node > 1:
                index, low, high = self.nodes[node - 2]
                node = high if bits[self.bits[index]] else low
            return node == 1
        number = 0
        for position in self.bits:
            number = number << 1 | int(bits[position])
        if self.kind == "below":
            return number < self.value
        return (number.bit_count() if self.kind == "weight" else number) == self.value

    def positions(self) -> Iterator[int]:
        """Each bit that the rule reads, perhaps more than once."""
        yield from self.bits
        for part in self.parts:
            yield from part.positions()

    def moved(self, places: ByPosition) -> "Rule":
        """The rule that reads `places[p]` where this one reads p."""
        bits = tuple(places[position] for position in self.bits)
        return replace(self, bits=bits, parts=tuple(part.moved(places) for part in self.parts))


def all_zero(bits: Sequence[int]) -> Rule:
    return Rule("below", tuple(bits), 1)


def by_diagram(nodes: Sequence[tuple[int, int, int]], root: int) -> Rule:
    """Each node has a position among the measurements, and the nodes for its 0 and its 1."""
    indices = {bit: index for index, bit in enumerate(sorted({bit for bit, _, _ in nodes}))}
    own = tuple((indices[bit], low, high) for bit, low, high in nodes)
    return Rule("diagram", tuple(indices), root, nodes=own)


def all_of(rules: Sequence[Rule]) -> Rule:
    """Their conjunction, with all the bits that must be 0 in one rule."""
    flat = [part for rule in rules for part in (rule.parts if rule.kind == "all" else [rule])]
    zeros: list[int] = []
    others = []
    for rule in flat:
        if rule == all_zero(rule.bits):
            zeros += rule.bits
        else:
            others.append(rule)
    parts = [all_zero(sorted(zeros)), *others] if zeros else others
    return parts[0] if len(parts) == 1 else Rule("all", parts=tuple(parts))


def none_of(rules: Sequence[Rule]) -> Rule:
    return Rule("not", parts=tuple(rules))
