"""Checks that a sum is not negative, or is not 0."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...circuit import Gate, Measure, Operation
from ...logic.linear import ONE, Linear, Relation, parity_of, plus, qubits_of_parity
from .chains import chain_flag, chain_in_place, negative_chain
from .remainders import toggle_by_remainders
from .turns import around, read_and_undo, toggle_by_sign


def sign_checks(linear: Linear, flag: int) -> Iterator[list[Operation]]:
    if (chain := negative_chain(linear)) and (raised := chain_flag(chain, flag)):
        yield [*raised, Measure(flag)]
        yield from filter(None, [chain_in_place(chain, flag)])
    else:
        yield from _sign_flags(linear, [0], flag)


def nonzero_checks(relation: Relation, flag: int) -> Iterator[list[Operation]]:
    """A sum is 0 just where it differs in sign from itself less 1."""
    if relation.digits is None:
        yield from _sign_flags(relation.linear, [0, -1], flag)


def sign_toggles(linear: Linear, offsets: Sequence[int], flag: int) -> Iterator[list[Operation]]:
    """Ways to flip the flag, up to phases, for each offset with which the sum is negative."""
    for toggler in _toggle_by_chain, toggle_by_sign, toggle_by_remainders:
        toggles = [toggler(plus(linear, offset), flag) for offset in offsets]
        if None not in toggles:
            yield [gate for toggle in toggles for gate in toggle or ()]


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
