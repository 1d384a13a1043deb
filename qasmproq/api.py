"""The public functions, and the results that they return."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from qasmproq.compiler.compilation import compile_source
from qasmproq.compiler.observer import Observer
from qasmproq.compiler.settings import Settings
from qasmproq.diagnostics import SourceFile
from qasmproq.passes.circuit import Cost
from qasmproq.source.decoding import read_file

Source = str | os.PathLike[str]


@dataclass(frozen=True)
class Assertion:
    """An assertion that was compiled, and what its check adds to the program."""

    name: str
    file: str
    line: int
    tolerance: float
    cost: Cost


@dataclass(frozen=True)
class Compiled:
    """`assertions` are in source order. `warnings` are as the command line prints them.

    With `method="slices"`, `slices` has each assertion's program by name, and `qasm` no checks.
    """

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]
    slices: Mapping[str, str]


def compile(
    source: Source,
    *,
    strip: bool = False,
    only: Iterable[str] | None = None,
    skip: Iterable[str] = (),
    optimization: int = 1,
    max_aux: int | None = None,
    include_paths: Iterable[str | os.PathLike[str]] = (),
    target: str = "auto",
    basis: Iterable[str] = (),
    method: str = "inplace",
    on_fail: str = "flag",
    barriers: bool = False,
    unroll: bool = False,
    aux: Iterable[str] = (),
) -> Compiled:
    """Turn the assertions of a program into checks.

    `source` is the program's text, or a `pathlib.Path` to it. The keywords are the command
    line's flags. Raises `ProqError` with every error found.
    """
    settings = Settings(
        strip=strip,
        only=None if only is None else _names(only),
        skip=_names(skip),
        optimization=optimization,
        max_aux=max_aux,
        include_paths=tuple(map(Path, include_paths)),
        target=target,
        basis=_names(basis),
        method=method,
        on_fail=on_fail,
        barriers=barriers,
        unroll=unroll,
        aux=_names(aux),
    )
    compilation = compile_source(_source_file(source), settings, Observer())
    listed = compilation.assertions
    return Compiled(
        qasm=compilation.output.qasm,
        assertions=tuple(Assertion(a.name, a.file, a.line, a.tolerance, a.cost) for a in listed),
        warnings=tuple(map(str, compilation.warnings)),
        slices={name: output.qasm for name, output in compilation.slices.items()},
    )


def _source_file(source: Source) -> SourceFile:
    if isinstance(source, str):
        return SourceFile("<source>", source.removeprefix("\ufeff"))
    return read_file(Path(source))


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(names.split(",") if isinstance(names, str) else names)
