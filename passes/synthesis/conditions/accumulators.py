"""Adding numbers in place, so that a condition on their sum is one on a single register.

An addition modulo 2^n needs no work space. Its carry has nowhere to stay, but can be linked to the
flag each time that the addition is done or undone.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import pi

import numpy as np
from numpy.typing import NDArray

from ...circuit import Gate, Operation, qubits_of
from ...decomposition.controlled_rotations import phased_toffoli
from ...decomposition.multiplexors import parity_walk
from ...gates import inverse
from ...instructions import Multiplexor
from ...logic.linear import ONE, Linear, by_significance, qubits_of_parity
from .turns import around

Row = tuple[int, ...]

# A table on so many bits is linked to each carry dozens of times.
_MAX_TABLE_BITS = 8


@dataclass(frozen=True)
class Adder:
    """Adds `addend` and `carry_in` to `total`, on the ladder of Takahashi, Tani and Kunihiro."""

    addend: Row
    total: Row
    carry_in: int

    def gates(self, flag: int | None = None) -> list[Operation]:
        """Up to phases. With a `flag`, they apply Z to it where there is a carry out."""
        pairs = list(zip(self.addend, self.total, strict=True))
        # The sum of the complements, complemented, is 1 more.
        flips = [Gate("x", (q,)) for q in (*self.addend, *self.total) * self.carry_in]
        differences = [Gate("cx", pair) for pair in pairs[1:]]
        spread = [Gate("cx", pair) for pair in pairwise(self.addend[1:])]
        rungs = [phased_toffoli(*pair, above) for pair, (above, _) in pairwise(pairs)]
        # At the top, qubit i of the addend holds its digit plus the carry into column i.
        up = [*differences, *spread[::-1], *(gate for rung in rungs for gate in rung)]
        down: list[Operation] = []
        for pair, rung in reversed(list(zip(pairs[1:], rungs, strict=True))):
            down += Gate("cx", pair), *inverse(rung)
        down += *spread, *(Gate("cx", pair) for pair in pairs)
        if flag is None:
            return [*flips, *up, *down, *flips]
        own, product = (Gate("cz", (qubit, flag)) for qubit in (self.addend[-1], self.total[0]))
        top = [product, *around(phased_toffoli(*pairs[-1], self.total[0]), [product])]
        negation = [Gate("z", (flag,))] * self.carry_in
        return [*flips, own, *up, *top, *negation, *down, *flips]


@dataclass(frozen=True)
class Accumulator:
    """After `flips` and `adders`, a sum is `rows[0]` + `offset` + 2^n (`high` + the carries).

    The other `rows`, which the adders leave out, count as the first does.
    """

    flips: tuple[Gate, ...]
    adders: tuple[Adder, ...]
    rows: tuple[Row, ...]
    offset: int
    high: dict[int, int]

    @property
    def digits(self) -> int:
        return len(self.rows[0])

    @property
    def frame(self) -> list[Operation]:
        return [*self.flips, *(gate for adder in self.adders for gate in adder.gates())]

    def values(self, read: Sequence[int]) -> NDArray[np.object_] | None:
        """The sum in each case of `table_toggle`, less the row's digits that are not `read`."""
        weights = [1 << self.digits] * len(self.adders) + [1 << at for at in read]
        weights += (weight << self.digits for weight in self.high.values())
        if len(weights) > _MAX_TABLE_BITS:
            return None
        values = [self.offset]
        for weight in weights:
            values = [value + bit * weight for value in values for bit in (0, 1)]
        return np.array(values, dtype=object)

    def table_toggle(
        self, passes: NDArray[np.bool_], read: Sequence[int], flag: int, then: Sequence[Operation]
    ) -> list[Operation]:
        """Flips the flag where a table of the carries, digits `read` and high qubits is false.

        A flag that stays 0 gains no phase. `then` follows, with all added up.
        """
        carries = range(flag + 1, flag + 1 + len(self.adders))
        digits = [self.rows[0][at] for at in read]
        # Later controls are linked more often, so the carry that is nearest to the rest comes last.
        controls = (*(carries if read else carries[::-1]), *digits, *self.high)
        walk, _ = parity_walk(Multiplexor("ry", (*controls, flag), np.where(passes, 0, pi)), "cz")
        steps: list[Operation] = []
        done = 0

        def move(to: int, linked: int | None = None) -> None:
            nonlocal done
            for adder in self.adders[done:to]:
                steps.extend(adder.gates(linked))
            for adder in self.adders[to:done][::-1]:
                steps.extend(inverse(adder.gates(linked)))
            done = to

        for gate in walk:
            if (control := max(qubits_of(gate))) in carries:
                at = carries.index(control)
                before, after = (at, at + 1) if done <= at else (at + 1, at)
                move(before)
                move(after, flag)
                continue
            if set(digits) & set(qubits_of(gate)):
                move(len(carries))
            steps.append(gate)
        if then:
            move(len(carries))
            steps += then
        move(0)
        return around(self.flips, steps)


def toggle_by_carries(linear: Linear, flag: int) -> list[Operation] | None:
    """Flips the flag where the sum is negative, if the carries alone decide that."""
    added = accumulator_of(linear)
    if added is None or added.offset % (1 << added.digits) or (values := added.values([])) is None:
        return None
    return added.table_toggle(values >= 0, [], flag, [])


def accumulator_of(
    linear: Linear, digits: int | None = None, rows_left: int = 1, kept: Collection[int] = ()
) -> Accumulator | None:
    """If the lowest `digits` columns are equally tall, or else for all those that are.

    With `digits`, it is right only modulo 2^digits. The `kept` qubits are not written to.
    """
    columns = by_significance(linear)[:digits]
    height = len(columns[0]) if columns else 0
    count = next((at for at, own in enumerate(columns) if len(own) != height), len(columns))
    qubits = [q for column in columns for parity in column for q in qubits_of_parity(parity)]
    is_plain = len(set(qubits)) == len(qubits) == sum(map(len, columns))
    if not is_plain or height <= rows_left or count < max(digits or 0, 2):
        return None
    signs = [{qubits_of_parity(p)[0]: sign for p, sign in own.items()} for own in columns]
    total, *rows = zip(*(sorted(own, key=kept.__contains__) for own in signs[:count]), strict=True)
    negated = [qubit for own in signs for qubit, sign in own.items() if sign < 0]
    if any(qubit in kept for qubit in (*total, *negated)):
        return None
    # −x is ¬x − 1.
    offset = linear.get(ONE, 0)
    offset -= sum(1 << at for at, own in enumerate(signs) for sign in own.values() if sign < 0)
    addends = rows[rows_left - 1 :]
    carried = min(offset % (1 << count), len(addends))
    return Accumulator(
        tuple(Gate("x", (qubit,)) for qubit in negated),
        tuple(Adder(row, total, int(at < carried)) for at, row in enumerate(addends)),
        (total, *rows[: rows_left - 1]),
        offset - carried,
        {qubit: 1 << at for at, own in enumerate(signs[count:]) for qubit in own},
    )
