"""Cirq's results, which have a key such as `c_0` for each bit that is measured."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from qasmproq.results.readers.reading import WRONG_PROGRAM, Reading, shown
from qasmproq.results.shots import Shot

KEY = re.compile(r"(.+)_(0|[1-9][0-9]{0,8})")


def from_json(result: dict[str, Any], reading: Reading) -> Counter[Shot]:
    """What `cirq.to_json` writes for a `Result`."""
    records = result["records"] if "records" in result else result["measurements"]
    return _joined({key: _unpacked(key, rec, reading) for key, rec in records.items()}, reading)


def from_arrays(arrays: dict[str, Any], reading: Reading) -> Counter[Shot]:
    """`result.measurements` or `result.records`, with lists for arrays."""
    columns = {}
    for key, shots in arrays.items():
        readings = (shot[-1] if isinstance(shot[-1], list) else shot for shot in shots)
        columns[key] = "".join({0: "0", 1: "1"}[bit] for (bit,) in readings)
    return _joined(columns, reading)


def _unpacked(key: str, record: dict[str, Any], reading: Reading) -> str:
    """One digit for each shot. A bit that is measured again keeps its last value."""
    digits, shape = record["packed_digits"], record["shape"]
    shots, repeats, qubits = shape if len(shape) == 3 else (shape[0], 1, shape[1])
    reading.charge_unpacking(4 * len(digits))
    bits = "".join(f"{byte:08b}" for byte in bytes.fromhex(digits))
    is_whole = all(type(n) is int for n in shape) and 0 <= len(bits) - shots * repeats < 8
    if not record["binary"] or qubits != 1 or not is_whole or repeats < 1:
        raise reading.error(f"{shown(key)} does not hold one bit a shot", WRONG_PROGRAM, key)
    return bits[repeats - 1 : shots * repeats : repeats]


def _joined(columns: Mapping[str, str], reading: Reading) -> Counter[Shot]:
    reading.check_sizes_are_known()
    _check_keys(columns, reading)
    if len({len(column) for column in columns.values()}) > 1:
        raise reading.error("its keys do not all have the same number of shots")
    rows = Counter(zip(*columns.values(), strict=True))
    reading.charge_outcomes(len(rows) or 1)
    keys = {
        name: [f"{name}_{i}" for i in range(r.size or 0)] for name, r in reading.registers.items()
    }
    counts: Counter[Shot] = Counter()
    for row, count in rows.items():
        measured = dict(zip(columns, row, strict=True))
        bits = {name: "".join(measured.get(key, "0") for key in keys[name]) for name in keys}
        counts[reading.shot(bits)] += count
    return counts


def _check_keys(columns: Mapping[str, str], reading: Reading) -> None:
    for key in columns:
        parts = KEY.fullmatch(key)
        register = parts and reading.registers.get(parts[1])
        if not parts or not register or int(parts[2]) >= (register.size or 0):
            message = f"the key {shown(key)} is no bit of the program"
            raise reading.error(message, WRONG_PROGRAM, key)
    for name in sorted(reading.needed):
        for index in range(reading.registers[name].size or 0):
            if f"{name}_{index}" not in columns:
                raise reading.error(f"these results lack the key `{name}_{index}`", WRONG_PROGRAM)
