"""The values of a program's inputs, as OpenQASM text."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from qasmproq.diagnostics import SourceFile
from qasmproq.workflows.reading import read_source

Inputs = Mapping[str, object] | Iterable[Mapping[str, object]] | os.PathLike[str]


def flags_and_file(inputs: Inputs | None) -> tuple[dict[str, str], SourceFile | None]:
    if inputs is None or isinstance(inputs, Mapping):
        return bindings(inputs), None
    if isinstance(inputs, str | os.PathLike):
        return {}, read_source(Path(inputs))
    entries = [bindings(each) if isinstance(each, Mapping) else str(each) for each in inputs]
    return {}, SourceFile("<inputs>", json.dumps(entries, indent=1, ensure_ascii=False))


def bindings(inputs: Mapping[str, object] | None) -> dict[str, str]:
    """A name may be a Qiskit `Parameter`."""
    return {str(name): _spelling(value) for name, value in (inputs or {}).items()}


def _spelling(value: object) -> str:
    match value.tolist() if hasattr(value, "tolist") else value:
        case bool(truth):
            return str(truth).lower()
        case complex(real=real, imag=imaginary):
            return f"{real}{imaginary:+}im"
        case [*items]:
            return f"[{', '.join(map(_spelling, items))}]"
    return str(value)
