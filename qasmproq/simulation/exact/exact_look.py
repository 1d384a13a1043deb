"""Adding what is wrong with the state to a sampled run's failures, where that is cheap."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from qasmproq.compiler.checks import CheckBuilder
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, ProqError
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation
from qasmproq.passes.circuit import Circuit
from qasmproq.program.inputs import bind_inputs
from qasmproq.results.findings import Finding, Findings, Inspection
from qasmproq.settings import RunSettings, Settings
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE, Checker
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.simulation.interpreter.limits import Limits

# About a second.
_LIMITS = Limits("", branches=256, work=30_000)
MOST_QUBITS = 16

# From sites to what is wrong at each that fails, by its name.
Look = Callable[[Sequence[Site]], dict[str, Inspection]]

_NOISELESS = "the state and the parts that fail are from an exact run without noise"


def with_exact_look(
    findings: Findings, compilation: Compilation, run: RunSettings, wide_look: Look
) -> Findings:
    """The verdicts and rates stay those of the shots. `wide_look` is the second resort."""
    failed = [f.name for f in findings.assertions if f.verdict == "fail" and f.failures]
    sites = [site for site in compilation.sites if site.is_checked]
    if compilation.is_sliced:
        # No check disturbs the state on the way to a slice, so each would need a run of its own.
        sites = [site for site in sites if site.slice_name in failed[:1]]
    if not failed:
        return findings
    seen = _dense_look(compilation, sites, run)
    if seen is None:
        # It tells the copies of an unrolled loop apart by their order, so it needs them all.
        is_partial = compilation.is_sliced and any(s.slice_name != s.name for s in sites)
        seen = {} if is_partial else wide_look(sites)
    if compilation.is_sliced:
        seen = {site.slice_name: seen[site.name] for site in sites if site.name in seen}
    is_noisy = bool(run.noise or compilation.settings.device)
    assertions = (
        _with_state(f, seen[f.name], is_noisy) if f.name in failed and f.name in seen else f
        for f in findings.assertions
    )
    return replace(findings, assertions=tuple(assertions))


def _dense_look(
    compilation: Compilation, sites: Sequence[Site], run: RunSettings
) -> dict[str, Inspection] | None:
    """A failure that only noise caused has no wrong state to show."""
    if any(len(site.qubits) > MOST_QUBITS for site in sites):
        return None
    with suppress(ProqError):
        program = replace(compilation.program, inputs=bind_inputs(compilation.program, run.inputs))
        checker = Checker(_circuits(compilation, sites), lambda _: None)
        interpreter = Interpreter(program, checker, _LIMITS, Diagnostics())
        interpreter.follow(DenseState(most_axes=MOST_QUBITS))
        return {
            site.name: tally.failure
            for site in sites
            if (tally := checker.tallies[site.name]).failure
            and tally.failed >= (site.tolerance + SMALLEST_FAILURE) * tally.reached
        }
    return None


def _circuits(compilation: Compilation, sites: Sequence[Site]) -> Mapping[Site, Circuit]:
    if not (compilation.is_sliced or compilation.settings.device):
        return {site: compilation.circuits[site] for site in sites}
    settings = Settings(is_noiseless=True)
    builder = CheckBuilder(settings, None, Observer(), Diagnostics(), compilation.program)
    checks = builder.checks([site for site in sites if not site.is_on_bits_alone])
    builder.diagnostics.raise_errors()
    return {site: checks[site].source if site in checks else Circuit(0, 0, ()) for site in sites}


def _with_state(finding: Finding, seen: Inspection, is_noisy: bool) -> Finding:
    if is_noisy or not seen.found:
        of_shots = finding.inspection.condition if finding.inspection else None
        seen = replace(seen, condition=of_shots if is_noisy else seen.condition or of_shots)
    if finding.inspection and not seen.counterexamples:
        seen = replace(seen, counterexamples=finding.inspection.counterexamples)
    return replace(finding, inspection=seen, notes=finding.notes + (_NOISELESS,) * is_noisy)
