"""The output folder of `--method slices`."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from qasmproq.cli.files import encoded, refuse_overwriting, write_together
from qasmproq.diagnostics import SourceFile, error
from qasmproq.manifest import PREFIX


def write_slices(
    folder: Path, slices: Mapping[str, str], source: SourceFile, inputs: Sequence[Path]
) -> None:
    """Slices left from assertions that the same source no longer has are removed."""
    paths = {folder / f"{name}.qasm": encoded(qasm) for name, qasm in slices.items()}
    for path in paths:
        refuse_overwriting(path, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_together(paths)
        for path in folder.glob("*.qasm"):
            if not any(map(path.samefile, (*paths, *inputs))) and _is_a_slice_of(path, source):
                path.unlink()
        # The folder is what a build tool knows as the target.
        os.utime(folder)
    except OSError as failure:
        reason = "it is a file" if folder.is_file() else (failure.strerror or "").lower()
        raise error(None, f"cannot write slices into {folder}: {reason}") from None


def _is_a_slice_of(path: Path, source: SourceFile) -> bool:
    marks = PREFIX, '"method": "slices"', f'"source": {json.dumps(Path(source.name).name)}'
    lines = path.read_text(errors="replace").splitlines() if path.is_file() else []
    return any(all(mark in line for mark in marks) for line in lines)
