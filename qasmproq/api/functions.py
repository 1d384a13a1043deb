"""The public functions.

Each imports its workflow when it is called, so that importing the package loads no numpy or parser.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from qasmproq.api.compiled import Assertion, Compiled, Inferred
from qasmproq.api.inputs import Bindings, Inputs, bindings, flags_and_file
from qasmproq.api.options import (
    CompileOptions,
    Rates,
    RunOptions,
    plain_keywords,
    refuse_unknown,
    settings_of,
)
from qasmproq.api.reports import Report, report_of
from qasmproq.api.results import Results, result_files
from qasmproq.api.sources import Source, compiled_files, program_of
from qasmproq.api.success import require_success
from qasmproq.api.values import PathName
from qasmproq.diagnostics import ProqError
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

    file, parameters = program_of(source)
    settings = settings_of(options, strip=strip, control=control)
    compilation = compile_source(file, settings, Observer())
    listed = compilation.assertions
    return Compiled(
        qasm=compilation.output.qasm,
        assertions=tuple(Assertion(a.name, a.file, a.line, a.tolerance, a.cost) for a in listed),
        warnings=tuple(map(str, compilation.warnings)),
        slices={name: output.qasm for name, output in compilation.slices.items()},
        control=compilation.output.control,
        control_slices={n: out.control for n, out in compilation.slices.items() if out.control},
        _parameters=parameters,
        _needs_slices=compilation.settings.method == "slices",
    )


def run(
    source: Source,
    *,
    shots: int = DEFAULT_SHOTS,
    seed: int | None = None,
    exact: bool = False,
    backend: str = "auto",
    inputs: Inputs | None = None,
    noise: Rates | None = None,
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

    refuse_unknown(options, RunOptions.__annotations__)
    keywords = plain_keywords(
        shots=shots,
        seed=seed,
        exact=exact,
        backend=backend,
        noise=noise,
        confidence=confidence,
        noise_margin=noise_margin,
        locate=locate,
        trials=trials,
    )
    settings = settings_of(options)
    # A simulator can add the aux qubits that a check on physical qubits would have to be given.
    file, parameters = program_of(source, keeps_layout=bool(settings.device or settings.aux))
    flags, values_file = flags_and_file(inputs, parameters)
    how = RunSettings(inputs=flags, values_file=values_file, **keywords)
    judgement, _ = run_source(file, settings, how, Observer())
    return report_of(judgement.findings, judgement.warnings)


def check(source: Source, *, strict: bool = False, **options: Unpack[RunOptions]) -> Report:
    """`run` for tests: returns the report, or raises `AssertionError` with its text.

    It raises if an assertion fails, or if none was tested. Any other inconclusive verdict is a
    warning, or with `strict` a failure.
    """
    __tracebackhide__ = True  # pytest then ends the traceback in the caller's test.
    try:
        strict = plain_keywords(strict=strict)["strict"]
        report = run(source, **options)
    except ProqError as failure:
        # The message has the place of the fault. The compiler's own frames would only bury it.
        raise failure.with_traceback(None) from None
    require_success(report, strict)
    return report


def report(
    compiled: Compiled | PathName,
    results: Results,
    *,
    noise: Rates | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    noise_margin: float | None = None,
    control: Results | None = None,
) -> Report:
    """Judge the assertions of a compiled program, or of a folder of slices, by its results.

    `results` is what Qiskit, Braket or Cirq returned, a dict of counts, or names files. For slices
    it may be a dict by slice name. `control` is the same for the control program.
    """
    from qasmproq.workflows.report import report_results

    programs = compiled_files(compiled)
    files = result_files(results, "results")
    controls = [] if control is None else result_files(control, "control")
    keywords = plain_keywords(noise=noise, confidence=confidence, noise_margin=noise_margin)
    settings = ReportSettings(**keywords)
    judgement = report_results(programs, files, settings, controls)
    return report_of(judgement.findings, judgement.warnings)


def infer(
    source: Source,
    *,
    at: Iterable[int] = (),
    budget: int = DEFAULT_BUDGET,
    inputs: Bindings | None = None,
    include_paths: Iterable[PathName] = (),
) -> Inferred:
    """Add assertions that hold to a program that is known to be right. No file is written."""
    from qasmproq.workflows.infer import infer_source

    file, parameters = program_of(source)
    keywords = plain_keywords(at=at, budget=budget, include_paths=include_paths)
    settings = InferSettings(keywords.pop("at"), inputs=bindings(inputs, parameters), **keywords)
    inference = infer_source(file, settings, Observer())
    annotation, name = inference.annotation, Path(file.name).name
    added = (Assertion(a.name, name, a.line, 0.0, a.choice.cost) for a in annotation.added)
    return Inferred(annotation.text, tuple(added), tuple(map(str, inference.warnings)))
