"""Qiskit's SamplerV2, which returns each register by name with index 0 rightmost."""

import base64
import io
import math
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qasmproq.diagnostics import ProqError
from qasmproq.results.readers import by_register, qiskit
from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.counts import whole_counts
from qasmproq.results.readers.limits import MAX_VALUES
from qasmproq.results.readers.packed_bits import bits_of, bytes_for
from qasmproq.results.shots import Shot

_SAVE_SHOTS = "save `{name: bits.get_bitstrings() for name, bits in result[0].data.items()}`"
_HEX = re.compile("0[xX][0-9a-fA-F]+")
# Azure puts this beside the registers that Quantinuum returns in the same form.
_NO_REGISTER = "access_token"


def has_samples(data: dict[str, Any]) -> bool:
    return any(isinstance(value, dict) and "samples" in value for value in data.values())


def from_registers(data: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """Each register's `BitArray`, REST samples, `get_bitstrings()` or `get_counts()`."""
    data = {
        name: v for name, v in data.items() if name != _NO_REGISTER or name in context.registers
    }
    data = qiskit.own_registers(data, context)
    if all(isinstance(v, dict) and v.get("__type__") == "BitArray" for v in data.values()):
        rows = {name: _rows(name, value["__value__"], context) for name, value in data.items()}
        return from_packed_rows(rows, context)
    if has_samples(data):
        columns = {name: _bitstrings(name, value, context) for name, value in data.items()}
        return by_register.from_shots(columns, _SAVE_SHOTS, context, step=-1)
    if (target := context.manifest.target) not in qiskit.TARGETS:
        message = f"strings of bits by register are Qiskit's, but the target is `{target}`"
        raise context.error(message, "save the results as that target's SDK returns them")
    if all(isinstance(value, list) for value in data.values()):
        return by_register.from_shots(data, _SAVE_SHOTS, context, step=-1)
    if all(isinstance(value, dict) for value in data.values()):
        counts = {name: whole_counts(value, context) for name, value in data.items()}
        return by_register.from_counts(counts, _SAVE_SHOTS, context, step=-1)
    raise context.error("each register needs a list of bit strings", _SAVE_SHOTS)


def refuse_sweep(shape: Sequence[int], context: ReadContext) -> None:
    """`shape` is that of a pub's parameter values."""
    if any(length != 1 for length in shape):
        message = "these results are a sweep over parameters, which should not be added up"
        hint = "save one point of it: `result[0].join_data()[i].get_counts()`"
        raise context.error(message, hint)


def _bitstrings(name: str, field: dict[str, Any], context: ReadContext) -> list[str]:
    """The REST API gives each shot of a register as a number in hex."""
    context.check_sizes_are_known()
    samples, size = field["samples"], context.registers[name].size
    while samples and isinstance(samples[0], list):
        refuse_sweep([len(samples)], context)
        samples = samples[0]
    if (stated := field.get("num_bits", size)) not in (size, str(size)):
        message = f"`{name}` has {shown(stated)} bits here, but {size} in the program"
        raise context.error(message, WRONG_PROGRAM, name)
    strings = dict.fromkeys(samples, "")
    context.allow_outcomes(len(strings))
    for sample in strings:
        if not isinstance(sample, str) or not _HEX.fullmatch(sample):
            message = f"{shown(sample)} in `{name}` is not a number in hex"
            raise context.error(message, "save the response as the service sent it", sample)
        strings[sample] = f"{int(sample, 16):0{size}b}"
    return [strings[sample] for sample in samples]


def from_packed_rows(
    registers: Mapping[str, tuple[np.ndarray, int]], context: ReadContext
) -> Counter[Shot]:
    """Each has its size, and for each shot a row of bytes that spell a big-endian number."""
    arrays = [array for array, _ in registers.values()]
    by_register.check_same_total(set(map(len, arrays)), _SAVE_SHOTS, context)
    joined = np.ascontiguousarray(np.hstack(arrays))
    rows, tallies = np.unique(joined.view(f"V{joined.shape[1]}"), return_counts=True)
    context.charge_outcomes(len(rows))
    counts: Counter[Shot] = Counter()
    for row, count in zip(rows.tolist(), tallies.tolist(), strict=True):
        stream, bits = io.BytesIO(row), {}
        for name, (array, size) in registers.items():
            bits[name] = bits_of(stream.read(array.shape[1]))[::-1][:size]
        counts[context.shot(bits)] += count
    return counts


def _rows(name: str, bit_array: dict[str, Any], context: ReadContext) -> tuple[np.ndarray, int]:
    array, size = _unpacked(bit_array["array"]["__value__"], context), bit_array["num_bits"]
    refuse_sweep(array.shape[:-2], context)
    if size <= 0 or array.shape[-1] != bytes_for(size):
        raise context.error(f"the array of `{name}` does not hold {shown(size)} bits a shot")
    return array.reshape(array.shape[-2:]), size


def damaged_array(context: ReadContext) -> ProqError:
    return context.error("an array in it is damaged, or does not hold bits", _SAVE_SHOTS)


def inflated(encoded: str, most: int, context: ReadContext) -> bytes:
    """Base64 of zlib's format. It stops at one byte more than `most`."""
    decompressor = zlib.decompressobj()
    try:
        data = decompressor.decompress(base64.b64decode(encoded), most + 1)
    except (ValueError, zlib.error):
        raise damaged_array(context) from None
    if len(data) <= most and not decompressor.eof:
        raise damaged_array(context)
    return data


def _unpacked(encoded: str, context: ReadContext) -> np.ndarray:
    """Bytes in numpy's file format. `np.load` would allocate whatever the header asks for."""
    data = inflated(encoded, MAX_VALUES, context)
    context.charge_unpacking(len(data))
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            np.lib.format.read_magic(stream)
            shape, is_fortran, kind = np.lib.format.read_array_header_1_0(stream)
    # numpy reads the header as a Python literal, and lets through whatever that raises.
    except Exception:
        raise damaged_array(context) from None
    values = np.frombuffer(stream.read(), np.uint8)
    if kind != np.uint8 or len(shape) < 2 or min(shape) < 0 or math.prod(shape) != values.size:
        raise damaged_array(context)
    return values.reshape(shape, order="F" if is_fortran else "C")
