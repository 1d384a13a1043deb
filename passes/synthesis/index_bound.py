"""Measuring whether the state lies among the first r basis states, for any r."""

from ..circuit import Measure
from ..instructions import Condition, Flag, Instruction


def measure_index_bound(
    order: tuple[int, ...], rank: int, spare: int | None, deferred: bool = False
) -> tuple[Instruction, ...] | None:
    """Reads the leading qubits, then flags an index of `rank` or more on one known to be 0.

    On a pass the flag was never raised, so nothing is uncomputed. None if no qubit is free.
    A `deferred` measurement costs a gate unless it reads the spare qubit, which then goes first.
    """
    leading = len(order) - (rank - 1).bit_length()
    zeros = sorted(order[:leading])
    readings = tuple(Measure(qubit) for qubit in zeros)
    if rank.bit_count() == 1:
        return readings
    target = zeros[-1] if zeros and (spare is None or not deferred) else spare
    if target is None:
        return None
    too_large = negation(index_below(order[leading:], rank))
    return (*readings, Flag.on(too_large, target), Measure(target))


def index_below(order: tuple[int, ...], bound: int) -> Condition:
    """A smaller number first differs from `bound` at a place where that has a 1."""
    if bound == 1 << len(order):
        return ((1, ()),)
    digits = [(qubit, bound >> (len(order) - 1 - at) & 1) for at, qubit in enumerate(order)]
    return tuple((1, (*digits[:at], (qubit, 0))) for at, (qubit, bit) in enumerate(digits) if bit)


def negation(condition: Condition) -> Condition:
    return ((1, ()), *((-weight, cube) for weight, cube in condition))
