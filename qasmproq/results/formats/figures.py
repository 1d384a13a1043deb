"""Spelling numbers and long texts so that they can be read at a glance."""

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, zip_longest

# What a sum of probabilities may be off by, in double precision.
ROUNDING = 1e-12

_DIGITS = 3
# Below this, a percentage is more zeros than a reader can count.
_SMALLEST_PERCENTAGE = 1e-6
_LONGEST_TEXT = 200
_LONGEST_LABEL = 70
_END_LENGTH = 16
_MOST_LISTED = 8
_TAIL_SHARE = 0.2
_COMPARED_DECIMALS = 12


def figure(value: float) -> str:
    """Three significant digits, or as many more as it takes to tell it from 1."""
    return f"{value:.{_digits(value)}g}"


def percent(share: float) -> str:
    if abs(share) < ROUNDING:
        return "0%"
    if share < _SMALLEST_PERCENTAGE:
        return figure(share)
    return f"{100 * share:.{_digits(share)}g}%"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    """As in `a, b, c and 20 more`."""
    all_items = list(items)
    hidden = len(all_items[_MOST_LISTED:])
    return ", ".join(all_items[:_MOST_LISTED]) + (f" and {hidden:,} more" if hidden else "")


def shortened(text: str, longest: int = _LONGEST_TEXT) -> str:
    """A directive can hold thousands of amplitudes."""
    if len(text) <= longest:
        return text
    # What the compiler has cut already has no end to keep.
    if text.endswith(" ..."):
        return f"{text[: longest - 1]}…"
    tail = int(longest * _TAIL_SHARE)
    return f"{text[: longest - tail - 1]}…{text[-tail:]}"


def abridged(labels: Sequence[str]) -> list[str]:
    """Long outcomes cut down, all alike, to their ends and the places that tell them apart."""
    length = max(map(len, labels), default=0)
    if length <= _LONGEST_LABEL:
        return list(labels)
    # Any two labels first differ where some two neighbours in sorted order do.
    forks = (first_difference(*pair) for pair in pairwise(sorted(labels)))
    kept = sorted({*range(_END_LENGTH), *forks, *range(length - _END_LENGTH, length)})
    marks = ["…" if place > last + 1 else "" for last, place in pairwise([-1, *kept])]
    return [
        "".join(mark + label[place : place + 1] for mark, place in zip(marks, kept, strict=True))
        for label in labels
    ]


def likeliest(weights: Mapping[str, float], most: int) -> list[str]:
    """The heaviest labels first. Those that differ in weight only by rounding are in order."""
    return heapq.nsmallest(
        most, weights, key=lambda label: (-round(weights[label], _COMPARED_DECIMALS), label)
    )


def first_difference(one: str, other: str) -> int:
    return next((i for i, (a, b) in enumerate(zip_longest(one, other)) if a != b), 0)


def _digits(value: float) -> int:
    gap = 1 - value
    return max(_DIGITS, 1 - math.floor(math.log10(gap))) if gap > ROUNDING else _DIGITS
