"""The steps of `report`, in order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.results.compiled_file import open_compiled, read_compiled
from qasmproq.results.control_results import read_control
from qasmproq.results.findings import Findings
from qasmproq.results.judging import judge
from qasmproq.results.noise.allowance import noise_allowances
from qasmproq.results.noise.forecast import forecast_for
from qasmproq.results.readers.matching import read_samples
from qasmproq.results.shots import Sample
from qasmproq.settings import ReportSettings
from qasmproq.workflows.judgement import Judgement

_NO_NOISE_ALLOWED = (
    "no noise was allowed for; if these results are from hardware or a noisy simulator, compile "
    "with --device, or give report the error rates with --noise"
)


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
    if not settings.noise:
        findings = _with_hint_about_noise(findings)
    files = (*(program.file for program in programs), *results, *control)
    return Judgement(findings, tuple(diagnostics), tuple(file.path for file in files if file.path))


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
    return judge(samples, settings.confidence, allowances, forecast)


def _with_hint_about_noise(findings: Findings) -> Findings:
    """On the first failure that noise could have caused unseen."""
    assertions = list(findings.assertions)
    for position, finding in enumerate(assertions):
        if finding.verdict == "fail" and finding.predicted is None:
            assertions[position] = replace(finding, notes=(*finding.notes, _NO_NOISE_ALLOWED))
            break
    return replace(findings, assertions=tuple(assertions))
