"""`run --exact`: each assertion's failure probability, from every branch of the source program."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics
from qasmproq.manifest import Assertion
from qasmproq.output.compilation import Compilation
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.results.findings import Bounds, Finding, Findings, Inspection
from qasmproq.results.judging import bare_finding
from qasmproq.simulation.exact.advice import advice
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE, Checker, Tally, may_repeat
from qasmproq.simulation.exact.expecting import Distributions, judged
from qasmproq.simulation.exact.histograms import UNSEEN, likeliest
from qasmproq.simulation.exact.outcomes import outcome_probabilities
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.simulation.interpreter.limits import Limits

LIMITS = Limits("drop --exact, to sample the program instead")

_MOST_BARS = 64


def run_exactly(
    compilation: Compilation,
    inputs: Mapping[str, str],
    progress: Callable[[str], None],
    diagnostics: Diagnostics,
) -> Findings:
    program = replace(compilation.program, inputs=bind_inputs(compilation.program, inputs))
    checker = Checker(compilation.circuits, progress)
    interpreter = Interpreter(program, checker, LIMITS, diagnostics)
    counts = outcome_probabilities(program, interpreter.follow(DenseState()))
    residual = interpreter.residual
    del interpreter

    statistical = [site for site in compilation.circuits if site.expectation]
    seen = Distributions(statistical, progress)
    if statistical:
        # As in a slice, no check may disturb the state on the way.
        Interpreter(program, seen, LIMITS, diagnostics).follow(DenseState())

    assertions = {assertion.name: assertion for assertion in compilation.assertions}
    findings = {
        site: _tested(site, assertion, seen)
        if site.expectation
        else _checked(site, assertion, checker.tallies[site.name], program)
        for site in compilation.circuits
        if (assertion := assertions.get(site.slice_name))
    }
    checked = [(site, assertions[site.name], f) for site, f in findings.items() if site.is_checked]
    return Findings(
        source=program.portable_name(program.main),
        shots=None,
        assertions=tuple(findings.values()),
        confidence=1.0,
        bounds=_bounds(checked),
        counts=counts,
        residual=residual,
    )


def _checked(site: Site, assertion: Assertion, tally: Tally, program: Program) -> Finding:
    finding = bare_finding(assertion)
    if not assertion.can_fail:
        note = "every state satisfies it, so it has no check"
        return replace(finding, verdict="pass", probability=0.0, notes=(note,))
    if tally.reached < UNSEEN:
        return _unreached(finding, tally.reached, " without failing earlier")
    probability = min(1.0, tally.failed / tally.reached)
    before, inside, after = (
        likeliest({label: w / sums.total for label, w in sums.weights.items()}, _MOST_BARS)
        for sums in tally.histograms
    )
    inspection = Inspection(tally.qubits, before, inside, after)
    finding = replace(finding, verdict="pass", probability=probability, inspection=inspection)
    if probability < site.tolerance + SMALLEST_FAILURE:
        return finding
    return replace(
        finding,
        verdict="fail",
        inspection=replace(tally.failure or inspection, before=before, inside=inside, after=after),
        notes=tuple(advice(site, tally, program)),
    )


def _tested(site: Site, assertion: Assertion, seen: Distributions) -> Finding:
    assert site.expectation
    if seen.reached[site] < UNSEEN:
        return _unreached(bare_finding(assertion), seen.reached[site], "")
    return judged(bare_finding(assertion), site.expectation, seen.distances[site])


def _unreached(finding: Finding, probability: float, condition: str) -> Finding:
    if not probability:
        return replace(finding, notes=(f"no run reaches it{condition}",))
    note = f"a run reaches it with probability {probability:.2g}, too little to tell from rounding"
    return replace(finding, notes=(note,))


def _bounds(checked: Sequence[tuple[Site, Assertion, Finding]]) -> Bounds:
    """The paper's theorems with no sampling error. Both count each assertion once a run."""
    applies = all(
        finding.verdict == "pass"
        and not may_repeat(site)
        and [check.ran for check in assertion.checks] == [None]
        for site, assertion, finding in checked
    )
    if not checked or not applies:
        return Bounds()
    probabilities = [finding.probability or 0.0 for _, _, finding in checked]
    delta = sum(map(math.sqrt, probabilities))
    if max(probabilities) >= SMALLEST_FAILURE:
        return Bounds(delta=delta)
    return Bounds(delta, math.cos(delta), delta)
