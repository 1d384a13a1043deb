"""Results with a key for each bit that is measured, as Cirq and IQM give them."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any

from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.readout import Bit
from qasmproq.results.shots import Shot

# The key that a form gives to a bit of the program.
Naming = Callable[[Bit], str]

_DIGITS = {0: "0", 1: "1", "0": "0", "1": "1"}


def column_of(shots: list[Any]) -> str:
    """One digit for each shot. A bit that is measured again keeps its last value."""
    readings = (shot[-1] if isinstance(shot[-1], list) else shot for shot in shots)
    return "".join(_DIGITS[bit] for (bit,) in readings)


def from_columns(columns: Mapping[str, str], naming: Naming, context: ReadContext) -> Counter[Shot]:
    if len({len(column) for column in columns.values()}) > 1:
        raise context.error("its keys do not all have the same number of shots")
    rows = Counter(map("".join, zip(*columns.values(), strict=True)))
    return from_rows(columns, rows, naming, context)


def from_rows(
    keys: Collection[str], rows: Counter[str], naming: Naming, context: ReadContext
) -> Counter[Shot]:
    """A row has a digit for each key. The program's own bits that have no key read 0."""
    context.check_sizes_are_known()
    context.charge_unpacking(context.width)
    bits = {naming(bit): bit for bit in context.bits}
    for key in keys:
        if key not in bits:
            message = f"the key {shown(key)} is no bit of the program"
            raise context.error(message, WRONG_PROGRAM, key)
    given = {bits[key] for key in keys}
    for key, bit in sorted(bits.items(), key=lambda item: item[1]):
        if bit[0] in context.needed and bit not in given:
            raise context.error(f"these results lack the key `{key}`", WRONG_PROGRAM)
    order = [bits[key] for key in keys]
    return context.tally(rows, lambda row: context.shot_of_bits(dict(zip(order, row, strict=True))))
