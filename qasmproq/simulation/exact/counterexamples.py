"""The basis states that a condition's check rejects, as values of its registers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from qasmproq.compiler.cases.dependence import Dependence
from qasmproq.compiler.conditions.reading import TypedCondition
from qasmproq.manifest import Operand
from qasmproq.program.values import Pending
from qasmproq.results.counterexamples import Assignment, assignment, likeliest_counterexamples
from qasmproq.results.findings import Counterexample
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.exact.histograms import likeliest_indices

# From each branch. A state that is rare in all may still be common in their sum.
_STATES_KEPT = 64


def counterexamples_at(
    condition: TypedCondition, dependence: Dependence | None, arrivals: Sequence[Arrival]
) -> tuple[Counterexample, ...]:
    whole = sum(arrival.branch.probability for arrival in arrivals)
    first = len(condition.qubits)
    operands = condition.operands + tuple(
        Operand(label, tuple(first + bit for bit in bits))
        for label, bits in (dependence.operands.items() if dependence else ())
    )
    shares: dict[Assignment, float] = defaultdict(float)
    for arrival in (arrival for arrival in arrivals if arrival.failure):
        scope, values = arrival.interpreter.scope, arrival.branch.values
        held = [bit.held(scope, values) for bit in dependence.bits] if dependence else []
        for bits, probability in _rejected(arrival, [*map(Pending, arrival.qubits), *held]):
            shares[assignment(operands, bits)] += arrival.branch.probability * probability / whole
    return likeliest_counterexamples(shares)


def _rejected(
    arrival: Arrival, digits: Sequence[int | Pending]
) -> Iterator[tuple[list[int], float]]:
    """The check keeps each basis state whole or not at all, so these are what a pass lacks.

    Each of the `digits` is known, or is whatever a qubit reads.
    """
    state = arrival.branch.state
    sources = dict.fromkeys(digit.source for digit in digits if isinstance(digit, Pending))
    varying = [qubit for qubit in sources if qubit in state.axes]
    probabilities = state.probabilities(varying)
    if arrival.passed:
        kept = (1 - arrival.failure) * arrival.passed.probabilities(varying)
        probabilities = probabilities * (kept < probabilities / 2)
    for index in likeliest_indices(probabilities, _STATES_KEPT):
        bits = {qubit: state.bit(qubit) for qubit in sources}
        bits |= {qubit: index >> digit & 1 for digit, qubit in enumerate(reversed(varying))}
        read = [bits[digit.source] if isinstance(digit, Pending) else digit for digit in digits]
        yield read, float(probabilities[index])
