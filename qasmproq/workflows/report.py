"""The steps of `report`, in order."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qasmproq.diagnostics import Diagnostic, Diagnostics, ProqError, SourceFile, Span
from qasmproq.language.parser import contract_at
from qasmproq.results.compiled_file import open_compiled, read_compiled
from qasmproq.results.control_results import read_control
from qasmproq.results.counterexamples import with_counterexamples
from qasmproq.results.failing_shots import with_conditions
from qasmproq.results.findings import Findings
from qasmproq.results.instructions import with_instructions
from qasmproq.results.judging import judge
from qasmproq.results.noise.allowance import noise_allowances
from qasmproq.results.noise.forecast import forecast_for
from qasmproq.results.paths import from_working_folder
from qasmproq.results.readers.matching import read_samples
from qasmproq.results.shots import Sample
from qasmproq.settings import ReportSettings
from qasmproq.source.decoding import read_file
from qasmproq.workflows.judgement import Judgement

_NO_NOISE_ALLOWED = (
    "no noise was allowed for; if these results are from hardware or a noisy simulator, compile "
    "with --device, or give report the error rates with --noise"
)
_HOW_TO_LOCATE = "`qasmproq run {source} --locate` looks for the faulty line and a fix."


def report_results(
    compiled: Path | Sequence[SourceFile],
    results: Sequence[SourceFile],
    settings: ReportSettings,
    control: Sequence[SourceFile] = (),
) -> Judgement:
    """`compiled` is a compiled file, a folder of slices, or the texts of either.

    `control` has the results of its control program.
    """
    diagnostics = Diagnostics()
    if isinstance(compiled, Path):
        programs = read_compiled(compiled)
    else:
        programs = list(map(open_compiled, compiled))
    samples = read_samples(programs, results, diagnostics)
    controls = read_control(samples, results, control, settings, diagnostics) if control else []
    findings = judge_with_noise(samples, settings, (), diagnostics, controls)
    if isinstance(compiled, Path):
        findings = _with_sources_in(compiled.parent, findings)
    findings = _with_hints(findings, settings)
    _note_contracts(findings, diagnostics)
    files = (*(program.file for program in programs), *results, *control)
    return Judgement(
        with_instructions(findings),
        tuple(diagnostics),
        tuple(file.path for file in files if file.path),
    )


def judge_with_noise(
    samples: Sequence[Sample],
    settings: ReportSettings,
    include_paths: Sequence[Path],
    diagnostics: Diagnostics,
    controls: Sequence[Sample] = (),
) -> Findings:
    """By `--noise` if it is given, and otherwise by what the manifests predict."""
    allowances: dict[str, float] = {}
    forecast = None
    if noise := settings.noise:
        for sample in samples:
            allowances |= noise_allowances(sample.program, noise, include_paths, diagnostics)
    else:
        forecast = forecast_for(samples, controls, settings.noise_margin, settings.confidence)
    if settings.noise_margin and not forecast:
        hint = "it widens the noise predicted by --device, and not the rates of --noise"
        diagnostics.warn(None, "--noise-margin has no effect here", hint)
    findings = judge(samples, settings.confidence, allowances, forecast)
    return with_counterexamples(with_conditions(findings, samples, include_paths), samples)


def _with_sources_in(folder: Path, findings: Findings) -> Findings:
    """A compiled file does not say where its source is, but mostly it lies beside it."""
    main = folder / findings.source
    with suppress(ProqError, OSError):
        if main.is_file() and read_file(main).lines == findings.sources.get(findings.source):
            return replace(findings, paths={name: folder / name for name in findings.sources})
    return findings


def _note_contracts(findings: Findings, diagnostics: Diagnostics) -> None:
    """The sources show them beside the assertions, so a pass could be taken for theirs too."""
    for file, lines in findings.sources.items():
        for number, line in enumerate(lines, 1):
            if contract_at(Span.of_text(line)):
                message = f"the contract at {file}:{number} was not checked by these results"
                diagnostics.add(Diagnostic("note", message, hint="`qasmproq run` decides it"))


def _with_hints(findings: Findings, settings: ReportSettings) -> Findings:
    """Each is on the first failure that it can help with."""
    assertions = list(findings.assertions)
    failed = [i for i, finding in enumerate(assertions) if finding.verdict == "fail"]
    for i in [i for i in failed if not settings.noise and assertions[i].predicted is None][:1]:
        assertions[i] = replace(assertions[i], notes=(*assertions[i].notes, _NO_NOISE_ALLOWED))
    for i in [i for i in failed if not assertions[i].is_statistical][:1]:
        hint = _HOW_TO_LOCATE.format(source=shlex.quote(from_working_folder(findings).source))
        assertions[i] = replace(assertions[i], diagnosis=(hint,))
    return replace(findings, assertions=tuple(assertions))
