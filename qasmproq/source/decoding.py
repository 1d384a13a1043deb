"""The one place where bytes from a user's file become text."""

import codecs
import re
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile, Span, error

MAX_FILE_BYTES = 256 * 2**20

_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3,}|Ã[\xa1-\xbf]")

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_file(path: Path, name: str | None = None, named_at: Span | None = None) -> SourceFile:
    """Read and decode a text file. Messages call it `name`, and point at `named_at`."""
    name = name or str(path)
    return replace(decoded(file_bytes(path, name, named_at), name, named_at), path=path)


def read_stream(stream: BinaryIO, name: str, named_at: Span | None = None) -> SourceFile:
    return decoded(stream_bytes(stream, name, named_at), name, named_at)


def file_bytes(path: Path, name: str, named_at: Span | None = None) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(name, named_at)
        with path.open("rb") as stream:
            return stream_bytes(stream, name, named_at)
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or str(failure)
        raise error(named_at, f"cannot read {name}: {reason.lower()}") from None


def stream_bytes(stream: BinaryIO, name: str, named_at: Span | None = None) -> bytes:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        if len(data) > MAX_FILE_BYTES:
            raise _too_large(name, named_at)
    return bytes(data)


def warn_if_garbled(file: SourceFile, diagnostics: Diagnostics) -> None:
    """Any bytes pass for Windows-1252, but other code pages leave runs of accented letters."""
    if file.encoding == "cp1252" and (run := _NOT_WESTERN.search(file.text)):
        message = (
            "the file is not UTF-8, and this text may be garbled by reading it as Windows-1252"
        )
        diagnostics.warn(Span(file, *run.span()), message, "save it as UTF-8")


def decoded(data: bytes, name: str, named_at: Span | None = None) -> SourceFile:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, dropping a mark and keeping line ends."""
    for encoding in _candidate_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return SourceFile(name, text, encoding=encoding)
    raise error(named_at, f"{name} is not a text file in a known encoding", "save it as UTF-8")


def _candidate_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    # Mostly-ASCII text in UTF-16 without a mark has a zero in every other byte.
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return [encoding]
    return ["utf-8", "cp1252"]


def _too_large(name: str, named_at: Span | None) -> ProqError:
    return error(named_at, f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
