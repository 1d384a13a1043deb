"""Qiskit's SamplerV2, which returns each register by name with index 0 rightmost."""

import base64
import io
import zlib
from collections import Counter
from collections.abc import Mapping
from tokenize import TokenError
from typing import Any

import numpy as np

from qasmproq.results.readers import qiskit
from qasmproq.results.readers.counts import whole_counts
from qasmproq.results.readers.reading import BITS, Reading, shown
from qasmproq.results.shots import Shot

_MAX_ARRAY_BYTES = 2**24
_SAVE_SHOTS = "save `{name: bits.get_bitstrings() for name, bits in result[0].data.items()}`"


def from_data_bin(data: dict[str, Any], reading: Reading) -> Counter[Shot]:
    """A `DataBin` as `RuntimeEncoder` writes it."""
    fields = _without_aliases(data["fields"], reading)
    reading.check_names(fields)
    columns = {name: _bit_strings(name, f["__value__"], reading) for name, f in fields.items()}
    return _joined(columns, reading)


def from_registers(data: dict[str, Any], reading: Reading) -> Counter[Shot]:
    """Each register's `get_bitstrings()`, or each one's `get_counts()`."""
    data = _without_aliases(data, reading)
    reading.check_names(data)
    if (target := reading.manifest.target) not in qiskit.TARGETS:
        message = f"strings of bits by register are Qiskit's, but the target is `{target}`"
        raise reading.error(message, "save the results as that target's SDK returns them")
    if all(isinstance(value, list) for value in data.values()):
        return _joined(data, reading)
    if all(isinstance(value, dict) for value in data.values()):
        return _from_separate_counts(data, reading)
    raise reading.error("each register needs a list of bit strings", _SAVE_SHOTS)


def _without_aliases(data: dict[str, Any], reading: Reading) -> dict[str, Any]:
    aliases = {r.name for r in reading.manifest.registers if r.kind == "alias"}
    return {name: value for name, value in data.items() if name not in aliases}


def _joined(columns: Mapping[str, list[str]], reading: Reading) -> Counter[Shot]:
    _check_same_total({len(column) for column in columns.values()}, reading)
    counts: Counter[Shot] = Counter()
    for row, count in Counter(zip(*columns.values(), strict=True)).items():
        counts[_shot(dict(zip(columns, row, strict=True)), reading)] += count
    return counts


def _from_separate_counts(data: dict[str, Any], reading: Reading) -> Counter[Shot]:
    """Such counts say which outcomes came together only if at most one register varies."""
    seen = {name: +whole_counts(counts, reading) for name, counts in data.items()}
    _check_same_total({counts.total() for counts in seen.values()}, reading)
    varying = [name for name, counts in seen.items() if len(counts) > 1]
    flags = [name for name in varying if name in reading.needed]
    if len(flags) > 1:
        message = "counts for each register apart do not say which assertion failed first"
        raise reading.error(message, _SAVE_SHOTS)
    kept = (flags or varying or list(seen))[0]
    if dropped := [name for name in varying if name != kept]:
        names = shown(", ".join(dropped))
        reading.warn(f"the counts leave out {names}, which was counted apart", _SAVE_SHOTS)
    constant = {name: min(counts) for name, counts in seen.items() if len(counts) == 1}
    return Counter({_shot(constant | {kept: bits}, reading): n for bits, n in seen[kept].items()})


def _check_same_total(totals: set[int], reading: Reading) -> None:
    if len(totals) > 1:
        message = f"one register has {min(totals):,} shots and another {max(totals):,}"
        raise reading.error(message, _SAVE_SHOTS)


def _shot(strings: Mapping[str, Any], reading: Reading) -> Shot:
    for name, bits in strings.items():
        if not isinstance(bits, str) or not BITS.fullmatch(bits):
            message = f"{shown(bits)} in `{name}` is not a string of bits"
            raise reading.error(message, _SAVE_SHOTS, bits)
    return reading.shot({name: bits[::-1] for name, bits in strings.items()})


def _bit_strings(name: str, bit_array: dict[str, Any], reading: Reading) -> list[str]:
    """A `BitArray` has a row of bytes for each shot, which spell a big-endian number."""
    array, size = _unpacked(bit_array["array"]["__value__"], reading), bit_array["num_bits"]
    if array.size != array.shape[-2] * array.shape[-1]:
        message = "these results are a sweep over parameters, which should not be added up"
        raise reading.error(
            message, "save one point of it: `result[0].join_data()[i].get_counts()`"
        )
    if not 0 < size <= 8 * array.shape[-1] < size + 8:
        raise reading.error(f"the array of `{name}` does not hold {shown(size)} bits a shot")
    reading.check_volume(array.shape[-2])
    digits = np.unpackbits(array.reshape(array.shape[-2:]), axis=1)[:, -size:] + ord("0")
    text = digits.tobytes().decode()
    return [text[start : start + size] for start in range(0, len(text), size)]


def _unpacked(encoded: str, reading: Reading) -> np.ndarray:
    """Bytes in numpy's file format. `np.load` would allocate whatever the header asks for."""
    decompressor = zlib.decompressobj()
    try:
        data = decompressor.decompress(base64.b64decode(encoded), _MAX_ARRAY_BYTES)
        if len(data) == _MAX_ARRAY_BYTES:
            message = f"an array in it is larger than {_MAX_ARRAY_BYTES >> 20} MiB"
            raise reading.error(message, "save `result[0].join_data().get_counts()` instead")
        stream = io.BytesIO(data)
        np.lib.format.read_magic(stream)
        shape, is_fortran, kind = np.lib.format.read_array_header_1_0(stream)
        if kind != np.uint8 or len(shape) < 2 or not decompressor.eof:
            raise ValueError
        return np.frombuffer(stream.read(), kind).reshape(shape, order="F" if is_fortran else "C")
    except (SyntaxError, TokenError, ValueError, zlib.error):
        raise reading.error("an array in it is damaged, or does not hold bits") from None
