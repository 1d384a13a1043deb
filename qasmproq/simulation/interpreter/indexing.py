"""Reading and replacing the parts of registers, numbers and arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.values import (
    MAX_ELEMENTS,
    Array,
    BitAlias,
    Bits,
    Qubits,
    Value,
    Word,
    converted,
    with_pattern,
)
from qasmproq.source.constants import inclusive_range


@dataclass(frozen=True)
class Range:
    """Both ends are included. One that is None is the end of the register."""

    first: int | None
    last: int | None
    step: int


Index = int | tuple[int, ...] | Range
Collection = Bits | Array | Qubits | BitAlias


def selected(value: Value, indices: Sequence[Index]) -> Value:
    """`indices` are those of one pair of brackets, one for each dimension."""
    if not indices:
        return value
    whole, (index, *deeper) = _collection(value), indices
    items: Any = tuple(whole.items[position] for position in positions(index, len(whole.items)))
    if isinstance(whole, Array):
        items = tuple(selected(item, deeper) for item in items)
        return items[0] if isinstance(index, int) else Array(items)
    if deeper:
        raise Fault("a register takes one index", "write a set as q[{0, 1}]")
    return (
        Qubits(items, isinstance(index, int)) if isinstance(whole, Qubits) else type(whole)(items)
    )


def with_part(value: Value, brackets: Sequence[Sequence[Index]], part: Value) -> Value:
    """`value` after the assignment `value[...][...] = part`."""
    if not brackets:
        return converted(part, value)
    return _replaced(
        value, brackets[0], with_part(selected(value, brackets[0]), brackets[1:], part)
    )


def joined(left: Value, right: Value) -> Value:
    first, second = _collection(left), _collection(right)
    if type(first) is not type(second):
        raise Fault("`++` joins two things of the same kind")
    if len(first.items) + len(second.items) > MAX_ELEMENTS:
        raise Fault(f"this joins more than the limit of {MAX_ELEMENTS:,} elements")
    items: Any = first.items + second.items
    return type(first)(items)


def positions(index: Index, size: int) -> Sequence[int]:
    if isinstance(index, Range):
        ends = (0, -1) if index.step > 0 else (-1, 0)
        first = ends[0] if index.first is None else index.first
        last = ends[1] if index.last is None else index.last
        return inclusive_range(_position(first, size), _position(last, size), index.step)
    return [_position(each, size) for each in ([index] if isinstance(index, int) else index)]


def _position(index: int, size: int) -> int:
    if not -size <= index < size:
        raise Fault(f"index {index} is out of range", f"use an index from 0 to {size - 1}")
    return index % size


def _replaced(value: Value, indices: Sequence[Index], part: Value) -> Value:
    if not indices:
        return part
    whole, (index, *deeper) = _collection(value), indices
    items: Any = list(whole.items)
    is_element = isinstance(whole, Array) and isinstance(index, int)
    parts: Any = [part] if is_element else _collection(part).items
    for position, item in zip(positions(index, len(items)), parts, strict=True):
        items[position] = _replaced(items[position], deeper, item)
    if isinstance(value, Word):
        return with_pattern(value, Bits(tuple(items)).pattern)
    return type(whole)(tuple(items))


def _collection(value: Value) -> Collection:
    if isinstance(value, Word):
        return Bits.of(value.pattern, value.width)
    if not isinstance(value, Collection):
        raise Fault("only registers, arrays, integers and angles have parts")
    return value
