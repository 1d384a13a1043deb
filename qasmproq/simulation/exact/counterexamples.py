"""The basis states that a condition's check rejects, as values of its registers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from qasmproq.compiler.conditions.reading import TypedCondition
from qasmproq.diagnostics import ProqError
from qasmproq.program.evaluation import evaluate
from qasmproq.program.typed_nodes import ref
from qasmproq.program.values import Unknown, integer
from qasmproq.results.counterexamples import Assignment, assignment, likeliest_counterexamples
from qasmproq.results.findings import Counterexample
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.exact.histograms import likeliest_indices

# From each branch. A state that is rare in all may still be common in their sum.
_STATES_KEPT = 64


def counterexamples_at(
    condition: TypedCondition, arrivals: Sequence[Arrival]
) -> tuple[Counterexample, ...]:
    whole = sum(arrival.branch.probability for arrival in arrivals)
    shares: dict[Assignment, float] = defaultdict(float)
    for arrival in (arrival for arrival in arrivals if arrival.failure):
        variables = tuple(_variables(condition, arrival))
        for bits, probability in _rejected(arrival):
            values = assignment(condition.operands, bits) + variables
            shares[values] += arrival.branch.probability * probability / whole
    return likeliest_counterexamples(shares)


def _rejected(arrival: Arrival) -> Iterator[tuple[list[int], float]]:
    """The check keeps each basis state whole or not at all, so these are what a pass lacks."""
    state = arrival.branch.state
    varying = [qubit for qubit in arrival.qubits if qubit in state.axes]
    probabilities = state.probabilities(varying)
    if arrival.passed:
        kept = (1 - arrival.failure) * arrival.passed.probabilities(varying)
        probabilities = probabilities * (kept < probabilities / 2)
    for index in likeliest_indices(probabilities, _STATES_KEPT):
        bits = {qubit: index >> digit & 1 for digit, qubit in enumerate(reversed(varying))}
        yield [bits.get(q, state.bit(q)) for q in arrival.qubits], float(probabilities[index])


def _variables(condition: TypedCondition, arrival: Arrival) -> Iterator[tuple[str, int]]:
    """The measured bits that it reads, as far as this branch has settled them."""
    for symbol in condition.variables:
        with suppress(Unknown, ProqError):
            yield symbol.name, integer(evaluate(ref(symbol), arrival.branch.values))
