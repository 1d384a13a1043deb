"""Cirq's results, which have a key such as `c_0` for each bit that is measured."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from qasmproq.results.readers import keyed_bits
from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.packed_bits import bits_of, bytes_for
from qasmproq.results.readers.readout import Bit
from qasmproq.results.shots import Shot

KEY = re.compile(r"(.+)_(0|[1-9][0-9]{0,8})")
_BITS_PER_HEX_DIGIT = 4


def from_json(result: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """What `cirq.to_json` writes for a `Result`."""
    records = result["records"] if "records" in result else result["measurements"]
    columns = {key: _unpacked(key, record, context) for key, record in records.items()}
    return keyed_bits.from_columns(columns, key_of, context)


def from_arrays(arrays: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """`result.measurements` or `result.records`, with lists for arrays."""
    columns = {key: keyed_bits.column_of(shots) for key, shots in arrays.items()}
    return keyed_bits.from_columns(columns, key_of, context)


def registers_in(keys: Iterable[str]) -> set[str]:
    return {match[1] for match in map(KEY.fullmatch, keys) if match}


def key_of(bit: Bit) -> str:
    return f"{bit[0]}_{bit[1]}"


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
