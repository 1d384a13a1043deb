"""The bits of a check, and which of them read 0 in a right program."""

from typing import NamedTuple

from qasmproq.hardware.native_circuit import Bit
from qasmproq.passes.outcome_rule import Rule


class Flags(NamedTuple):
    """One check. Without `accept` it passes if all its bits read 0.

    The bits of an `expect` are a sample. Its rate is the share of shots that noise may change.
    Bits that `are_own` belong to the program, and may be measured long before their check.
    """

    bits: tuple[Bit, ...]
    accept: Rule | None
    is_sample: bool = False
    are_own: bool = False

    def must_be_zero(self) -> list[bool]:
        """For each bit, whether a 1 there fails the check whatever the others read."""
        if self.accept is None:
            return [True] * len(self.bits)
        zeros = set() if self.are_own else _zero_positions(self.accept)
        return [position in zeros for position in range(len(self.bits))]


def _zero_positions(rule: Rule) -> set[int]:
    digits = [(position, 1 << power) for power, position in enumerate(reversed(rule.bits))]
    match rule.kind:
        case "all":
            return {position for part in rule.parts for position in _zero_positions(part)}
        case "below":
            return {position for position, worth in digits if worth >= rule.value}
        case "equal":
            return {position for position, worth in digits if not worth & rule.value}
        case "weight" if rule.value == 0:
            return set(rule.bits)
    return set()
