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
    # A group goes by the index of its last mask. A position leads to it through earlier indices.
    groups: dict[int, int] = {}
    first_mask: dict[int, int] = {}
    merged_into: dict[int, int] = {}
    covered = 0
    for index, mask in enumerate(masks):
        merged, shared = mask, mask & covered
        first_mask |= dict.fromkeys(set_bits(mask ^ shared), index)
        while shared:
            earlier = first_mask[shared.bit_length() - 1]
            while earlier not in groups:
                merged_into[earlier], earlier = index, merged_into[earlier]
            merged_into[earlier] = index
            merged |= groups[earlier]
            shared &= ~groups.pop(earlier)
        groups[index] = merged
        covered |= mask
    return list(groups.values())
