"""The program that a function is given."""

import os
from pathlib import Path

from qasmproq.api.compiled import Compiled
from qasmproq.diagnostics import SourceFile, error
from qasmproq.workflows.reading import read_source

# A program's text, or a path object to it.
Source = str | os.PathLike[str]


def source_file(source: Source) -> SourceFile:
    if not isinstance(source, str):
        return read_source(Path(source))
    if source.endswith(".qasm") and "\n" not in source and not source.startswith("//"):
        raise error(None, "a `str` is taken as the program's text", f"pass Path({source!r})")
    return SourceFile("<source>", source.removeprefix("\ufeff"))


def compiled_files(compiled: Compiled | Source) -> Path | list[SourceFile]:
    if isinstance(compiled, Compiled):
        texts = compiled.slices or {"<compiled>": compiled.qasm}
        return [SourceFile(name, text) for name, text in texts.items()]
    return [SourceFile("<compiled>", compiled)] if isinstance(compiled, str) else Path(compiled)
