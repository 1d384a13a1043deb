"""Checks that a sum is not negative."""

from collections.abc import Iterator
from itertools import pairwise

from ...circuit import Gate, Measure, Operation
from ...logic.linear import ONE, Linear, bounds, parity_of, qubits_of_parity
from .chains import chain_flag, chain_in_place, negative_chain
from .turns import around, read_and_undo, toggle_by_digit

# Reading the sign as a digit takes about this many gates at most.
_MAX_SIGN_GATES = 1 << 17


def sign_checks(linear: Linear, flag: int) -> Iterator[list[Operation]]:
    if chain := negative_chain(linear):
        raised = chain_flag(chain, flag)
        checks = [chain_in_place(chain, flag), raised and [*raised, Measure(flag)]]
        yield from filter(None, checks)
        if any(checks):
            return
    least, most = bounds(linear)
    sign = max(most, ~least).bit_length()
    turns = sum(1 << max(sign - (value & -value).bit_length(), 0) for value in linear.values())
    if turns <= _MAX_SIGN_GATES // 2:
        for frame, framed in ([], linear), _as_differences(linear):
            yield around(frame, read_and_undo(toggle_by_digit(framed, sign, flag), flag))


def _as_differences(linear: Linear) -> tuple[list[Gate], Linear]:
    """Gates that leave each qubit's difference from the one before, so that a turn takes one link."""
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
