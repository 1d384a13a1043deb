"""The public functions.

Each imports its workflow when it is called, so that importing the package loads no numpy or parser.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Unpack

from qasmproq.api.compiled import Assertion, Compiled, Inferred
from qasmproq.api.inputs import Inputs, bindings, flags_and_file
from qasmproq.api.options import (
    CompileOptions,
    PathName,
    RunOptions,
    noise_of,
    paths_of,
    settings_of,
)
from qasmproq.api.reports import Report, report_of
from qasmproq.api.results import Results, result_files
from qasmproq.api.sources import Source, compiled_files, source_file
from qasmproq.api.success import require_success
from qasmproq.observer import Observer
from qasmproq.settings import (
    DEFAULT_BUDGET,
    DEFAULT_CONFIDENCE,
    DEFAULT_SHOTS,
    InferSettings,
    ReportSettings,
    RunSettings,
)


def compile(
    source: Source, *, strip: bool = False, control: bool = False, **options: Unpack[CompileOptions]
) -> Compiled:
    """Turn the assertions of a program into checks. Raises `ProqError` with every error found."""
    from qasmproq.workflows.compile import compile_source

    file, settings = source_file(source), settings_of(options, strip=strip, control=control)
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

    flags, values_file = flags_and_file(inputs)
    how = RunSettings(
        confidence,
        noise_of(noise),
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
    judgement, _ = run_source(source_file(source), settings_of(options), how, Observer())
    return report_of(judgement.findings, judgement.warnings)


def check(source: Source, *, strict: bool = False, **options: Unpack[RunOptions]) -> Report:
    """`run` for tests: returns the report, or raises `AssertionError` with its text.

    It raises if an assertion fails, or if none was tested. Any other inconclusive verdict is a
    warning, or with `strict` a failure.
    """
    __tracebackhide__ = True  # pytest then ends the traceback in the caller's test.
    report = run(source, **options)
    require_success(report, strict)
    return report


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

    files = result_files(results, "<results>")
    controls = [] if control is None else result_files(control, "<control>")
    settings = ReportSettings(confidence, noise_of(noise), noise_margin=noise_margin)
    judgement = report_results(compiled_files(compiled), files, settings, controls)
    return report_of(judgement.findings, judgement.warnings)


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

    file = source_file(source)
    settings = InferSettings(tuple(at), budget, bindings(inputs), paths_of(include_paths))
    inference = infer_source(file, settings, Observer())
    annotation, name = inference.annotation, Path(file.name).name
    added = (Assertion(a.name, name, a.line, 0.0, a.choice.cost) for a in annotation.added)
    return Inferred(annotation.text, tuple(added), tuple(map(str, inference.warnings)))
