"""Turning one qubit by a weighted sum of parities, and reading that sum's binary digits."""

from collections.abc import Iterable, Sequence
from math import inf, pi, remainder

from ...circuit import Gate, Measure, Operation
from ...gates import inverse
from ...logic.linear import ONE, Linear, Parity, bounds, lowest_digit, qubits_of_parity

# Reading a sign as a digit may take about this many links.
_MAX_SIGN_LINKS = 1 << 16


def toggle(parity: Parity, target: int) -> list[Operation]:
    gates: list[Operation] = [Gate("cx", (qubit, target)) for qubit in qubits_of_parity(parity)]
    return [*gates, Gate("x", (target,))] if parity & ONE else gates


def link(parity: Parity, target: int) -> list[Gate]:
    """Z on the target where the parity is odd."""
    gates = [Gate("cz", (qubit, target)) for qubit in qubits_of_parity(parity)]
    return gates + [Gate("z", (target,))] * (parity & ONE)


def turn(terms: Iterable[tuple[Parity, float]], target: int, offset: float = 0) -> list[Gate]:
    """Ry by `offset` and by each angle whose parity is odd, then the link of the last parity.

    Angles are in units of π. A link reverses the later rotations, so each costs only the qubits
    in which its parity differs from the one before.
    """
    gates: list[Gate] = []
    linked = 0
    for parity, angle in terms:
        gates += [*link(linked ^ parity, target), Gate("ry", (target,), (-pi * angle / 2,))]
        linked, offset = parity, offset + angle / 2
    return [Gate("ry", (target,), (pi * remainder(offset, 2),)), *gates]


def turn_by(linear: Linear, digit: int, target: int) -> list[Gate]:
    """Flips the target by a digit of `linear` under which all are 0, up to a phase."""
    terms, offset = _angles(linear, digit)
    return turn(terms, target, offset)


def toggle_by_digit(
    linear: Linear, digit: int, target: int, is_link: bool = False
) -> list[Operation]:
    """Flips the target by digit j of a sum D, up to phases, in about 2^j turns by D.

    The turn is by (D − Σ 2^l d_l) π / 2^j over the lower digits d_l. Each of those is linked by
    this same circuit, with Y and Z exchanged. With `is_link` it applies
    Y^(d_j + d_(j−1)) Z^(d_(j−1)), so the link steps from one digit to the next, and leaves a
    stray Y that a half turn more takes back.
    """
    if digit == 0:
        return toggle(lowest_digit(linear), target)
    terms, offset = _angles(linear, digit)
    lowest, *others = (
        (is_link or lower < digit - 1) - 2.0 ** (lower - digit) for lower in range(digit)
    )
    gates: list[Operation] = []
    gates += turn([*terms, (lowest_digit(linear), lowest)], target, offset + sum(others) / 2)
    for lower, angle in enumerate(others, 1):
        gates += as_link(toggle_by_digit(linear, lower, target, is_link=True), target)
        gates.append(Gate("ry", (target,), (-pi * angle / 2,)))
    return gates


def toggle_by_sign(linear: Linear, target: int, to_beat: float = inf) -> list[Operation] | None:
    """Flips the target where the sum is negative, up to phases. None if its range is too wide."""
    least, most = bounds(linear)
    if not least < 0 <= most:
        return toggle(int(most < 0), target)
    sign = max(most, ~least).bit_length()
    links = (1 << max(sign - (c & -c).bit_length(), 0) for p, c in linear.items() if p != ONE)
    is_practical = sum(links) <= min(_MAX_SIGN_LINKS, to_beat)
    return toggle_by_digit(linear, sign, target) if is_practical else None


def as_link(gates: Sequence[Operation], target: int) -> list[Operation]:
    """Exchanges Y and Z on the target."""
    return [Gate("rx", (target,), (pi / 2,)), *gates, Gate("rx", (target,), (-pi / 2,))]


def toggle_where_both(
    toggling: Sequence[Operation], linking: Sequence[Operation], target: int
) -> list[Operation]:
    """Where the first flips it, the target lies on the equator while the second links to it."""
    eighth, back = (Gate("ry", (target,), (angle,)) for angle in (pi / 4, -pi / 4))
    return around([eighth, *as_link(toggling, target), back], linking)


def around(gates: Sequence[Operation], middle: Iterable[Operation]) -> list[Operation]:
    """Any phases that `gates` put on basis states cancel."""
    return [*gates, *middle, *inverse(gates)]


def read_and_undo(gates: Sequence[Operation], qubit: int) -> list[Operation]:
    return around(gates, [Measure(qubit)])


def _angles(linear: Linear, digit: int) -> tuple[list[tuple[Parity, float]], float]:
    """Without the whole turns, which change only a sign."""
    angles = {parity: value % (2 << digit) / (1 << digit) for parity, value in linear.items()}
    offset = angles.pop(ONE, 0)
    return [(parity, angle) for parity, angle in angles.items() if angle], offset
