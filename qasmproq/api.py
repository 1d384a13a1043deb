"""The public functions, and the results that they return.

Each imports its machinery when it is called, so that compiling does not wait for the simulators.
"""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict, Unpack

from qasmproq.compiler.compilation import compile_source
from qasmproq.compiler.observer import Observer
from qasmproq.compiler.settings import Settings
from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.passes.circuit import Cost
from qasmproq.results.findings import Bounds, Finding, Findings, Verdict
from qasmproq.results.noise.rates import Noise
from qasmproq.source.decoding import read_file

PathName = str | os.PathLike[str]
# A program's text, or a path object to it.
Source = str | os.PathLike[str]


class CompileOptions(TypedDict, total=False):
    """The flags of the command line. A list may also be one string with commas."""

    only: Iterable[str] | None
    skip: Iterable[str]
    include_paths: Iterable[PathName]
    optimization: int
    max_aux: int | None
    target: str
    basis: Iterable[str]
    method: str
    on_fail: str
    barriers: bool
    unroll: bool
    aux: Iterable[str]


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


@dataclass(frozen=True)
class Report:
    """`counts` are the program's own outcomes without the failed shots.

    After an exact run, `shots` is None and `counts` are probabilities.
    """

    verdict: Verdict
    shots: int | None
    assertions: tuple[Finding, ...]
    bounds: Bounds
    counts: Mapping[str, float]
    warnings: tuple[str, ...]
    _findings: Findings = field(repr=False)

    def render(self, format: str = "text") -> str:
        """The report as `text`, `json`, `junit` or `html`."""
        from qasmproq.results.formats.rendering import FORMATS, render

        if format not in FORMATS:
            raise error(None, f"there is no format `{format}`", f"choose from {', '.join(FORMATS)}")
        return render(self._findings, format)


@dataclass(frozen=True)
class Inferred:
    """`qasm` is the source with `assertions` added. Their lines are lines of `qasm`."""

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]


def compile(source: Source, *, strip: bool = False, **options: Unpack[CompileOptions]) -> Compiled:
    """Turn the assertions of a program into checks. Raises `ProqError` with every error found."""
    compilation = compile_source(_source_file(source), _settings(options, strip), Observer())
    listed = compilation.assertions
    return Compiled(
        qasm=compilation.output.qasm,
        assertions=tuple(Assertion(a.name, a.file, a.line, a.tolerance, a.cost) for a in listed),
        warnings=tuple(map(str, compilation.warnings)),
        slices={name: output.qasm for name, output in compilation.slices.items()},
    )


def run(
    source: Source,
    *,
    shots: int = 1000,
    seed: int | None = None,
    exact: bool = False,
    backend: str = "auto",
    inputs: Mapping[str, object] | None = None,
    noise: str | None = None,
    confidence: float = 0.95,
    **options: Unpack[CompileOptions],
) -> Report:
    """Compile a program, simulate it and judge its assertions. A failed one raises nothing."""
    from qasmproq.simulation.run_settings import RunSettings
    from qasmproq.simulation.running import run_source

    how = RunSettings(shots, seed, exact, backend, _bindings(inputs), _noise(noise))
    diagnostics = Diagnostics()
    findings, _ = run_source(
        _source_file(source), _settings(options), how, confidence, Observer(), diagnostics
    )
    return _report(findings, diagnostics)


def report(
    compiled: Compiled | Source,
    results: PathName | Iterable[PathName] | Mapping[str, Any],
    *,
    noise: str | None = None,
    confidence: float = 0.95,
) -> Report:
    """Judge the assertions of a compiled program, or of a folder of slices, by its results.

    `results` names files, or is a dict of counts; for slices, a dict of those by slice name.
    """
    from qasmproq.results.compiled_file import open_compiled, read_compiled
    from qasmproq.results.readers.matching import read_samples
    from qasmproq.results.reporting import judge_with_noise, read_results

    if isinstance(compiled, Compiled):
        texts = compiled.slices or {"<compiled>": compiled.qasm}
        programs = [open_compiled(SourceFile(name, text)) for name, text in texts.items()]
    elif isinstance(compiled, str):
        programs = [open_compiled(SourceFile("<compiled>", compiled))]
    else:
        programs = read_compiled(Path(compiled))
    if isinstance(results, Mapping):
        files = [SourceFile("<results>", json.dumps(_plain(results)))]
    else:
        files = read_results(_paths(results))
    diagnostics = Diagnostics()
    samples = read_samples(programs, files, diagnostics)
    return _report(
        judge_with_noise(samples, confidence, _noise(noise), (), diagnostics), diagnostics
    )


def infer(
    source: Source,
    *,
    at: Iterable[int] = (),
    budget: int = 50,
    inputs: Mapping[str, object] | None = None,
    include_paths: Iterable[PathName] = (),
) -> Inferred:
    """Add assertions that hold to a program that is known to be right. No file is written."""
    from qasmproq.inference.inferring import Request, infer_source

    file, diagnostics = _source_file(source), Diagnostics()
    request = Request(tuple(at), budget, _bindings(inputs), _paths(include_paths))
    annotation, _ = infer_source(file, request, Observer().progress, diagnostics)
    name = Path(file.name).name
    added = (Assertion(a.name, name, a.line, 0.0, a.choice.cost) for a in annotation.added)
    return Inferred(annotation.text, tuple(added), tuple(map(str, diagnostics)))


def _source_file(source: Source) -> SourceFile:
    if not isinstance(source, str):
        return read_file(Path(source))
    if source.endswith(".qasm") and "\n" not in source and not source.startswith("//"):
        raise error(None, "a `str` is taken as the program's text", f"pass Path({source!r})")
    return SourceFile("<source>", source.removeprefix("\ufeff"))


def _settings(options: CompileOptions, strip: bool = False) -> Settings:
    chosen: dict[str, Any] = dict(options)
    if unknown := chosen.keys() - CompileOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for key in ("only", "skip", "basis", "aux"):
        if (names := chosen.get(key)) is not None:
            chosen[key] = tuple(
                map(str.strip, names.split(",") if isinstance(names, str) else names)
            )
    chosen["include_paths"] = _paths(chosen.get("include_paths", ()))
    return Settings(strip, **chosen)


def _paths(names: PathName | Iterable[PathName]) -> tuple[Path, ...]:
    return tuple(map(Path, [names] if isinstance(names, str | os.PathLike) else names))


def _plain(results: Any) -> Any:
    """An SDK's counts in the types that JSON has. pytket's keys are tuples of numpy's integers."""
    if isinstance(results, Mapping):
        keys = (
            str(tuple(map(int, key))) if isinstance(key, tuple) else str(key) for key in results
        )
        return dict(zip(keys, map(_plain, results.values()), strict=True))
    if isinstance(results, list | tuple):
        return list(map(_plain, results))
    if hasattr(results, "tolist"):
        return results.tolist()
    return results if isinstance(results, int | float | None) else str(results)


def _bindings(inputs: Mapping[str, object] | None) -> dict[str, str]:
    values = (inputs or {}).items()
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in values
    }


def _noise(rates: str | None) -> Noise | None:
    return Noise.parse(rates) if rates else None


def _report(findings: Findings, diagnostics: Diagnostics) -> Report:
    figures = (
        findings.verdict,
        findings.shots,
        findings.assertions,
        findings.bounds,
        findings.counts,
    )
    return Report(*figures, tuple(map(str, diagnostics)), findings)
