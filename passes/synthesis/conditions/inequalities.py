"""Checks that a sum is not negative, or is not 0."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

from ...circuit import Gate, Measure, Operation
from ...logic.linear import ONE, Linear, Relation, bounds, parity_of, plus, qubits_of_parity
from .accumulators import toggle_by_carries
from .chains import chain_flag, chain_in_place, negative_chain
from .remainders import toggle_by_remainders
from .small_counts import blocks_of, ceiling_of
from .turns import around, read_and_undo, toggle_by_digit, toggle_by_sign

# With more, reading a count whole is dearer, and slow to try.
_FEW_BLOCKS = 8


def sign_checks(linear: Linear, flag: int) -> Iterator[list[Operation]]:
    if (chain := negative_chain(linear)) and (raised := chain_flag(chain, flag)):
        yield [*raised, Measure(flag)]
        yield from filter(None, [chain_in_place(chain, flag)])
        return
    if raised := toggle_by_carries(linear, flag):
        yield [*raised, Measure(flag)]
    sums, digit = blocks_of(linear) or ([], 0)
    if sums:
        yield [step for block in sums for step in _digit_check(block, digit, [0], flag)]
    if len(sums) <= _FEW_BLOCKS:
        yield from _sign_flags(linear, [0], flag)


def bounded_checks(relation: Relation, other: Relation, flag: int) -> Iterator[list[Operation]]:
    """Checks that lean on `other`, which keeps the same count small, as in a range."""
    if other.operator != ">=" or relation.operator == "==" or relation.digits:
        return
    if not blocks_of(other.linear):
        return
    negated = {parity: -value for parity, value in relation.linear.items()}
    offsets = [0] if relation.operator == ">=" else [0, -1]
    for linear in [relation.linear, negated][: len(offsets)]:
        if (most := ceiling_of(linear, other.linear)) is not None:
            digit = max(most, ~bounds(linear)[0] - offsets[-1], 0).bit_length()
            if digit <= bounds(other.linear)[1].bit_length():
                yield _digit_check(linear, digit, offsets, flag)


def _digit_check(linear: Linear, digit: int, offsets: Sequence[int], flag: int) -> list[Operation]:
    frame, framed = _as_differences(linear)
    toggles = (toggle_by_digit(plus(framed, offset), digit, flag) for offset in offsets)
    return around(frame, read_and_undo([gate for toggle in toggles for gate in toggle], flag))


def nonzero_checks(relation: Relation, flag: int) -> Iterator[list[Operation]]:
    """A sum is 0 just where it differs in sign from itself less 1."""
    if relation.digits is None:
        yield from _sign_flags(relation.linear, [0, -1], flag)


def sign_toggles(linear: Linear, offsets: Sequence[int], flag: int) -> Iterator[list[Operation]]:
    """Ways to flip the flag, up to phases, for each offset with which the sum is negative."""
    shortest = inf

    def by_sign(linear: Linear, flag: int) -> list[Operation] | None:
        return toggle_by_sign(linear, flag, to_beat=shortest)

    for toggler in _toggle_by_chain, toggle_by_carries, toggle_by_remainders, by_sign:
        toggles = [toggler(plus(linear, offset), flag) for offset in offsets]
        if None not in toggles:
            gates = [gate for toggle in toggles for gate in toggle or ()]
            shortest = min(shortest, len(gates))
            yield gates


def _toggle_by_chain(linear: Linear, flag: int) -> list[Operation] | None:
    chain = negative_chain(linear)
    return chain_flag(chain, flag) if chain else None


def _sign_flags(linear: Linear, offsets: Sequence[int], flag: int) -> Iterator[list[Operation]]:
    for frame, framed in ([], linear), _as_differences(linear):
        for gates in sign_toggles(framed, offsets, flag):
            yield around(frame, read_and_undo(gates, flag))


def _as_differences(linear: Linear) -> tuple[list[Gate], Linear]:
    """Gates that leave each qubit's difference from the last, so that a term takes one link."""
    qubits = list(dict.fromkeys(q for parity in linear for q in qubits_of_parity(parity)))
    held, running = {}, 0
    for qubit in qubits:
        held[qubit] = running = running ^ parity_of([qubit])
    framed = {}
    for parity, value in linear.items():
        moved = parity & ONE
        for qubit in qubits_of_parity(parity):
            moved ^= held[qubit]
        framed[moved] = value
    return [Gate("cx", pair) for pair in pairwise(qubits)][::-1], framed
