"""Counterexamples to a failed condition that is too wide for an exact look, from its slice."""

from contextlib import suppress
from dataclasses import replace

from qasmproq.diagnostics import Diagnostics, ProqError
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.counterexamples import counterexamples_in, with_found
from qasmproq.results.findings import Finding
from qasmproq.results.shots import Sample
from qasmproq.settings import RunSettings, Settings
from qasmproq.simulation.sampling import Sampler
from qasmproq.workflows.compile import compile_source

# Of a loop, only so many iterations are run again.
_MOST_SLICES = 8


def with_sampled_counterexamples(
    finding: Finding, compilation: Compilation, run: RunSettings
) -> Finding:
    """The slice runs without noise, so a failure that only noise caused gets none."""
    is_explained = finding.inspection and finding.inspection.counterexamples
    if finding.verdict != "fail" or is_explained or compilation.is_sliced:
        return finding
    if not compilation.site_of(finding.name).basis_rule:
        return finding
    source, folders = compilation.program.main.original, compilation.settings.include_paths
    settings = Settings(
        only=(finding.name,),
        include_paths=folders,
        method="slices",
        unroll=True,
        is_for_running=True,
        is_noiseless=True,
    )
    with suppress(ProqError):
        sliced = compile_source(source, settings, Observer())
        sampler = Sampler(sliced.program, folders, lambda _: None, Diagnostics())
        for output in list(sliced.slices.values())[:_MOST_SLICES]:
            assert output.manifest
            program = CompiledFile(replace(source, text=output.qasm), output.manifest)
            sample = Sample(program, sampler.sample(program, replace(run, noise=None), None))
            if found := counterexamples_in(output.manifest.assertions[0], sample):
                return with_found(finding, found)
    return finding
