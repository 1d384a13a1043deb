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
        row = self.reduced(row)
        if lead := self._bits(row).bit_length():
            self.pivots[lead] = row
        else:
            self.cleared.append(row)
        return lead > 0
