"""Gaussian elimination over GF(2)."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

Row = TypeVar("Row")


class Echelon(Generic[Row]):
    """Rows combine by `times`, under which their `bits` add. Anything else in them rides along.

    `pivots` are keyed by the length of their bits. `cleared` is what was left of the other rows.
    """

    def __init__(
        self, rows: Iterable[Row], bits: Callable[[Row], int], times: Callable[[Row, Row], Row]
    ) -> None:
        self.pivots: dict[int, Row] = {}
        self.cleared: list[Row] = []
        self._bits, self._times = bits, times
        for row in rows:
            self.add(row)

    def reduced(self, row: Row) -> Row:
        """`row` with its leading bit cleared for as long as there is a pivot for it."""
        while (lead := self._bits(row).bit_length()) in self.pivots:
            row = self._times(row, self.pivots[lead])
        return row

    def add(self, row: Row) -> bool:
        """Whether `row` was independent of the earlier ones."""
        # Of two rows with one leading bit, the smaller becomes the pivot. That shortens the way for
        # later rows, as splicing does in union-find, or a star of n pairs would take n² steps.
        smaller = {}
        while (lead := (bits := self._bits(row)).bit_length()) in self.pivots:
            if bits < self._bits(pivot := self.pivots[lead]):
                smaller[lead] = row
            row = self._times(row, pivot)
        if lead:
            self.pivots |= smaller | {lead: row}
        else:
            self.cleared.append(row)
        return lead > 0
