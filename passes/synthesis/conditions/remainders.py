"""The sign of a sum of several long numbers, read from the top at a constant cost for each column.

Let R(j) = 2 R(j + 1) + column j, so that R(0) is the sum. If no column exceeds 2^s + 1, the sign is
open only while −2^s ≤ R(j) < 0. It stays open just if digit s of the next R is 1, and otherwise the
sum is negative just if digit s − 1 of this R is 0. Both digits depend on only s + 1 columns.
"""

from collections import Counter
from itertools import takewhile

from ...circuit import Gate, Operation
from ...logic.linear import (
    ONE,
    Linear,
    bounds,
    by_significance,
    lowest_digit,
    parity_of,
    plus,
    qubits_of_parity,
    summed,
)
from .chains import Step, Test, chain_link, toffoli
from .turns import around, toggle_by_digit, toggle_by_sign, toggle_where_both

# Each digit more doubles the gates for a column.
_MAX_OPEN_DIGITS = 4


class _Remainders:
    def __init__(self, linear: Linear) -> None:
        self.least = bounds(linear)[0]
        self.columns = by_significance(linear)
        lowest, *others = (len(own) + (self.least >> at & 1) for at, own in enumerate(self.columns))
        # With s = 1 an open R is a parity less 2. Column 0 is added to that, and may be taller.
        self.last = int(lowest <= 4 and max(others, default=0) <= 3)
        self.digit = 1 if self.last else (max(lowest, *others, 0) - 2).bit_length()
        uses = Counter(q for column in self.columns for p in column for q in qubits_of_parity(p))
        lone = (
            [q for p in column for q in qubits_of_parity(p) if uses[q] == p.bit_count() == 1]
            for column in self.columns[self.digit :]
        )
        # Item j is a qubit that counts only towards digit s of R(j), and so can take its value.
        self.pivots = [qubits[0] for qubits in takewhile(bool, lone)]

    def at(self, start: int, count: int | None = None) -> Linear:
        """R(start), or a sum that agrees with it in `count` digits. −x counts as ¬x."""
        terms = (
            (parity | (sign < 0), 1 << at)
            for at, column in enumerate(self.columns[start:][:count])
            for parity, sign in column.items()
        )
        return summed([*terms, (ONE, self.least >> start)])

    def stays_open(self, start: int) -> tuple[list[Operation], Test]:
        """Spoils the column that it writes to, which no lower R needs."""
        pivot, others = self.pivots[start], self.at(start, self.digit + 1)
        del others[parity_of([pivot])]
        return toggle_by_digit(others, self.digit, pivot), Test(pivot, 1)

    def toggle_if_high(self, start: int, target: int) -> list[Operation]:
        """If R(start) is the last that is open, the sum is negative unless this flips."""
        return toggle_by_digit(self.at(start, self.digit), self.digit - 1, target)

    def ending(self, scratch: Test) -> tuple[list[Operation], Test]:
        """Whether the sum is negative, if the last R is open."""
        if self.last == 0:
            return [], scratch
        parity = lowest_digit(self.at(1, 1))
        lowest = ((p | (sign < 0), 1) for p, sign in self.columns[0].items())
        whole = summed([(parity, 2), *lowest, (ONE, (self.least & 1) - 4)])
        return toggle_by_digit(whole, 2, scratch.qubit), scratch.negated()


def toggle_by_remainders(linear: Linear, flag: int) -> list[Operation] | None:
    """Flips the flag where the sum is negative, up to phases.

    The top columns are read directly. Where they leave the sign open, the rest is a chain.
    """
    remainders = _Remainders(linear)
    # −1 − D has the opposite sign, and its constant may make the columns lower.
    opposite = plus({parity: -value for parity, value in linear.items()}, -1)
    if _Remainders(opposite).digit < remainders.digit:
        gates = toggle_by_remainders(opposite, flag)
        return gates and [*gates, Gate("x", (flag,))]
    if (
        top := len(remainders.pivots) - 2
    ) <= remainders.last or remainders.digit > _MAX_OPEN_DIGITS:
        return None
    head = remainders.at(top)
    if not bounds(head)[0] < 0 <= bounds(plus(head, 1 << remainders.digit))[1]:
        return None
    decided, undecided = (toggle_by_sign(plus(head, by), flag) for by in (1 << remainders.digit, 0))
    if decided is None or undecided is None:
        return None
    below = _link_below(remainders, top, flag)
    return [*decided, *toggle_where_both([*decided, *undecided], below, flag)]


def _link_below(remainders: _Remainders, top: int, flag: int) -> list[Operation]:
    """Each two columns are summed up on two scratch qubits, and their pivots are the next two."""
    frame: list[Operation] = []
    scratch, steps = [], []
    for start in top + 1, top:
        gates, test = remainders.stays_open(start)
        frame += gates
        scratch.append(test)
    for start in range(top - 1, remainders.last - 1, -2):
        is_negative, work = scratch
        gates, first = remainders.stays_open(start)
        if start == remainders.last:
            frame += *remainders.toggle_if_high(start + 1, is_negative.qubit), *gates
            steps.append(Step(first, is_negative))
            break
        is_high, (more, second) = work.negated(), remainders.stays_open(start - 1)
        frame += around(
            [*remainders.toggle_if_high(start + 1, work.qubit), *gates],
            toffoli(first.negated(), is_high, is_negative.qubit),
        )
        frame += gates
        frame += around(
            remainders.toggle_if_high(start, work.qubit), toffoli(first, is_high, is_negative.qubit)
        )
        frame += *more, *toffoli(first, second, work.qubit)
        steps.append(Step(work.negated(), is_negative))
        scratch = [first, second]
    gates, end = remainders.ending(scratch[-1])
    return around([*frame, *gates], chain_link(steps, end, [], flag))
