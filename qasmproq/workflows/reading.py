"""The files that a workflow starts from."""

import sys
from collections.abc import Iterable
from pathlib import Path

from qasmproq.device import Device
from qasmproq.diagnostics import SourceFile, error
from qasmproq.source.decoding import read_file, read_stream

_RESULT_SUFFIXES = (".csv", ".json", ".jsonl", ".tsv", ".txt")


def read_source(path: Path | None) -> SourceFile:
    """With no path, standard input."""
    return read_file(path) if path else read_stream(sys.stdin.buffer, "<stdin>")


def read_device(description: object) -> Device:
    """A saved file or folder, a Qiskit `Target` or a backend."""
    from qasmproq.device_files import reading

    return reading.read_device(description)


def read_results(paths: Iterable[Path]) -> list[SourceFile]:
    """A folder stands for the JSON, CSV and text files in it."""
    files: dict[Path, SourceFile] = {}
    for path in paths:
        members = [path]
        if path.is_dir():
            members = sorted(m for m in path.iterdir() if m.suffix.lower() in _RESULT_SUFFIXES)
        if not members:
            raise error(None, f"{path} holds no results", "they are .json, .csv or .txt files")
        for member in members:
            file = read_file(member)
            if files.setdefault(member.resolve(), file) is not file:
                raise error(None, f"{member} is named twice, which would count its shots twice")
    return list(files.values())
