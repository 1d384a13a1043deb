"""The public functions, and the results that they return.

Each imports its workflow when it is called, so that importing the package loads no numpy or parser.
"""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict, Unpack, cast

from qasmproq.diagnostics import Diagnostic, SourceFile, error
from qasmproq.noise_rates import Noise
from qasmproq.observer import Observer
from qasmproq.passes.cost import Cost
from qasmproq.results.findings import Bounds, Finding, Findings, Verdict
from qasmproq.settings import (
    DEFAULT_BUDGET,
    DEFAULT_CONFIDENCE,
    DEFAULT_SHOTS,
    FORMATS,
    InferSettings,
    ReportSettings,
    RunSettings,
    Settings,
)
from qasmproq.workflows.reading import read_device, read_results, read_source

PathName = str | os.PathLike[str]
# A program's text, or a path object to it.
Source = str | os.PathLike[str]
Inputs = Mapping[str, object] | Iterable[Mapping[str, object]] | os.PathLike[str]
Results = PathName | Iterable[PathName] | Mapping[str, Any] | list[Mapping[str, Any]]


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
    # The path of saved properties, or a Qiskit `Target` or backend.
    device: object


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
    With `control=True`, `control` is the control program, and `control_slices` those of slices.
    """

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]
    slices: Mapping[str, str]
    control: str | None = None
    control_slices: Mapping[str, str] = field(default_factory=dict)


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
        from qasmproq.results.formats.rendering import render

        if format not in FORMATS:
            raise error(None, f"there is no format `{format}`", f"choose from {', '.join(FORMATS)}")
        return render(self._findings, format)


@dataclass(frozen=True)
class Inferred:
    """`qasm` is the source with `assertions` added. Their lines are lines of `qasm`."""

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]


def compile(
    source: Source, *, strip: bool = False, control: bool = False, **options: Unpack[CompileOptions]
) -> Compiled:
    """Turn the assertions of a program into checks. Raises `ProqError` with every error found."""
    from qasmproq.workflows.compile import compile_source

    file, settings = _source_file(source), _settings(options, strip=strip, control=control)
    compilation = compile_source(file, settings, Observer())
    listed = compilation.assertions
    return Compiled(
        qasm=compilation.output.qasm,
        assertions=tuple(Assertion(a.name, a.file, a.line, a.tolerance, a.cost) for a in listed),
        warnings=tuple(map(str, compilation.warnings)),
        slices={name: output.qasm for name, output in compilation.slices.items()},
        control=compilation.output.control,
        control_slices={n: out.control for n, out in compilation.slices.items() if out.control},
    )


def run(
    source: Source,
    *,
    shots: int = DEFAULT_SHOTS,
    seed: int | None = None,
    exact: bool = False,
    backend: str = "auto",
    inputs: Inputs | None = None,
    noise: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    noise_margin: float | None = None,
    locate: bool | None = None,
    trials: int = 1,
    **options: Unpack[CompileOptions],
) -> Report:
    """Compile a program, simulate it and judge its assertions. A failed one raises nothing.

    The first failure gets `suspects` where that is cheap, or with `locate` always or never.
    `inputs` is as `--set`, or as `--set-file` if it is a list of dicts or a path.
    """
    from qasmproq.workflows.run import run_source

    flags, values_file = _inputs(inputs)
    how = RunSettings(
        confidence,
        _noise(noise),
        shots,
        seed,
        exact,
        backend,
        flags,
        locate,
        trials,
        values_file,
        noise_margin=noise_margin,
    )
    judgement, _ = run_source(_source_file(source), _settings(options), how, Observer())
    return _report(judgement.findings, judgement.warnings)


def report(
    compiled: Compiled | Source,
    results: Results,
    *,
    noise: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    noise_margin: float | None = None,
    control: Results | None = None,
) -> Report:
    """Judge the assertions of a compiled program, or of a folder of slices, by its results.

    `results` names files, or is a dict of counts; for slices, a dict of those by slice name.
    `control` is the same for the control program.
    """
    from qasmproq.workflows.report import report_results

    files = _result_files(results, "<results>")
    controls = [] if control is None else _result_files(control, "<control>")
    settings = ReportSettings(confidence, _noise(noise), noise_margin=noise_margin)
    judgement = report_results(_compiled_files(compiled), files, settings, controls)
    return _report(judgement.findings, judgement.warnings)


def infer(
    source: Source,
    *,
    at: Iterable[int] = (),
    budget: int = DEFAULT_BUDGET,
    inputs: Mapping[str, object] | None = None,
    include_paths: Iterable[PathName] = (),
) -> Inferred:
    """Add assertions that hold to a program that is known to be right. No file is written."""
    from qasmproq.workflows.infer import infer_source

    file = _source_file(source)
    settings = InferSettings(tuple(at), budget, _bindings(inputs), _paths(include_paths))
    inference = infer_source(file, settings, Observer())
    annotation, name = inference.annotation, Path(file.name).name
    added = (Assertion(a.name, name, a.line, 0.0, a.choice.cost) for a in annotation.added)
    return Inferred(annotation.text, tuple(added), tuple(map(str, inference.warnings)))


def _compiled_files(compiled: Compiled | Source) -> Path | list[SourceFile]:
    if isinstance(compiled, Compiled):
        texts = compiled.slices or {"<compiled>": compiled.qasm}
        return [SourceFile(name, text) for name, text in texts.items()]
    return [SourceFile("<compiled>", compiled)] if isinstance(compiled, str) else Path(compiled)


def _result_files(results: Results, name: str) -> list[SourceFile]:
    match results:
        case Mapping() | [Mapping(), *_]:
            return [SourceFile(name, json.dumps(_plain(results)))]
    return read_results(_paths(cast(PathName | Iterable[PathName], results)))


def _source_file(source: Source) -> SourceFile:
    if not isinstance(source, str):
        return read_source(Path(source))
    if source.endswith(".qasm") and "\n" not in source and not source.startswith("//"):
        raise error(None, "a `str` is taken as the program's text", f"pass Path({source!r})")
    return SourceFile("<source>", source.removeprefix("\ufeff"))


def _settings(options: CompileOptions, **switches: bool) -> Settings:
    chosen: dict[str, Any] = dict(options)
    if unknown := chosen.keys() - CompileOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for key in ("only", "skip", "basis", "aux"):
        if (names := chosen.get(key)) is not None:
            chosen[key] = tuple(
                map(str.strip, names.split(",") if isinstance(names, str) else names)
            )
    chosen["include_paths"] = _paths(chosen.get("include_paths", ()))
    if chosen.get("device") is not None:
        chosen["device"] = read_device(chosen["device"])
    chosen |= switches
    return Settings(**chosen)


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


def _inputs(inputs: Inputs | None) -> tuple[dict[str, str], SourceFile | None]:
    if inputs is None or isinstance(inputs, Mapping):
        return _bindings(inputs), None
    if isinstance(inputs, str | os.PathLike):
        return {}, read_source(Path(inputs))
    entries = [_bindings(each) if isinstance(each, Mapping) else str(each) for each in inputs]
    return {}, SourceFile("<inputs>", json.dumps(entries, indent=1, ensure_ascii=False))


def _bindings(inputs: Mapping[str, object] | None) -> dict[str, str]:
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


def _noise(rates: str | None) -> Noise | None:
    return Noise.parse(rates) if rates else None


def _report(findings: Findings, warnings: Iterable[Diagnostic]) -> Report:
    return Report(
        findings.verdict,
        findings.shots,
        findings.assertions,
        findings.bounds,
        findings.counts,
        tuple(map(str, warnings)),
        findings,
    )
