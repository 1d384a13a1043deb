"""Qiskit's SamplerV2, which returns each register by name with index 0 rightmost."""

import base64
import io
import math
import warnings
import zlib
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from qasmproq.results.readers import qiskit
from qasmproq.results.readers.context import BITS, ReadContext, shown
from qasmproq.results.readers.counts import whole_counts
from qasmproq.results.readers.limits import MAX_VALUES
from qasmproq.results.readers.packed_bits import bits_of, bytes_for
from qasmproq.results.shots import Shot

_SAVE_SHOTS = "save `{name: bits.get_bitstrings() for name, bits in result[0].data.items()}`"


def from_registers(data: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """Each register's `BitArray`, its `get_bitstrings()` or its `get_counts()`."""
    data = {qiskit.own_name(name, context): value for name, value in data.items()}
    aliases = qiskit.aliases(context)
    data = {name: value for name, value in data.items() if name not in aliases}
    context.check_names(data)
    if all(isinstance(v, dict) and v.get("__type__") == "BitArray" for v in data.values()):
        return _from_bit_arrays({name: v["__value__"] for name, v in data.items()}, context)
    if (target := context.manifest.target) not in qiskit.TARGETS:
        message = f"strings of bits by register are Qiskit's, but the target is `{target}`"
        raise context.error(message, "save the results as that target's SDK returns them")
    if all(isinstance(value, list) for value in data.values()):
        return _joined(data, context)
    if all(isinstance(value, dict) for value in data.values()):
        return _from_separate_counts(data, context)
    raise context.error("each register needs a list of bit strings", _SAVE_SHOTS)


def _joined(columns: Mapping[str, list[str]], context: ReadContext) -> Counter[Shot]:
    _check_same_total({len(column) for column in columns.values()}, context)
    rows = Counter(zip(*columns.values(), strict=True))
    return context.tally(rows, lambda row: _shot(dict(zip(columns, row, strict=True)), context))


def _from_separate_counts(data: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """Such counts say which outcomes came together only if at most one register varies."""
    seen = {name: +whole_counts(counts, context) for name, counts in data.items()}
    _check_same_total({counts.total() for counts in seen.values()}, context)
    varying = [name for name, counts in seen.items() if len(counts) > 1]
    flags = [name for name in varying if name in context.needed]
    if len(flags) > 1:
        message = "counts for each register apart do not say which assertion failed first"
        raise context.error(message, _SAVE_SHOTS)
    kept = (flags or varying or list(seen))[0]
    if dropped := [name for name in varying if name != kept]:
        names = shown(", ".join(dropped))
        context.warn(f"the counts leave out {names}, which was counted apart", _SAVE_SHOTS)
    constant = {name: min(counts) for name, counts in seen.items() if len(counts) == 1}
    return context.tally(seen[kept], lambda bits: _shot(constant | {kept: bits}, context))


def _check_same_total(totals: set[int], context: ReadContext) -> None:
    if len(totals) > 1:
        message = f"one register has {min(totals):,} shots and another {max(totals):,}"
        raise context.error(message, _SAVE_SHOTS)


def _shot(strings: Mapping[str, Any], context: ReadContext) -> Shot:
    for name, bits in strings.items():
        if not isinstance(bits, str) or not BITS.fullmatch(bits):
            message = f"{shown(bits)} in `{name}` is not a string of bits"
            raise context.error(message, _SAVE_SHOTS, bits)
    return context.shot({name: bits[::-1] for name, bits in strings.items()})


def _from_bit_arrays(fields: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """A `BitArray` has a row of bytes for each shot, which spell a big-endian number."""
    arrays = {name: _rows(name, field, context) for name, field in fields.items()}
    _check_same_total({len(array) for array in arrays.values()}, context)
    joined = np.ascontiguousarray(np.hstack(list(arrays.values())))
    rows, tallies = np.unique(joined.view(f"V{joined.shape[1]}"), return_counts=True)
    context.charge_outcomes(len(rows))
    counts: Counter[Shot] = Counter()
    for row, count in zip(rows.tolist(), tallies.tolist(), strict=True):
        stream, bits = io.BytesIO(row), {}
        for name, array in arrays.items():
            digits = bits_of(stream.read(array.shape[1]))
            bits[name] = digits[::-1][: fields[name]["num_bits"]]
        counts[context.shot(bits)] += count
    return counts


def _rows(name: str, bit_array: dict[str, Any], context: ReadContext) -> np.ndarray:
    array, size = _unpacked(bit_array["array"]["__value__"], context), bit_array["num_bits"]
    if any(length != 1 for length in array.shape[:-2]):
        message = "these results are a sweep over parameters, which should not be added up"
        hint = "save one point of it: `result[0].join_data()[i].get_counts()`"
        raise context.error(message, hint)
    if size <= 0 or array.shape[-1] != bytes_for(size):
        raise context.error(f"the array of `{name}` does not hold {shown(size)} bits a shot")
    return array.reshape(array.shape[-2:])


def _unpacked(encoded: str, context: ReadContext) -> np.ndarray:
    """Bytes in numpy's file format. `np.load` would allocate whatever the header asks for."""
    damaged = context.error("an array in it is damaged, or does not hold bits", _SAVE_SHOTS)
    decompressor = zlib.decompressobj()
    try:
        data = decompressor.decompress(base64.b64decode(encoded), MAX_VALUES + 1)
    except (ValueError, zlib.error):
        raise damaged from None
    context.charge_unpacking(len(data))
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            np.lib.format.read_magic(stream)
            shape, is_fortran, kind = np.lib.format.read_array_header_1_0(stream)
    # numpy reads the header as a Python literal, and lets through whatever that raises.
    except Exception:
        raise damaged from None
    values = np.frombuffer(stream.read(), np.uint8)
    is_whole = decompressor.eof and math.prod(shape) == values.size
    if kind != np.uint8 or len(shape) < 2 or min(shape) < 0 or not is_whole:
        raise damaged
    return values.reshape(shape, order="F" if is_fortran else "C")
