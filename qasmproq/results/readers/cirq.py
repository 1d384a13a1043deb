"""Cirq's results, which have a key such as `c_0` for each bit that is measured."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.packed_bits import bits_of, bytes_for
from qasmproq.results.shots import Shot

KEY = re.compile(r"(.+)_(0|[1-9][0-9]{0,8})")
_BITS_PER_HEX_DIGIT = 4


def from_json(result: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """What `cirq.to_json` writes for a `Result`."""
    records = result["records"] if "records" in result else result["measurements"]
    return _joined({key: _unpacked(key, rec, context) for key, rec in records.items()}, context)


def from_arrays(arrays: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """`result.measurements` or `result.records`, with lists for arrays."""
    columns = {}
    for key, shots in arrays.items():
        readings = (shot[-1] if isinstance(shot[-1], list) else shot for shot in shots)
        columns[key] = "".join({0: "0", 1: "1"}[bit] for (bit,) in readings)
    return _joined(columns, context)


def _unpacked(key: str, record: dict[str, Any], context: ReadContext) -> str:
    """One digit for each shot. A bit that is measured again keeps its last value."""
    digits, shape = record["packed_digits"], record["shape"]
    shots, repeats, qubits = (shape[0], 1, shape[1]) if len(shape) == 2 else shape
    context.charge_unpacking(_BITS_PER_HEX_DIGIT * len(digits))
    packed = bytes.fromhex(digits)
    is_whole = all(type(n) is int for n in shape) and len(packed) == bytes_for(shots * repeats)
    if not record["binary"] or qubits != 1 or not is_whole or repeats < 1:
        raise context.error(f"{shown(key)} does not hold one bit a shot", WRONG_PROGRAM, key)
    return bits_of(packed)[repeats - 1 : shots * repeats : repeats]


def _joined(columns: Mapping[str, str], context: ReadContext) -> Counter[Shot]:
    context.check_sizes_are_known()
    _check_keys(columns, context)
    if len({len(column) for column in columns.values()}) > 1:
        raise context.error("its keys do not all have the same number of shots")
    rows = Counter(zip(*columns.values(), strict=True))
    context.charge_outcomes(len(rows) or 1)
    keys = {
        name: [f"{name}_{i}" for i in range(r.size or 0)] for name, r in context.registers.items()
    }
    counts: Counter[Shot] = Counter()
    for row, count in rows.items():
        measured = dict(zip(columns, row, strict=True))
        bits = {name: "".join(measured.get(key, "0") for key in keys[name]) for name in keys}
        counts[context.shot(bits)] += count
    return counts


def _check_keys(columns: Mapping[str, str], context: ReadContext) -> None:
    for key in columns:
        parts = KEY.fullmatch(key)
        register = parts and context.registers.get(parts[1])
        if not parts or not register or int(parts[2]) >= (register.size or 0):
            message = f"the key {shown(key)} is no bit of the program"
            raise context.error(message, WRONG_PROGRAM, key)
    for name in sorted(context.needed):
        for index in range(context.registers[name].size or 0):
            if f"{name}_{index}" not in columns:
                raise context.error(f"these results lack the key `{name}_{index}`", WRONG_PROGRAM)
