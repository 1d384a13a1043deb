"""The steps of `run`, in order: compile, simulate and judge each trial, and locate."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic, Diagnostics, ProqError, SourceFile, error
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.findings import Findings, Inspection
from qasmproq.results.instructions import with_instructions
from qasmproq.results.over_trials import combined, corrected
from qasmproq.results.shots import Sample
from qasmproq.settings import SEED_LIMIT, RunSettings, Settings
from qasmproq.simulation.exact.exact_look import with_exact_look
from qasmproq.simulation.exact.exact_run import run_exactly
from qasmproq.simulation.sampling import Sampler
from qasmproq.sweeps.planning import Plan, plan_trials, rerun_flags
from qasmproq.workflows.compile import as_written, compile_source
from qasmproq.workflows.failing_iterations import with_iterations
from qasmproq.workflows.judgement import Judgement
from qasmproq.workflows.report import judge_with_noise
from qasmproq.workflows.slice_look import with_sampled_counterexamples

if TYPE_CHECKING:
    from qasmproq.workflows.contracts import ContractRun

_HOW_TO_ASSERT = (
    "add a line such as `#pragma proq assert q in |00>`, or use `qasmproq infer`; "
    "for a Qiskit circuit, call `qasmproq.add_assertion`"
)


def run_source(
    source: SourceFile, settings: Settings, run: RunSettings, observer: Observer
) -> tuple[Judgement, Compilation]:
    diagnostics = Diagnostics()
    if settings.device:
        refuse_other_simulations(run)
    if run.exact:
        settings = replace(settings, method="inplace", on_fail="flag")
    is_noiseless = not (run.noise or settings.device)
    settings = replace(settings, is_for_running=True, is_noiseless=is_noiseless)
    compilation = compile_source(source, settings, observer)
    for warning in compilation.warnings:
        diagnostics.add(warning)
    if not (compilation.sites or compilation.contracts):
        diagnostics.warn(None, f"{source.name} has no assertion to check", _HOW_TO_ASSERT)
    plan = _plan(compilation, run, diagnostics)
    contracts = _decided_contracts(compilation, plan, observer, diagnostics)
    if contracts and not compilation.sites:
        # The program need not be one that can be simulated.
        findings = Findings(compilation.program.portable_name(source), None, (), confidence=1.0)
    else:
        findings = combined(_trials(compilation, plan, observer.progress, diagnostics))
    if not run.exact:
        findings = _with_states(findings, compilation, plan)
    if findings.verdict == "fail" and run.locate is not False:
        findings = _located(findings, compilation, plan, observer, contracts)
    if contracts:
        findings = contracts.added_to(findings, run.locate)
    program = compilation.program
    sources = {program.portable_name(file): file.original.lines for file in program.files}
    paths = {program.portable_name(file): file.path for file in program.files if file.path}
    findings = replace(findings, sources=sources, paths=paths, seed=plan.seed)
    files = filter(None, [*compilation.inputs, run.values_file.path if run.values_file else None])
    return Judgement(with_instructions(findings), tuple(diagnostics), tuple(files)), compilation


def _plan(compilation: Compilation, run: RunSettings, diagnostics: Diagnostics) -> Plan:
    """Contracts that read no input need no value for one."""
    contracts = compilation.contracts
    is_simulated = compilation.sites or not contracts
    if is_simulated or run.inputs or run.values_file or any(c.inputs for c in contracts):
        return plan_trials(compilation.program, run, diagnostics)
    return Plan([run], None, is_sweep=False)


def _decided_contracts(
    compilation: Compilation, plan: Plan, observer: Observer, diagnostics: Diagnostics
) -> "ContractRun | None":
    if not compilation.contracts:
        return None
    # It loads the whole search for faults.
    from qasmproq.workflows.contracts import ContractRun

    return ContractRun(compilation, plan, observer, diagnostics)


def _trials(
    compilation: Compilation, plan: Plan, progress: Callable[[str], None], diagnostics: Diagnostics
) -> Iterator[Findings]:
    count = len(plan.trials)
    for number, trial in enumerate(plan.trials, 1):
        which, flags = f"trial {number:,} of {count:,}", rerun_flags(trial)
        own_progress = _prefixed(progress, which) if count > 1 else progress
        try:
            if trial.exact:
                findings = run_exactly(compilation, trial.inputs, own_progress, diagnostics)
                findings = with_iterations(findings, compilation.sites, ())
            else:
                findings = _sampled(compilation, trial, count, own_progress, diagnostics)
        except ProqError as failure:
            if not plan.is_sweep:
                raise
            hint = "if the program cannot take these, narrow a range: --set 'NAME=random(0, 3)'"
            note = Diagnostic("note", f"this was {which}, with {flags}", hint=hint)
            raise ProqError(*failure.diagnostics, note) from None
        inputs, rerun = tuple(trial.inputs.items()), flags if plan.is_sweep else None
        given = (replace(f, inputs=inputs, rerun=rerun) for f in findings.assertions)
        yield replace(findings, assertions=tuple(given))


def _prefixed(progress: Callable[[str], None], prefix: str) -> Callable[[str], None]:
    return lambda task: progress(f"{prefix}: {task}")


def _with_states(findings: Findings, compilation: Compilation, plan: Plan) -> Findings:
    """Each failure is looked at with the inputs of its own trial."""
    by_name = {finding.name: finding for finding in findings.assertions}
    for number in {finding.trial for finding in findings.assertions if finding.verdict == "fail"}:
        trial = plan.trials[number - 1]
        own = replace(findings, assertions=tuple(f for f in by_name.values() if f.trial == number))
        seen = with_exact_look(own, compilation, trial, partial(_wide_look, compilation, trial))
        for finding in seen.assertions:
            by_name[finding.name] = with_sampled_counterexamples(finding, compilation, trial)
    return replace(findings, assertions=tuple(by_name.values()))


def _located(
    findings: Findings,
    compilation: Compilation,
    plan: Plan,
    observer: Observer,
    contracts: "ContractRun | None",
) -> Findings:
    from qasmproq.localisation.diagnosis import first_failure, located

    others = list(plan.trials)
    run = others.pop(first_failure(findings).trial - 1)
    program, sites = _as_written(compilation, run), compilation.sites
    other_inputs = [trial.inputs for trial in others]
    recheck = contracts.verdicts.failing_after if contracts else None
    return located(
        findings, program, sites, observer.progress, bool(run.locate), other_inputs, recheck
    )


def _wide_look(
    compilation: Compilation, run: RunSettings, sites: Sequence[Site]
) -> dict[str, Inspection]:
    from qasmproq.localisation.wide_look import wide_look

    return wide_look(_as_written(compilation, run), sites)


def _as_written(compilation: Compilation, run: RunSettings) -> Program:
    program = as_written(compilation)
    return replace(program, inputs=bind_inputs(program, run.inputs))


def refuse_other_simulations(run: RunSettings) -> None:
    given = {"--exact": run.exact, "--noise": run.noise, "--backend qdk": run.backend == "qdk"}
    for flag in filter(given.get, given):
        message = "--device simulates the device's own noise, on Aer"
        raise error(None, message, f"drop {flag} or --device")


def _sampled(
    compilation: Compilation,
    run: RunSettings,
    trials: int,
    progress: Callable[[str], None],
    diagnostics: Diagnostics,
) -> Findings:
    source, settings = compilation.program.main.original, compilation.settings
    # With seed + 1 for the next program, it would repeat the draws of the next seed's run.
    seeds = random.Random(run.seed)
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

    def judged(confidence: float) -> Findings:
        rules = replace(run, confidence=confidence)
        return judge_with_noise(samples, rules, settings.include_paths, diagnostics)

    findings = corrected(judged, run.confidence, trials)
    order = {site.slice_name: position for position, site in enumerate(compilation.sites)}
    in_order = sorted(
        findings.assertions,
        key=lambda finding: order.get(finding.name, order[compilation.site_of(finding.name).name]),
    )
    findings = replace(findings, assertions=tuple(in_order))
    return with_iterations(findings, compilation.sites, samples)
