"""Reading the input, and writing an output whole or not at all."""

import argparse
import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path

from qasmproq.cli.terminal import print_diagnostics
from qasmproq.diagnostics import Diagnostic, SourceFile, error
from qasmproq.workflows.reading import read_source

STANDARD_STREAM = "-"


class OneOutput(argparse.Action):
    """For a flag that names a file to write. The last of several counts, with a warning."""

    def __call__(
        self, _: object, namespace: argparse.Namespace, name: object, flag: str | None = None
    ) -> None:
        if (earlier := getattr(namespace, self.dest)) not in (None, name):
            message = f"{flag} is given twice, but names one file here, so {earlier} is not written"
            print_diagnostics([Diagnostic("warning", message, None, "keep one")])
        setattr(namespace, self.dest, name)


def read_input(name: str) -> SourceFile:
    return read_source(None if name == STANDARD_STREAM else Path(name))


def write_output(
    name: str | None, text: str, inputs: Iterable[Path], beside: Mapping[str, bytes] | None = None
) -> None:
    """Write UTF-8 with the line ends that `text` has. Refuses to replace one of `inputs`.

    The files `beside` it are replaced together with it.
    """
    data = encoded(text)
    try:
        if name is None or name == STANDARD_STREAM:
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        else:
            files = {Path(name).parent / other: held for other, held in (beside or {}).items()}
            files[Path(name)] = data
            for path, read in product(files, inputs):
                refuse_overwriting(path, [read])
            write_together(files)
    except BrokenPipeError:
        # The reader has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as failure:
        reason = (failure.strerror or str(failure)).lower()
        raise error(None, f"cannot write {name or 'standard output'}: {reason}") from None


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    if output.is_file() and any(output.samefile(path) for path in inputs):
        raise error(None, f"{output} is an input, and would be overwritten", "choose another name")


def write_together(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are on the disk."""
    drafts: dict[Path, Path] = {}
    try:
        for named, data in files.items():
            if named.exists() and not named.is_file():
                # A device or a pipe must be written to, not replaced.
                named.write_bytes(data)
                continue
            path = named.resolve()
            draft = drafts[path] = path.with_name(f".qasmproq-{os.urandom(6).hex()}.tmp")
            with draft.open("xb") as stream:
                stream.write(data)
            if path.exists():
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
