"""The program that a function is given."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from qasmproq.api import values
from qasmproq.api.compiled import Compiled
from qasmproq.diagnostics import SourceFile, error
from qasmproq.foreign_objects import is_a
from qasmproq.workflows.reading import read_source

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

# A program's text, a path object to it, or a circuit.
Source: TypeAlias = "str | os.PathLike[str] | QuantumCircuit"

_A_SOURCE = "the text of an OpenQASM program, its `Path`, or a Qiskit `QuantumCircuit`"
_A_COMPILED = "what `compile` returned, or the text or `Path` of the compiled program"


def program_of(source: Source, keeps_layout: bool = True) -> tuple[SourceFile, Mapping[str, Any]]:
    """The text, and a circuit's parameters by the names that they have there."""
    if not is_a(source, "qiskit.QuantumCircuit"):
        return source_file(source), {}
    from qasmproq.circuits.export import export

    exported = export(source, keeps_layout)
    return SourceFile("<circuit>", exported.text), exported.parameters


def source_file(source: Source) -> SourceFile:
    if not isinstance(source, str):
        with values.reading("source", source, _A_SOURCE):
            path = values.path(source)
        return read_source(path)
    _refuse_a_file_name(source)
    return SourceFile("<source>", source.removeprefix("\ufeff"))


def compiled_files(compiled: Compiled | str | os.PathLike[str]) -> Path | list[SourceFile]:
    if isinstance(compiled, Compiled):
        texts = compiled.slices or {"<compiled>": compiled.qasm}
        return [SourceFile(name, text) for name, text in texts.items()]
    if isinstance(compiled, str):
        _refuse_a_file_name(compiled)
        return [SourceFile("<compiled>", compiled)]
    with values.reading("compiled", compiled, _A_COMPILED):
        return values.path(compiled)


def _refuse_a_file_name(text: str) -> None:
    if text.endswith(".qasm") and "\n" not in text and not text.startswith("//"):
        raise error(None, "a `str` is taken as the program's text", f"pass Path({text!r})")
