"""pytket's results: `BackendResult.to_dict()`, and the tuples of `get_counts` and `get_shots`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.counts import whole_counts
from qasmproq.results.readers.packed_bits import bits_of, bytes_for
from qasmproq.results.shots import Shot


def from_readout(bits: str, context: ReadContext) -> Shot:
    """pytket sorts the registers by name, whatever order they were declared in."""
    if len(bits) != context.width:
        raise context.misfit(bits, len(bits))
    pieces, start = {}, 0
    for name in sorted(context.registers):
        end = start + (context.registers[name].size or 0)
        pieces[name], start = bits[start:end], end
    return context.shot(pieces)


def from_dict(result: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """Its `bits` name the columns of its packed rows."""
    columns = _columns(result["bits"], context)
    width, rows = len(result["bits"]), Counter[bytes]()
    if "shots" in result:
        rows.update(bytes(list(row)) for row in result["shots"]["array"])
    else:
        context.allow_outcomes(len(result.get("counts", ())))
        for entry in result.get("counts", ()):
            (row,) = entry["outcome"]["array"]
            (count,) = whole_counts({str(row): entry["count"]}, context).values()
            rows[bytes(list(row))] += count

    def shot(packed: bytes) -> Shot:
        if len(packed) != bytes_for(width):
            raise context.error(f"the row {shown(list(packed))} does not hold {width} bits")
        row = bits_of(packed)
        return context.shot({name: "".join(row[i] for i in own) for name, own in columns.items()})

    return context.tally(rows, shot)


def _columns(bits: Sequence[Any], context: ReadContext) -> dict[str, list[int]]:
    """The column of each bit of each register. Scratch bits that pytket adds are passed over."""
    indexed: dict[str, list[tuple[int, int]]] = {}
    for column, (name, (index,)) in enumerate(bits):
        if not name.startswith("tk_SCRATCH_BIT"):
            indexed.setdefault(name, []).append((index, column))
    context.check_names(indexed)
    for name, pairs in indexed.items():
        if sorted(index for index, _ in pairs) != list(range(len(pairs))):
            raise context.error(f"these results lack bits of {shown(name)}", WRONG_PROGRAM)
    return {name: [column for _, column in sorted(pairs)] for name, pairs in indexed.items()}
