"""Which parts of a predicate a failing state breaks: factors, generators and basis states."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qasmproq.compiler.site import Site
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.subspace.forms import Factor, Stabilizer
from qasmproq.passes.subspace.placement import placed
from qasmproq.results.formats.figures import ROUNDING, listed, percent, plural
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.exact.histograms import likeliest_indices

_MOST_SHOWN = 8


def factors_of(site: Site) -> list[Factor]:
    """As they were written, on positions among the asserted qubits."""
    return [factor for each in site.projections for factor in placed(each.subspace, each.qubits)]


def differing_qubits(site: Site, arrivals: Sequence[Arrival], names: Sequence[str]) -> str | None:
    """Each factor of a product, or of a local group, that would fail by itself."""
    factors = dict.fromkeys(
        factor
        for each in site.projections
        for factor in placed(factorise(each.subspace), each.qubits)
    )
    if [len(factor.qubits) for factor in factors] == [len(names)]:
        return None
    labels = (factor_label([names[i] for i in sorted(factor.qubits)]) for factor in factors)
    return _failing(zip(labels, factors, strict=True), arrivals)


def factor_label(names: Sequence[str]) -> str:
    return f"({listed(names)})" if len(names) > 1 else names[0]


def violated_generators(
    site: Site, arrivals: Sequence[Arrival], names: Sequence[str]
) -> str | None:
    return _failing(dict(_generators(site, names)).items(), arrivals)


def passing_state(site: Site, arrival: Arrival) -> Matrix:
    """A random one, so that it has every basis state that any passing state has."""
    probe = np.exp(2j * np.pi * np.random.default_rng(0).random((1 << len(site.qubits), 1)))
    vector = arrival.projected(factors_of(site), probe)[:, 0]
    return np.asarray(vector / np.linalg.norm(vector))


def ruled_out(site: Site, arrivals: Sequence[Arrival]) -> str | None:
    """The likeliest basis states that should not occur at all."""
    allowed = np.abs(passing_state(site, arrivals[0])) > ROUNDING
    weights = np.zeros(len(allowed))
    for branch, qubits in ((a.branch, a.qubits) for a in arrivals if a.failure):
        weights += branch.probability * branch.state.probabilities(qubits)
    weights *= ~allowed / sum(arrival.branch.probability for arrival in arrivals)
    width = len(allowed).bit_length() - 1
    kets = [f"|{index:0{width}b}>" for index in sorted(likeliest_indices(weights, _MOST_SHOWN))]
    if hidden := np.count_nonzero(weights >= ROUNDING) - len(kets):
        kets[-1] += f" and {plural(int(hidden), 'other')}"
    return f"{', '.join(kets)}: {percent(weights.sum())} of the state" if kets else None


def _generators(site: Site, names: Sequence[str]) -> Iterator[tuple[str, Factor]]:
    for factor in factors_of(site):
        for generator in factor.form.generators if isinstance(factor.form, Stabilizer) else ():
            pairs = zip(factor.qubits, generator[1:], strict=True)
            letters = {qubit: letter for qubit, letter in sorted(pairs) if letter != "_"}
            text = "".join(letters.get(qubit, "I") for qubit in range(len(names)))
            label = f"{generator[0].strip('+')}{text} on {listed(names[i] for i in letters)}"
            alone = Stabilizer(len(letters), (generator[0] + "".join(letters.values()),))
            yield label, Factor(tuple(letters), alone)


def _failing(parts: Iterable[tuple[str, Factor]], arrivals: Sequence[Arrival]) -> str | None:
    """None if any part is too wide to try."""
    whole = sum(arrival.branch.probability for arrival in arrivals)
    failing = [arrival for arrival in arrivals if arrival.failure]
    rates = []
    for label, factor in parts:
        if not all(a.branch.state.can_list(a.qubits[i] for i in factor.qubits) for a in failing):
            return None
        rate = sum(a.branch.probability * a.failure_of(factor) for a in failing) / whole
        rates.append((label, rate))
    return worst_parts(rates)


def worst_parts(parts: Iterable[tuple[str, float]]) -> str | None:
    """Each part that fails with its rate, the worst first."""
    failing = (pair for pair in parts if pair[1] > ROUNDING)
    rates = sorted(failing, key=lambda pair: -np.float32(pair[1]))
    texts = [f"{label} fails {percent(rate)}" for label, rate in rates[:_MOST_SHOWN]]
    hidden = len(rates) - len(texts)
    return "; ".join(texts + [f"and {hidden:,} more"] * bool(hidden)) or None
