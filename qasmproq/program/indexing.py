"""Reading and replacing the parts of registers, numbers and arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qasmproq.diagnostics import error
from qasmproq.program.types import MAX_ELEMENTS
from qasmproq.program.values import Array, Bits, Value, Wires, Word, with_pattern

# Python cannot tell the length of a longer range.
_LONGEST_RANGE = 2**62


@dataclass(frozen=True)
class Slice:
    """Both ends are included. One that is None is the end of the register."""

    first: int | None
    last: int | None
    step: int


Selector = int | tuple[int, ...] | Slice
Collection = Bits | Array | Wires


def selected(value: Value, selectors: Sequence[Selector]) -> Value:
    """`selectors` are those of one pair of brackets, one for each dimension."""
    if not selectors:
        return value
    whole, (selector, *deeper) = _collection(value), selectors
    if isinstance(whole, Wires) and whole.is_single:
        raise error(None, f"`{whole.items[0]}` is a single qubit or bit", "leave out the index")
    items: Any = tuple([whole.items[index] for index in positions(selector, len(whole.items))])
    if isinstance(whole, Array):
        items = tuple(selected(item, deeper) for item in items)
        return items[0] if isinstance(selector, int) else Array(items)
    if deeper:
        raise error(None, "a register takes one index", "write a set as q[{0, 1}]")
    return Wires(items, isinstance(selector, int)) if isinstance(whole, Wires) else Bits(items)


def with_part(value: Value, brackets: Sequence[Sequence[Selector]], part: Value) -> Value:
    """`value` after the assignment `value[...][...] = part`, where `part` has the right type."""
    if not brackets:
        return part
    inner = with_part(selected(value, brackets[0]), brackets[1:], part)
    return _replaced(value, brackets[0], inner)


def joined(left: Value, right: Value) -> Value:
    first, second = _collection(left), _collection(right)
    if type(first) is not type(second):
        raise error(None, "`++` joins two things of the same kind")
    require_few(len(first.items) + len(second.items))
    items: Any = (*first.items, *second.items)
    return type(first)(items)


def positions(selector: Selector, size: int) -> Sequence[int]:
    if isinstance(selector, int):
        return [position(selector, size)]
    if isinstance(selector, tuple):
        return [position(index, size) for index in selector]
    if not size:
        return []
    ends = (0, -1) if selector.step > 0 else (-1, 0)
    first = ends[0] if selector.first is None else selector.first
    last = ends[1] if selector.last is None else selector.last
    indices = inclusive_range(position(first, size), position(last, size), selector.step)
    require_few(len(indices))
    return indices


def position(index: int, size: int) -> int:
    if not -size <= index < size:
        shown = index if index.bit_length() < 64 else "that"
        hint = f"use an index from 0 to {size - 1}" if size else "the register is empty"
        raise error(None, f"index {shown} is out of range", hint)
    return index % size


def inclusive_range(first: int, last: int, step: int) -> range:
    if step == 0:
        raise error(None, "a range cannot have step 0", "a range is start:end or start:step:end")
    if abs(last - first) >= _LONGEST_RANGE:
        raise error(None, "the range is too large")
    return range(first, last + (1 if step > 0 else -1), step)


def require_few(count: int) -> None:
    if count > MAX_ELEMENTS:
        raise error(None, f"this joins more than the limit of {MAX_ELEMENTS:,} elements")


def _replaced(value: Value, selectors: Sequence[Selector], part: Value) -> Value:
    if not selectors:
        return part
    whole, (selector, *deeper) = _collection(value), selectors
    items: Any = list(whole.items)
    is_element = isinstance(whole, Array) and isinstance(selector, int)
    parts: Any = [part] if is_element else _collection(part).items
    indices = positions(selector, len(items))
    if len(indices) != len(parts):
        raise error(None, f"expected {len(indices)} element(s), but there are {len(parts)}")
    for index, item in zip(indices, parts, strict=True):
        items[index] = _replaced(items[index], deeper, item)
    if isinstance(value, Word):
        return with_pattern(value.type, Bits(tuple(items)).pattern)
    return type(whole)(tuple(items))


def _collection(value: Value) -> Collection:
    if isinstance(value, Word):
        return Bits.of(value.pattern, value.width)
    if not isinstance(value, Collection):
        raise error(None, "only registers, arrays, integers and angles have parts")
    return value
