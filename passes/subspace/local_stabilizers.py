"""The elements of a stabilizer group that act on a few qubits only."""

from collections.abc import Sequence

import stim

from ..echelon import Echelon
from .forms import Stabilizer

_BITS = str.maketrans({"_": "00", "X": "01", "Z": "10", "Y": "11"})

# A Pauli string with its letters as bits: qubit q's X part is bit 2q, and its Z part bit 2q + 1.
_Row = tuple[int, stim.PauliString]


class LocalStabilizers:
    """In reduced echelon form, a product of rows has the pivot bit of each of them.

    So an element inside k qubits is a product of the at most 2k rows whose pivots lie there.
    """

    def __init__(self, form: Stabilizer) -> None:
        rows = [
            (int(pauli[:0:-1].translate(_BITS), 2), stim.PauliString(pauli))
            for pauli in form.generators
        ]
        self._by_length = Echelon(rows, lambda row: row[0], _product).pivots
        pivots = 0
        for length, row in sorted(self._by_length.items()):
            while lower := row[0] & pivots:
                row = _product(row, self._by_length[lower.bit_length()])
            self._by_length[length] = row
            pivots |= 1 << (length - 1)

    def within(self, qubits: Sequence[int]) -> list[str]:
        """Generators of the subgroup inside `qubits`, as strings on those qubits."""
        bits = [2 * qubit + part for qubit in qubits for part in (0, 1)]
        candidates = (self._by_length[bit + 1] for bit in bits if bit + 1 in self._by_length)
        outside = ~sum(1 << bit for bit in bits)
        inside = Echelon(candidates, lambda row: row[0] & outside, _product).cleared
        return [
            ("+" if pauli.sign == 1 else "-") + "".join("_XYZ"[pauli[qubit]] for qubit in qubits)
            for _, pauli in inside
        ]


def _product(first: _Row, second: _Row) -> _Row:
    return first[0] ^ second[0], first[1] * second[1]
