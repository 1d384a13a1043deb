"""Saying which values of the measured bits a failure goes with."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from qasmproq.results.formats.figures import plural, shortened

_MOST_CASES = 4
# A rate must be this many times the other to be worth a sentence.
_CONTRAST = 2


@dataclass
class BitTable:
    """The weight of the runs that came to a check, and that failed it, by their bits.

    `registers` are names and widths. A key has their bits side by side, the first bit lowest.
    """

    registers: Sequence[tuple[str, int]]
    reached: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    failed: dict[int, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, key: int, reached: float, failed: float) -> None:
        self.reached[key] += reached
        self.failed[key] += failed

    def totals(self, keys: Iterable[int]) -> tuple[float, float]:
        """The weights that failed and that were reached."""
        rows = [(self.failed[key], self.reached[key]) for key in keys]
        return sum(failed for failed, _ in rows), sum(reached for _, reached in rows)

    def masks(self) -> Iterator[int]:
        """The bits of each register in a key."""
        shift = 0
        for _, width in self.registers:
            yield ((1 << width) - 1) << shift
            shift += width

    def varying_bits(self) -> list[int]:
        first, varying = next(iter(self.reached), 0), 0
        for key in self.reached:
            varying |= key ^ first
        return [1 << place for place in range(varying.bit_length()) if varying >> place & 1]

    def condition(self, failing: set[int], is_exclusive: bool) -> str | None:
        """As in `fails when s=2 or s=3`, for exactly these keys, if they do fail much more often.

        With `is_exclusive` the other keys never fail.
        """
        others = self.reached.keys() - failing
        (failed, reached), (also_failed, also_reached) = self.totals(failing), self.totals(others)
        if failed * also_reached <= _CONTRAST * also_failed * reached:
            return None
        mask = _telling_bits(failing, others, sum(self.masks()), self.masks())
        if len({key & mask for key in failing}) > _MOST_CASES:
            bits = self.varying_bits()
            mask = _telling_bits(failing, others, mask & sum(bits), bits)
        by_weight = sorted(failing, key=lambda key: (-round(self.failed[key], 12), key))
        cases = list(dict.fromkeys(key & mask for key in by_weight))
        exceptions = list({key & mask for key in others})
        if len(cases) <= _MOST_CASES:
            text = self._either(cases, mask)
        elif len(exceptions) <= _MOST_CASES:
            text = f"not ({self._either(exceptions, mask)})"
        elif is_exclusive:
            rest = plural(len(cases) - _MOST_CASES, "other case")
            text = f"{self._either(cases[:_MOST_CASES], mask)} or in {rest}"
        else:
            return None
        return f"fails {'' if is_exclusive else 'more often '}when {text}"

    def _either(self, cases: list[int], mask: int) -> str:
        texts = [self._case(key, mask) for key in sorted(cases)]
        return " or ".join(f"({t})" if " and " in t and len(texts) > 1 else t for t in texts)

    def _case(self, key: int, mask: int) -> str:
        """A whole register is a number, as in an `if`."""
        parts = []
        for name, width in self.registers:
            whole = (1 << width) - 1
            if mask & whole == whole:
                parts.append(f"{name}={key & whole}")
            else:
                parts += [f"{name}[{i}]={key >> i & 1}" for i in range(width) if mask >> i & 1]
            key, mask = key >> width, mask >> width
        return shortened(" and ".join(parts))


def _telling_bits(failing: set[int], others: set[int], mask: int, spare: Iterable[int]) -> int:
    """`mask` without each group of `spare` bits that is not needed to tell the two sets apart."""
    # Of two groups that would do, the narrower is kept.
    for group in sorted(spare, key=int.bit_count, reverse=True):
        rest = mask & ~group
        if {key & rest for key in failing}.isdisjoint(key & rest for key in others):
            mask = rest
    return mask
