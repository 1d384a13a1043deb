"""The results files in a zip, read in memory. Together they have the limits of one file."""

import io
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath

from qasmproq.diagnostics import SourceFile, error
from qasmproq.results.readers.limits import (
    MAX_LENGTH,
    MAX_MEMBERS,
    MAX_VALUES,
    SUFFIXES,
    check_size,
)
from qasmproq.source.decoding import decoded

_ENTRY_MARK = b"PK\x01\x02"
_ENCRYPTED = 0x1
# Python unpacks these a piece at a time. With any other, one piece can fill the memory.
_SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_UNPACK_IT = "unpack it, and name the results files"


def read_archive(data: bytes, name: str, path: Path | None) -> list[SourceFile]:
    """Each is named as if the zip were a folder, and has the zip's `path`."""
    if len(data) > MAX_LENGTH:
        raise error(None, f"{name} has more than {MAX_LENGTH:,} bytes", _UNPACK_IT)
    if data.count(_ENTRY_MARK) > MAX_MEMBERS:
        raise error(None, f"{name} holds more than {MAX_MEMBERS:,} files", _UNPACK_IT)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = []
            for entry in _results_entries(archive, name):
                # `zipfile` stops at the stated size, and then finds the checksum wrong.
                with archive.open(entry) as packed:
                    content = packed.read(entry.file_size + 1)
                files.append(replace(decoded(content, f"{name}/{entry.filename}"), path=path))
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        OverflowError,
        ValueError,
    ):
        message = f"{name} is a damaged or incomplete zip"
        raise error(None, message, "download it again") from None
    check_size(SourceFile(name, "".join(file.text for file in files)), ",[{", MAX_VALUES)
    return files


def _results_entries(archive: zipfile.ZipFile, name: str) -> list[zipfile.ZipInfo]:
    entries: dict[PurePosixPath, zipfile.ZipInfo] = {}
    for entry in archive.infolist():
        member = PurePosixPath(entry.filename)
        # macOS adds a hidden twin of each file.
        is_hidden = any(
            part.startswith((".", "__MACOSX")) and part != ".." for part in member.parts
        )
        if is_hidden or entry.filename.endswith("/"):
            continue
        if member.suffix.lower() == ".zip":
            raise error(None, f"{name} holds another zip, {member}", _UNPACK_IT)
        if member.suffix.lower() not in SUFFIXES:
            continue
        if entry.flag_bits & _ENCRYPTED:
            raise error(None, f"{name} is encrypted", _UNPACK_IT)
        if entry.compress_type not in _SAFE_METHODS:
            raise error(None, f"{name} is compressed by a method other than deflate", _UNPACK_IT)
        if entries.setdefault(member, entry) is not entry:
            raise error(None, f"{name} holds two files named {member}", _UNPACK_IT)
    if sum(entry.file_size for entry in entries.values()) > MAX_LENGTH:
        raise error(None, f"{name} unpacks to more than {MAX_LENGTH:,} bytes", _UNPACK_IT)
    return [entries[member] for member in sorted(entries)]
