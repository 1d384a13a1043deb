"""Signed Pauli strings as bit masks, on which a thousand qubits cost little more than one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from .factoring.bit_masks import set_bits

_X_BITS = str.maketrans("_IXYZ", "00110")
_Z_BITS = str.maketrans("_IXYZ", "00011")

# With this many times more generators than each has letters, an index beats trying every pair.
_SPARSE = 8


class Pauli(NamedTuple):
    """The Hermitian operator ± i^|x∧z| X^x Z^z."""

    x: int
    z: int
    negative: bool = False

    @classmethod
    def parse(cls, text: str) -> "Pauli":
        x, z = (int(text[1:].translate(table), 2) for table in (_X_BITS, _Z_BITS))
        return cls(x, z, text[0] == "-")

    @property
    def support(self) -> int:
        return self.x | self.z

    @property
    def weight(self) -> int:
        return self.support.bit_count()

    @property
    def phase(self) -> complex:
        """The number in front of X^x Z^z."""
        return 1j ** (((self.x & self.z).bit_count() + 2 * self.negative) % 4)

    def times(self, other: "Pauli") -> "Pauli":
        """The product with a Pauli string that commutes with this one."""
        x, z = self.x ^ other.x, self.z ^ other.z
        quarter_turns = (
            (self.x & self.z).bit_count()
            + (other.x & other.z).bit_count()
            + 2 * (self.z & other.x).bit_count()
            - (x & z).bit_count()
        )
        return Pauli(x, z, self.negative ^ other.negative ^ (quarter_turns % 4 == 2))

    def letter(self, bit: int) -> str:
        return "_XZY"[(self.x >> bit & 1) + 2 * (self.z >> bit & 1)]

    def moved(self, places: Mapping[int, int]) -> "Pauli":
        """With the letter of bit b at bit `places[b]`."""
        x, z = (sum(1 << places[bit] for bit in set_bits(part)) for part in (self.x, self.z))
        return Pauli(x, z, self.negative)

    def text(self, width: int) -> str:
        # Reading binary digits as hexadecimal gives each qubit a digit of its own, x + 2z.
        digits = int(f"{self.x:b}", 16) + 2 * int(f"{self.z:b}", 16)
        letters = f"{digits:0{width}x}".translate(str.maketrans("0123", "_XZY"))
        return ("-" if self.negative else "+") + letters


def lightened(generators: Iterable[Pauli]) -> list[Pauli]:
    """Generators of the same group, multiplied by one another while that lowers a weight."""
    paulis = list(generators)
    is_sparse = sum(pauli.weight for pauli in paulis) * _SPARSE < len(paulis) ** 2
    overlaps = _Overlaps(paulis) if is_sparse else None
    improved = True
    while improved:
        improved = False
        for index, pauli in enumerate(paulis):
            weight = pauli.weight
            # Inside one factor of several qubits, no element is lighter than two.
            if weight <= 2:
                continue
            for other in overlaps.candidates(index) if overlaps else paulis:
                if 0 < ((pauli.x ^ other.x) | (pauli.z ^ other.z)).bit_count() < weight:
                    paulis[index] = pauli = pauli.times(other)
                    weight, improved = pauli.weight, True
    return paulis


class _Overlaps:
    """Which of `paulis` may lighten another: those with two of its qubits, or with one letter."""

    def __init__(self, paulis: list[Pauli]) -> None:
        self._paulis = paulis
        self._holders: defaultdict[int, int] = defaultdict(int)
        self._single = 0
        for index, pauli in enumerate(paulis):
            self._note(index, pauli.support)

    def candidates(self, index: int) -> Iterator[Pauli]:
        """Those for `paulis[index]`, in order. The caller may replace that one meanwhile."""
        pauli = self._paulis[index]
        waiting = self._near(pauli)
        while waiting:
            lowest = waiting & -waiting
            yield self._paulis[lowest.bit_length() - 1]
            waiting ^= lowest
            if (changed := self._paulis[index]) is not pauli:
                self._note(index, changed.support ^ pauli.support)
                pauli, waiting = changed, self._near(changed) & -2 * lowest

    def _near(self, pauli: Pauli) -> int:
        once = twice = 0
        for bit in set_bits(pauli.support):
            twice |= once & self._holders[bit]
            once |= self._holders[bit]
        return twice | once & self._single

    def _note(self, index: int, changed_bits: int) -> None:
        for bit in set_bits(changed_bits):
            self._holders[bit] ^= 1 << index
        self._single |= (self._paulis[index].weight == 1) << index


def reduced_echelon(generators: Iterable[str]) -> dict[int, Pauli]:
    """Generators of the same group by their pivots, which no other one has.

    A pivot counts the digits of `z` from the lowest, and then those of `x`.
    """
    rows: dict[int, Pauli] = {}
    for text in generators:
        pauli, width = Pauli.parse(text), len(text) - 1
        for pivot, row in rows.items():
            pauli = pauli.times(row) if (pauli.x << width | pauli.z) >> pivot & 1 else pauli
        pivot = (pauli.x << width | pauli.z).bit_length() - 1
        for other, row in rows.items():
            rows[other] = row.times(pauli) if (row.x << width | row.z) >> pivot & 1 else row
        rows[pivot] = pauli
    return dict(sorted(rows.items()))
