"""A sum is 0 if each of its digits is. While they are, the carries can be read off nearby."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from ...circuit import Gate, Measure, Operation
from ...logic.linear import (
    ONE,
    Linear,
    Parity,
    Relation,
    bounds,
    by_significance,
    lowest_digit,
    plus,
    qubits_of_parity,
    summed,
)
from .turns import around, read_and_undo, toggle, toggle_by_digit, turn, turn_by


@dataclass(frozen=True)
class Column:
    """The terms of one significance, with the least carry as their constant.

    If all lower digits are 0, the true carry is at most `spread` more.
    """

    linear: Linear
    spread: int

    @property
    def parity(self) -> Parity:
        """If this digit is 0 too, it is the parity of what the carry has beyond the least."""
        return lowest_digit(self.linear)


def columns_of(relation: Relation) -> list[Column]:
    """As many as can hold a digit that is not 0."""
    terms = defaultdict(dict, enumerate(by_significance(relation.linear)))
    columns, last = [], max(terms, default=0)
    least = most = relation.linear.get(ONE, 0)
    for at in count() if relation.digits is None else range(relation.digits):
        if most < least or (at > last and least == most == 0):
            break
        columns.append(Column(terms[at] | {ONE: least}, most - least))
        low, high = bounds(terms[at])
        least, most = (least + low + 1) >> 1, (most + high) >> 1
    return columns


def zero_rounds(relation: Relation, flag: int, start: int = 0) -> list[Operation]:
    """One measurement for each digit, from `start` up. Those below must be known to be 0."""
    columns = columns_of(relation)
    following = [*(column.parity for column in columns[1:]), None if relation.digits else 0]
    rounds = (_round(columns[: at + 1], following[at], flag) for at in range(start, len(columns)))
    return [step for steps in rounds for step in steps]


def zero_rounds_in_place(relation: Relation) -> list[Operation] | None:
    """The lowest digit is a parity. Read on one of its qubits, it frees that one to be the flag."""
    lowest = lowest_digit(relation.linear)
    if not (qubits := qubits_of_parity(lowest)):
        return None
    flag = qubits[-1]
    own = 2 << flag
    rest = summed((p ^ lowest if p & own else p, value) for p, value in relation.linear.items())
    rounds = zero_rounds(Relation(rest, "==", relation.digits), flag)
    return around(toggle(lowest ^ own, flag), [Measure(flag), *rounds])


def _window(columns: list[Column]) -> tuple[Linear, int, int]:
    """The fewest last columns that settle the last digit: their sum, that digit, and its doubt.

    The carry into them is the one number within the doubt that makes their lower digits 0.
    """
    digit = next(at for at, column in enumerate(reversed(columns)) if column.spread < 1 << at)
    first, *others = columns[-1 - digit :]

    def terms() -> Iterator[tuple[Parity, int]]:
        yield from first.linear.items()
        for at, column in enumerate(others, 1):
            yield from ((p, value << at) for p, value in column.linear.items() if p != ONE)

    return summed(terms()), digit, first.spread


def _round(columns: list[Column], following: Parity | None, flag: int) -> list[Operation]:
    """`following` is the parity of the next column, unless its digit need not be 0."""
    last = columns[-1]
    if last.spread == 0:
        return [*toggle(last.parity, flag), Measure(flag)] if last.parity else []
    before = columns[-2]
    if last.spread == 1 and before.spread <= 1:
        # The flag is set to the carry that this column needs, and turned back by the one it gets.
        terms = [(p, -value / 2) for p, value in before.linear.items() if p != ONE]
        terms += [(before.parity, -1 / 2)] * before.spread
        offset = (2 * last.linear[ONE] - before.linear[ONE]) / 2
        return [*toggle(last.parity, flag), *turn(terms, flag, offset), Measure(flag)]
    linear, digit, doubt = _window(columns)
    if doubt == 0 and following is not None:
        # On a pass, the sign that whole turns leave is a parity, which Z gates take back.
        whole_turns = {parity: value >> digit + 1 for parity, value in linear.items()}
        signs = [Gate("z", (q,)) for q in qubits_of_parity(lowest_digit(whole_turns) ^ following)]
        return [*turn_by(linear, digit, flag), Measure(flag), *signs]
    if doubt == 0:
        return read_and_undo(turn_by(linear, digit, flag), flag)
    return read_and_undo(toggle_by_digit(plus(linear, doubt), digit, flag), flag)
