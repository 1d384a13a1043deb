"""Reading a vector or a matrix from a .npy, JSON or text file."""

import io
import json
import math
import re
import reprlib
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from qasmproq.diagnostics import Diagnostics, SourceFile, Span, error
from qasmproq.language.array_text import number_in, parse_array_text
from qasmproq.language.limits import MAX_NUMBERS_IN_TEXT, MAX_TEXT_FILE_BYTES
from qasmproq.language.table_labels import are_labels
from qasmproq.language.tokens import quoted
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.subspace.dense import MAX_DENSE_ENTRIES
from qasmproq.source.decoding import read_file
from qasmproq.source.lenient_json import strict_json
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_JSON_HINT = 'write a list, or a list of rows; a complex entry is "0.5+0.5j" or {"re": 0, "im": 1}'
_SAVE_HINT = "save one numeric array with numpy.save"
_LARGER_HINT = "a .npy file can hold a larger array"
_NUMBER = re.compile(r"[0-9][0-9.]*+(?:[eE][-+]?[0-9]++)?")
_TITLE = re.compile(r"\s*+[^\W\d][^\r\n\[(]*+(?:\(.*\))?[\r\n]")
# numpy would read as long a header as the file claims to have.
_MAX_HEADER_BYTES = 2**16


def read_array(path: Path, name: str, named_at: Span, diagnostics: Diagnostics) -> Matrix:
    """The finite entries of the file that messages call `name`, in the shape that it gives them."""
    suffix = path.suffix.lower()
    if suffix in (".npz", ".pkl", ".pickle", ".xlsx", ".mat"):
        raise error(named_at, f"cannot read {suffix} files", f"{_SAVE_HINT}, or as JSON or CSV")
    if suffix == ".npy":
        array = _read_npy(path, name, named_at)
    else:
        file = read_text(path, name, named_at)
        if any(islice(_NUMBER.finditer(file.text), MAX_NUMBERS_IN_TEXT, None)):
            message = f"{name} has more than the limit of {MAX_NUMBERS_IN_TEXT:,} numbers"
            raise error(named_at, message, _LARGER_HINT)
        is_json = suffix == ".json"
        array = _read_json(file, named_at) if is_json else parse_array_text(file, diagnostics)
    if not array.size:
        raise error(named_at, f"{name} holds no numbers")
    if not np.isfinite(array).all():
        raise error(named_at, f"{name} holds an entry that is nan or infinite")
    return array


def read_text(path: Path, name: str, named_at: Span) -> SourceFile:
    if path.stat().st_size > MAX_TEXT_FILE_BYTES:
        message = f"{name} is larger than the limit of {MAX_TEXT_FILE_BYTES >> 20} MiB"
        raise error(named_at, message, _LARGER_HINT)
    return read_file(path, name, named_at)


def _require_size(entries: int, name: str, named_at: Span) -> None:
    if entries > MAX_DENSE_ENTRIES:
        message = f"{name} has more than the limit of {MAX_DENSE_ENTRIES:,} entries"
        raise error(named_at, message, "assert on fewer qubits at a time")


def _read_npy(path: Path, name: str, named_at: Span) -> Matrix:
    try:
        with path.open("rb") as stream:
            shape, fortran_order, dtype = _npy_header(stream, name, named_at)
            if dtype.kind not in "biufc":
                message = f"{name} holds objects, text or records, not numbers"
                raise error(named_at, message, "save numpy.asarray(data, dtype=complex)")
            entries = math.prod(shape)
            _require_size(entries, name, named_at)
            data = stream.read(entries * dtype.itemsize)
    except OSError as failure:
        reason = (failure.strerror or str(failure)).lower()
        raise error(named_at, f"cannot read {name}: {reason}") from None
    if len(data) < entries * dtype.itemsize:
        raise error(named_at, f"{name} ends before its last entry", "save or copy it again")
    with np.errstate(all="ignore"):
        array = np.frombuffer(data, dtype).astype(np.complex128)
    return array.reshape(shape, order="F" if fortran_order else "C") if entries else array


def _npy_header(
    stream: BinaryIO, name: str, named_at: Span
) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    damaged = error(named_at, f"{name} is not a .npy file of a vector or a matrix", _SAVE_HINT)
    head = io.BytesIO(stream.read(_MAX_HEADER_BYTES))
    try:
        oldest = npy.read_magic(head) == (1, 0)
        read_header = npy.read_array_header_1_0 if oldest else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(head)
    # numpy reads the header as a Python literal, and lets through whatever that raises.
    except Exception:
        raise damaged from None
    if len(shape) > 2 or any(length < 0 for length in shape):
        raise damaged
    stream.seek(head.tell())
    return tuple(map(int, shape)), fortran_order, dtype


def _read_json(file: SourceFile, named_at: Span) -> Matrix:
    text = strict_json(file.text)
    try:
        data = json.loads(text, parse_int=float) if text.strip() else []
    except json.JSONDecodeError as failure:
        place = Span(file, failure.pos, failure.pos + 1)
        if _TITLE.match(text):
            message = "this is not JSON: it starts with a title or a header"
            raise error(place, message, "remove it, or start its line with `//`") from None
        raise error(place, f"this is not JSON: {failure.msg.lower()}", _JSON_HINT) from None
    except RecursionError:
        raise error(named_at, f"{file.name} is nested deeper than a matrix", _JSON_HINT) from None
    nested = isinstance(data, list) and all(isinstance(row, list) for row in data)
    rows = data if nested else [data]
    if not isinstance(data, list) or len({len(row) for row in rows}) > 1:
        raise error(named_at, f"{file.name} is not a list, or a list of equal rows", _JSON_HINT)
    if len(rows) > 1 and _is_header(rows[0], rows[1]):
        raise error(named_at, f"the first row of {file.name} looks like a header", "remove it")
    try:
        array = np.array([[_json_number(entry) for entry in row] for row in rows], np.complex128)
    except ValueError as failure:
        message = f"{file.name} has an entry that is no number: {quoted(str(failure))}"
        raise error(named_at, message, _JSON_HINT) from None
    return array if nested else array.ravel()


def _is_header(top: list[object], below: list[object]) -> bool:
    """Text above numbers, unless it is complex numbers, which have to be text."""
    labels = [entry for entry in top if isinstance(entry, str)]
    if not labels or labels != top or any(isinstance(entry, str) for entry in below):
        return False
    try:
        for label in labels:
            _json_number(label)
    except ValueError:
        return True
    return len(labels) > 1 and are_labels(labels)


def _json_number(entry: object) -> complex:
    match entry:
        case float():
            return entry
        case str():
            with suppress(ValueError):
                return number_in(entry.translate(PLAIN_SYMBOLS).replace(" ", ""))
        case {"re": real, "im": imag} | {"real": real, "imag": imag}:
            if isinstance(real, float | str) and isinstance(imag, float | str):
                return _json_number(real) + 1j * _json_number(imag)
        # Only the entry of a matrix can be a pair: a list of pairs is read as rows.
        case [float(real), float(imag)]:
            return complex(real, imag)
    raise ValueError(reprlib.repr(entry))
