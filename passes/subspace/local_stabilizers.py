"""The elements of a stabilizer group that act on a few qubits only."""

from collections.abc import Iterable, Sequence

import stim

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
        self._by_pivot, _ = _echelon(rows, -1)
        pivots = sum(1 << pivot for pivot in self._by_pivot)
        for pivot in sorted(self._by_pivot):
            row = self._by_pivot[pivot]
            while lower := row[0] & pivots & ~(1 << pivot):
                row = _product(row, self._by_pivot[lower.bit_length() - 1])
            self._by_pivot[pivot] = row

    def within(self, qubits: Sequence[int]) -> list[str]:
        """Generators of the subgroup inside `qubits`, as strings on those qubits."""
        bits = [2 * qubit + part for qubit in qubits for part in (0, 1)]
        candidates = (self._by_pivot[bit] for bit in bits if bit in self._by_pivot)
        _, inside = _echelon(candidates, ~sum(1 << bit for bit in bits))
        return [
            ("+" if pauli.sign == 1 else "-") + "".join("_XYZ"[pauli[qubit]] for qubit in qubits)
            for _, pauli in inside
        ]


def _echelon(rows: Iterable[_Row], mask: int) -> tuple[dict[int, _Row], list[_Row]]:
    """Eliminates on the bits of `mask`: the rows by leading bit, and those left with none."""
    by_pivot: dict[int, _Row] = {}
    cleared = []
    for row in rows:
        while (pivot := (row[0] & mask).bit_length() - 1) in by_pivot:
            row = _product(row, by_pivot[pivot])
        if pivot < 0:
            cleared.append(row)
        else:
            by_pivot[pivot] = row
    return by_pivot, cleared


def _product(first: _Row, second: _Row) -> _Row:
    return first[0] ^ second[0], first[1] * second[1]
