"""Reading the input, and writing an output whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from qasmproq.diagnostics import SourceFile, error
from qasmproq.source.decoding import read_file, read_stream

STANDARD_STREAM = "-"


def read_input(name: str) -> SourceFile:
    if name == STANDARD_STREAM:
        return read_stream(sys.stdin.buffer, "<stdin>")
    return read_file(Path(name))


def write_output(name: str | None, text: str, inputs: Iterable[Path]) -> None:
    """Write UTF-8 with the line ends that `text` has. Refuses to replace one of `inputs`."""
    data = text.encode("utf-8", "replace")
    try:
        if name in (None, STANDARD_STREAM):
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        else:
            refuse_overwriting(Path(str(name)), inputs)
            _write_atomically(Path(str(name)), data)
    except BrokenPipeError:
        # The reader has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as failure:
        reason = (failure.strerror or str(failure)).lower()
        raise error(None, f"cannot write {name or 'standard output'}: {reason}") from None


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    if output.is_file() and any(output.samefile(path) for path in inputs):
        raise error(None, f"{output} is an input, and would be overwritten", "choose another name")


def _write_atomically(path: Path, data: bytes) -> None:
    if path.exists() and not path.is_file():
        # A device or a pipe must be written to, not replaced.
        path.write_bytes(data)
        return
    path = path.resolve()
    draft = path.with_name(f".qasmproq-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
