"""Which outcomes of a readout count as a pass."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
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
    """

    kind: Literal["below", "equal", "weight", "all", "not"]
    bits: tuple[int, ...] = ()
    value: int = 0
    parts: tuple["Rule", ...] = ()

    def accepts(self, bits: ByPosition) -> bool:
        if self.kind == "all":
            return all(part.accepts(bits) for part in self.parts)
        if self.kind == "not":
            return not any(part.accepts(bits) for part in self.parts)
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
        return Rule(self.kind, bits, self.value, tuple(part.moved(places) for part in self.parts))


def all_zero(bits: Sequence[int]) -> Rule:
    return Rule("below", tuple(bits), 1)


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
