"""The steps of `report`, in order."""

from collections.abc import Sequence
from pathlib import Path

from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.results.compiled_file import open_compiled, read_compiled
from qasmproq.results.findings import Findings
from qasmproq.results.judging import judge
from qasmproq.results.noise.allowance import noise_allowances
from qasmproq.results.readers.matching import read_samples
from qasmproq.results.shots import Sample
from qasmproq.settings import ReportSettings
from qasmproq.workflows.judgement import Judgement


def report_results(
    compiled: Path | Sequence[SourceFile], results: Sequence[SourceFile], settings: ReportSettings
) -> Judgement:
    """`compiled` is a compiled file, a folder of slices, or the texts of either."""
    diagnostics = Diagnostics()
    if isinstance(compiled, Path):
        programs = read_compiled(compiled)
    else:
        programs = list(map(open_compiled, compiled))
    samples = read_samples(programs, results, diagnostics)
    findings = judge_with_noise(samples, settings, (), diagnostics)
    files = (*(program.file for program in programs), *results)
    return Judgement(findings, tuple(diagnostics), tuple(file.path for file in files if file.path))


def judge_with_noise(
    samples: Sequence[Sample],
    settings: ReportSettings,
    include_paths: Sequence[Path],
    diagnostics: Diagnostics,
) -> Findings:
    allowances: dict[str, float] = {}
    if noise := settings.noise:
        for sample in samples:
            allowances |= noise_allowances(sample.program, noise, include_paths, diagnostics)
    return judge(samples, settings.confidence, allowances)
