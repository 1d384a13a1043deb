"""Strings of bits that come for each register apart."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from qasmproq.results.readers.context import BITS, ReadContext, shown
from qasmproq.results.shots import Shot


def from_shots(
    columns: Mapping[str, list[Any]], hint: str, context: ReadContext, step: int = 1
) -> Counter[Shot]:
    """`hint` names the form to save instead. With a `step` of -1, index 0 is last."""
    check_same_total({len(column) for column in columns.values()}, hint, context)
    rows = Counter(zip(*columns.values(), strict=True))
    return context.tally(
        rows, lambda row: shot(dict(zip(columns, row, strict=True)), hint, context, step)
    )


def from_counts(
    counts: Mapping[str, Counter[str]], hint: str, context: ReadContext, step: int = 1
) -> Counter[Shot]:
    """Such counts say which outcomes came together only if at most one register varies."""
    seen = {name: +own for name, own in counts.items()}
    check_same_total({own.total() for own in seen.values()}, hint, context)
    varying = [name for name, own in seen.items() if len(own) > 1]
    flags = [name for name in varying if name in context.needed]
    if len(flags) > 1:
        message = "counts for each register apart do not say which assertion failed first"
        raise context.error(message, hint)
    kept = (flags or varying or list(seen))[0]
    if dropped := [name for name in varying if name != kept]:
        names = shown(", ".join(dropped))
        context.warn(f"the counts leave out {names}, which was counted apart", hint)
    constant = {name: min(own) for name, own in seen.items() if len(own) == 1}
    return context.tally(
        seen[kept], lambda bits: shot(constant | {kept: bits}, hint, context, step)
    )


def check_same_total(totals: set[int], hint: str, context: ReadContext) -> None:
    if len(totals) > 1:
        message = f"one register has {min(totals):,} shots and another {max(totals):,}"
        raise context.error(message, hint)


def shot(strings: Mapping[str, Any], hint: str, context: ReadContext, step: int = 1) -> Shot:
    for name, bits in strings.items():
        if not isinstance(bits, str) or not BITS.fullmatch(bits):
            raise context.error(f"{shown(bits)} in `{name}` is not a string of bits", hint, bits)
    return context.shot({name: bits[::step] for name, bits in strings.items()})
