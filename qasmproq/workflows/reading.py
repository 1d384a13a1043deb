"""The files that a workflow starts from."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from qasmproq.device import Device
from qasmproq.diagnostics import SourceFile, error
from qasmproq.results.readers.limits import SUFFIXES
from qasmproq.source.decoding import decoded, file_bytes, read_file, read_stream, stream_bytes

# A zip starts with its first entry, or with its end if it has none.
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_KINDS = "they are .json, .csv or .txt files, or a zip of those"


def read_source(path: Path | None) -> SourceFile:
    """With no path, standard input."""
    return read_file(path) if path else read_stream(sys.stdin.buffer, "<stdin>")


def read_device(description: object) -> Device:
    """A saved file or folder, a Qiskit `Target` or a backend."""
    from qasmproq.device_files import reading

    return reading.read_device(description)


def read_results(paths: Iterable[Path]) -> list[SourceFile]:
    """A folder or a zip stands for the JSON, CSV and text files in it."""
    files: list[SourceFile] = []
    seen: set[Path] = set()
    for path in paths:
        found = []
        for member in _members(path) if path.is_dir() else [path]:
            found += _files_in(file_bytes(member, str(member)), str(member), member)
            if member.resolve() in seen:
                raise error(None, f"{member} is named twice, which would count its shots twice")
            seen.add(member.resolve())
        files += _without_unpacked_copies(_some(found, str(path)))
    return files


def read_piped_results() -> list[SourceFile]:
    return _some(_files_in(stream_bytes(sys.stdin.buffer, "<stdin>"), "<stdin>", None), "<stdin>")


def _members(folder: Path) -> list[Path]:
    """Braket stores a program set as a tree of files."""
    is_program_set = (folder / "results.json").is_file() and (folder / "programs").is_dir()
    paths = [*folder.iterdir(), *(folder.glob("programs/**/*.json") if is_program_set else ())]
    return sorted(path for path in paths if path.suffix.lower() in (*SUFFIXES, ".zip"))


def _files_in(data: bytes, name: str, path: Path | None) -> list[SourceFile]:
    if data.startswith(_ZIP_MARKS):
        from qasmproq.results.readers.archives import read_archive

        return read_archive(data, name, path)
    return [replace(decoded(data, name), path=path)]


def _some(files: list[SourceFile], name: str) -> list[SourceFile]:
    if not files:
        raise error(None, f"{name} holds no results", _KINDS)
    return files


def _without_unpacked_copies(files: list[SourceFile]) -> list[SourceFile]:
    """A download that was unpacked beside itself would count twice."""
    loose = {(PurePath(file.name).name, file.text) for file in files if file.name == str(file.path)}
    return [
        file
        for file in files
        if file.name == str(file.path) or (PurePath(file.name).name, file.text) not in loose
    ]
