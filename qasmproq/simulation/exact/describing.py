"""All that is shown of one failing visit to a check."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qasmproq.compiler.site import Site
from qasmproq.program.values import Word, number
from qasmproq.results.findings import Inspection
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.exact.counterexamples import counterexamples_at
from qasmproq.simulation.exact.failing_bits import failing_condition
from qasmproq.simulation.exact.states_seen import found_and_expected
from qasmproq.simulation.exact.violations import (
    differing_qubits,
    factors_of,
    ruled_out,
    violated_generators,
)
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.interpreter import Interpreter


def described(
    site: Site, arrivals: Sequence[Arrival], names: tuple[str, ...], repeats: bool
) -> Inspection:
    """Without the histograms, which are of all visits."""
    worst = max(arrivals, key=lambda arrival: arrival.branch.probability * arrival.failure)
    condition = failing_condition(arrivals)
    if condition and repeats:
        condition += ", at this visit"
    variables = site.iteration, loop_values(worst.interpreter, worst.branch)
    visit = ", ".join(filter(None, variables)) or None
    seen = Inspection(names, {}, {}, {}, condition=condition, visit=visit)
    if site.condition:
        return replace(seen, counterexamples=counterexamples_at(site.condition, arrivals))
    # An index that was measured can give each branch its own qubits.
    if all(arrival.qubits == worst.qubits for arrival in arrivals):
        seen = replace(
            seen,
            differing=differing_qubits(site, arrivals, names),
            violated=violated_generators(site, arrivals, names),
        )
    if not all(arrival.branch.state.can_list(arrival.qubits) for arrival in arrivals):
        return seen
    found, expected = found_and_expected(site, arrivals)
    seen = replace(seen, found=found, expected=expected)
    # For a product of single qubits it would say no more than `differing`.
    is_joint = any(len(factor.qubits) > 1 for factor in factors_of(site))
    if is_joint and not seen.violated and all(a.check.is_same_as(worst.check) for a in arrivals):
        seen = replace(seen, ruled_out=ruled_out(site, arrivals))
    return seen


def loop_values(interpreter: Interpreter[Any], branch: Branch[Any]) -> str | None:
    symbols = (s for s in interpreter.scope.symbols() if s.role == "loop variable")
    values = ((symbol.name, branch.values.get(symbol)) for symbol in symbols)
    numbers = ((name, value) for name, value in values if isinstance(value, Word | int | float))
    return ", ".join(f"{name}={number(value)}" for name, value in numbers) or None
