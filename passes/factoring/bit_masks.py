"""Sets of qubits as integers. As in a basis state, qubit 0 is the most significant bit."""

from collections.abc import Iterable, Iterator


def set_bits(mask: int) -> Iterator[int]:
    """The positions of the ones, from the most significant down."""
    while mask:
        position = mask.bit_length() - 1
        yield position
        mask ^= 1 << position


def qubits_in(mask: int, width: int) -> tuple[int, ...]:
    return tuple(width - 1 - position for position in set_bits(mask))


def connected_groups(masks: Iterable[int]) -> list[int]:
    """The finest disjoint sets such that each of `masks` lies inside one."""
    groups: list[int] = []
    covered = 0
    for mask in masks:
        merged = mask
        if mask & covered:
            merged |= sum(group for group in groups if group & mask)
            groups = [group for group in groups if not group & mask]
        groups.append(merged)
        covered |= mask
    return groups
