"""IQM's results of a Qiskit circuit. The key `c_2_0_1` is bit 1 of `c[2]`, the register at 0."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from qasmproq.results.readers import cirq, keyed_bits, qiskit
from qasmproq.results.readers.context import BITS, WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.counts import whole_counts
from qasmproq.results.readers.readout import Bit
from qasmproq.results.shots import Shot

_KEY = re.compile(r"(.+)_([0-9]{1,9})_[0-9]{1,9}_([0-9]{1,9})")


def registers_in(keys: Iterable[str]) -> set[str]:
    return {parts[1] for key in keys if (parts := _KEY.fullmatch(key))}


def has_its_keys(keys: Iterable[str], context: ReadContext) -> bool:
    """Cirq would give such keys to a register named `c_2_0`."""
    return all(
        _KEY.fullmatch(key) and key.rpartition("_")[0] not in context.registers for key in keys
    )


def from_measurements(arrays: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """For each key, a row of one bit for each shot."""
    keys = _renamed(list(arrays), context)
    columns = dict(zip(keys, map(keyed_bits.column_of, arrays.values()), strict=True))
    return keyed_bits.from_columns(columns, _name, context)


def from_counts(result: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """The characters of an outcome are in the order of `measurement_keys`."""
    keys, counts = result["measurement_keys"], whole_counts(result["counts"], context)
    for outcome in counts:
        if not BITS.fullmatch(outcome) or len(outcome) != len(keys):
            message = f"{shown(outcome)} does not have one bit for each of the {len(keys)} keys"
            raise context.error(message, WRONG_PROGRAM, outcome)
    if has_its_keys(keys, context):
        return keyed_bits.from_rows(_renamed(keys, context), counts, _name, context)
    _check_distinct(keys, context)
    return keyed_bits.from_rows(keys, counts, cirq.key_of, context)


def _renamed(keys: list[str], context: ReadContext) -> list[str]:
    """Without the place of each register, which its name makes needless."""
    names = []
    for parts in filter(None, map(_KEY.fullmatch, keys)):
        name, size = qiskit.own_name(parts[1], context), int(parts[2])
        if name not in context.registers or context.registers[name].size != size:
            message = f"the program has no register {shown(f'{name}[{size}]')}"
            raise context.error(message, WRONG_PROGRAM, parts[0])
        names.append(_name((name, int(parts[3]))))
    _check_distinct(names, context)
    return names


def _check_distinct(keys: list[str], context: ReadContext) -> None:
    for key, count in Counter(keys).items():
        if count > 1:
            raise context.error(f"the bit {shown(key)} is given twice", WRONG_PROGRAM)


def _name(bit: Bit) -> str:
    return f"{bit[0]}[{bit[1]}]"
