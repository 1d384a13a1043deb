"""All that is shown of one failing visit to a check."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qasmproq.compiler.cases.dependence import Case, Dependence
from qasmproq.compiler.site import Site
from qasmproq.program.values import Unknown, Word, number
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
        broken = counterexamples_at(site.condition, site.dependence, arrivals)
        # For bits alone, it would only say the condition again.
        return replace(seen, counterexamples=broken, condition=condition if site.qubits else None)
    if dependence := site.dependence:
        case = _case_of(worst, dependence)
        arrivals = [arrival for arrival in arrivals if _case_of(arrival, dependence) is case]
        site, seen = site.in_case(case), _naming_the_case(seen, worst, dependence)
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


def _case_of(arrival: Arrival, dependence: Dependence) -> Case:
    case = dependence.case_for(dependence.reader(arrival.interpreter.scope, arrival.branch.values))
    assert case, "every value of the bits chooses a predicate"
    return case


def _naming_the_case(seen: Inspection, worst: Arrival, dependence: Dependence) -> Inspection:
    """By the operands that its branch has settled."""
    read = dependence.reader(worst.interpreter.scope, worst.branch.values)
    texts = [seen.visit] if seen.visit else []
    for label, bits in dependence.operands.items():
        with suppress(Unknown):
            texts.append(f"{label}={sum(read(bit) << digit for digit, bit in enumerate(bits))}")
    return replace(seen, visit=", ".join(texts) or None)


def loop_values(interpreter: Interpreter[Any], branch: Branch[Any]) -> str | None:
    symbols = (s for s in interpreter.scope.symbols() if s.role == "loop variable")
    values = ((symbol.name, branch.values.get(symbol)) for symbol in symbols)
    numbers = ((name, value) for name, value in values if isinstance(value, Word | int | float))
    return ", ".join(f"{name}={number(value)}" for name, value in numbers) or None
