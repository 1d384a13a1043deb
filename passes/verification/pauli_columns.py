"""Many Pauli strings at once, so that a gate costs the same whatever their number and weight.

A string is i^turns X^x Z^z. Its letters are numbered: Z on qubit q is q, and X is `width` + q.
None of this is shared with the algebra that synthesis uses.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_, xor

from ..circuit import Gate
from ..factoring.bit_masks import set_bits

# One string: a bit for each of its letters, and its turns.
Row = tuple[int, int]


@dataclass
class Columns:
    """Bit s of each number belongs to string s. Its turns are `odd` + 2 `negative`."""

    letters: list[int]
    odd: int = 0
    negative: int = 0

    @classmethod
    def of(cls, rows: Sequence[Row], width: int) -> "Columns":
        columns = cls([0] * (2 * width))
        for index, (letters, turns) in enumerate(rows):
            columns.turn(1 << index, turns)
            for letter in set_bits(letters):
                columns.letters[letter] |= 1 << index
        return columns

    def copy(self) -> "Columns":
        return replace(self, letters=list(self.letters))

    def differing_from(self, other: "Columns") -> int:
        """Which strings are not the same in both."""
        changes = reduce(or_, map(xor, self.letters, other.letters))
        return int(changes | self.odd ^ other.odd | self.negative ^ other.negative)

    def turn(self, strings: int, turns: int) -> None:
        if turns & 1:
            self.negative ^= self.odd & strings
            self.odd ^= strings
        if turns & 2:
            self.negative ^= strings

    def pull_back(self, gate: Gate) -> None:
        """Each string P becomes G† P G."""
        letters, width = self.letters, len(self.letters) // 2
        z, other_z = gate.qubits[0], gate.qubits[-1]
        x, other_x = z + width, other_z + width
        match gate.name:
            case "cx":
                letters[other_x] ^= letters[x]
                letters[z] ^= letters[other_z]
            case "cz":
                self.negative ^= letters[x] & letters[other_x]
                letters[z] ^= letters[other_x]
                letters[other_z] ^= letters[x]
            case "h":
                self.negative ^= letters[x] & letters[z]
                letters[x], letters[z] = letters[z], letters[x]
            case "s" | "sdg":
                self.turn(letters[x], 3 if gate.name == "s" else 1)
                letters[z] ^= letters[x]
            case "x":
                self.negative ^= letters[z]
            case "y":
                self.negative ^= letters[x] ^ letters[z]
            case "z":
                self.negative ^= letters[x]
            case _:
                raise ValueError(f"{gate.name} is not among the Clifford gates")


class Group:
    """The group that some commuting strings generate, in echelon form."""

    def __init__(self, generators: Iterable[Row], width: int) -> None:
        self.width = width
        rows: dict[int, Row] = {}
        for row in generators:
            while row[0] and (held := rows.setdefault(row[0].bit_length(), row)) is not row:
                # Keeping the smaller row shortens the way for later ones, as in union-find.
                rows[row[0].bit_length()] = min(held, row)
                swaps = (held[0] & row[0] >> width).bit_count()
                row = held[0] ^ row[0], (held[1] + row[1] + 2 * swaps) % 4
        self._rows = [rows[length] for length in sorted(rows)]
        self.rank = len(rows)

    def divide(self, strings: Columns) -> list[int]:
        """Clears the leading letters from `strings`, and says for each row which ones took it.

        Two strings leave the same remainder just if they differ by an element of the group.
        """
        columns, takers = strings.letters, []
        for letters, turns in reversed(self._rows):
            takers.append(taking := columns[letters.bit_length() - 1])
            strings.turn(taking, turns)
            # Each X comes before any Z, and so passes the Z that the string had at first.
            for letter in set_bits(letters) if taking else ():
                if letter >= self.width:
                    strings.negative ^= taking & columns[letter - self.width]
                columns[letter] ^= taking
        return takers

    def outsiders(self, strings: Columns) -> int:
        """Which of `strings` are not in the group. They are left divided."""
        self.divide(strings)
        return strings.differing_from(Columns.of([], self.width))

    def normaliser(self) -> Columns:
        """2 `width` − `rank` generators of all that commutes with the group, but for phases."""
        leading = {letters.bit_length() - 1 for letters, _ in self._rows}
        # Which strings anticommute with each letter. Any choice does for those that lead no row.
        clashing = [0] * (2 * self.width)
        for index, letter in enumerate(q for q in range(2 * self.width) if q not in leading):
            clashing[letter] = 1 << index
        for letters, _ in self._rows:
            rest = (clashing[letter] for letter in set_bits(letters))
            clashing[letters.bit_length() - 1] = reduce(xor, rest)
        return Columns(clashing[self.width :] + clashing[: self.width])
