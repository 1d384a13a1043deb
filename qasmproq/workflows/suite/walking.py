"""Which files of a folder may be programs."""

import os
from collections.abc import Iterator
from pathlib import Path

SUFFIX = ".qasm"


def is_program(path: Path) -> bool:
    """Editors and archivers leave hidden files beside the real ones."""
    if path.suffix.lower() != SUFFIX or path.name.startswith("."):
        return False
    # Reading a pipe would wait for ever, but a broken link deserves its error.
    return path.is_file() or not path.exists()


def programs_in(folder: Path, visited: set[str]) -> Iterator[Path]:
    """In order of name, at any depth, but not in hidden folders or virtual environments.

    A folder that cannot be listed is given itself, and reading it then says why.
    """
    if (real := os.path.realpath(folder)) in visited:
        return
    visited.add(real)
    try:
        paths = sorted(folder.iterdir())
        folders = {path for path in paths if path.is_dir()}
    except OSError:
        yield folder
        return
    for path in paths:
        if path in folders:
            if not (path.name.startswith(".") or os.path.lexists(path / "pyvenv.cfg")):
                yield from programs_in(path, visited)
        elif is_program(path):
            yield path
