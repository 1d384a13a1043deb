"""The steps of `run`, in order: compile, simulate, judge and locate."""

import random
import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.findings import Findings, Inspection
from qasmproq.results.shots import Sample
from qasmproq.settings import SEED_LIMIT, RunSettings, Settings
from qasmproq.simulation.exact.exact_look import with_exact_look
from qasmproq.simulation.exact.exact_run import run_exactly
from qasmproq.simulation.sampling import Sampler
from qasmproq.workflows.compile import compile_source
from qasmproq.workflows.judgement import Judgement
from qasmproq.workflows.report import judge_with_noise


def run_source(
    source: SourceFile, settings: Settings, run: RunSettings, observer: Observer
) -> tuple[Judgement, Compilation]:
    diagnostics = Diagnostics()
    if settings.device:
        _refuse_other_simulations(run)
    if run.exact:
        settings = replace(settings, method="inplace", on_fail="flag")
    settings = replace(settings, is_for_running=True)
    compilation = compile_source(source, settings, observer)
    for warning in compilation.warnings:
        diagnostics.add(warning)
    if not compilation.sites:
        hint = "add a line such as `#pragma proq assert q in |00>`, or use `qasmproq infer`"
        diagnostics.warn(None, f"{source.name} has no assertion to check", hint)
    if run.exact:
        findings = run_exactly(compilation, run.inputs, observer.progress, diagnostics)
    else:
        findings = _sampled(compilation, settings, run, observer.progress, diagnostics)
    if findings.verdict == "fail" and run.locate is not False:
        findings = _located(findings, compilation, run, observer)
    program = compilation.program
    sources = {program.portable_name(file): file.original.lines for file in program.files}
    given = tuple(replace(f, inputs=tuple(run.inputs.items())) for f in findings.assertions)
    findings = replace(findings, assertions=given, sources=sources)
    return Judgement(findings, tuple(diagnostics), compilation.inputs), compilation


def _located(
    findings: Findings, compilation: Compilation, run: RunSettings, observer: Observer
) -> Findings:
    from qasmproq.localisation.diagnosis import located

    program = _as_written(compilation, run)
    return located(findings, program, compilation.sites, observer.progress, bool(run.locate))


def _wide_look(
    compilation: Compilation, run: RunSettings, sites: Sequence[Site]
) -> dict[str, Inspection]:
    from qasmproq.localisation.wide_look import wide_look

    return wide_look(_as_written(compilation, run), sites)


def _as_written(compilation: Compilation, run: RunSettings) -> Program:
    """An edit is made to the text that the user wrote, and not to a rewriting of it."""
    program = compilation.program
    if any(file.origins for file in program.files):
        folders = compilation.settings.include_paths
        program = Program.load(program.main.original, folders, Diagnostics())
    return replace(program, inputs=bind_inputs(program, run.inputs))


def _refuse_other_simulations(run: RunSettings) -> None:
    given = {"--exact": run.exact, "--noise": run.noise, "--backend qdk": run.backend == "qdk"}
    for flag in filter(given.get, given):
        message = "--device simulates the device's own noise, on Aer"
        raise error(None, message, f"drop {flag} or --device")


def _sampled(
    compilation: Compilation,
    settings: Settings,
    run: RunSettings,
    progress: Callable[[str], None],
    diagnostics: Diagnostics,
) -> Findings:
    seed = secrets.randbelow(SEED_LIMIT) if run.seed is None else run.seed
    source = compilation.program.main.original
    # With seed + 1 for the next program, it would repeat the draws of the next seed's run.
    seeds = random.Random(seed)
    samples: list[Sample] = []
    for output in (compilation.output, *compilation.slices.values()):
        if output.manifest:
            # It stands where the source does, so that it finds the same includes.
            program = CompiledFile(replace(source, text=output.qasm), output.manifest)
            own = replace(run, seed=seeds.randrange(SEED_LIMIT))
            sampler = Sampler(compilation.program, settings.include_paths, progress, diagnostics)
            counts = sampler.sample(program, own, settings.device)
            samples.append(Sample(program, counts))
    if not samples:
        return Findings(source.name, run.shots, ())
    findings = judge_with_noise(samples, run, settings.include_paths, diagnostics)
    order = {site.slice_name: position for position, site in enumerate(compilation.sites)}
    in_order = sorted(
        findings.assertions,
        key=lambda finding: order.get(finding.name, order[compilation.site_of(finding.name).name]),
    )
    findings = replace(findings, assertions=tuple(in_order), seed=seed)
    return with_exact_look(findings, compilation, run, partial(_wide_look, compilation, run))
