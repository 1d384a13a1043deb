"""Describing the state that a failing check found, and the one that it expected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from qasmproq.compiler.site import Site
from qasmproq.passes.circuit import Matrix
from qasmproq.results.formats.figures import ROUNDING, percent, shortened
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.exact.kets import MOST_TERMS, Emphasis, ket, tidy_basis
from qasmproq.simulation.exact.violations import factors_of, passing_state

_MOST_PARTS = 4
_MOST_READ_OUT = 256
_FEWEST_DIGITS = 3
# Well below the smallest failure, so that no impurity which causes one goes unmentioned.
_SAME = 1e-10
_NO_AMPLITUDE = 1e-9


def found_and_expected(site: Site, arrivals: Sequence[Arrival]) -> tuple[str, str]:
    """Both start from the branch that fails most."""
    if sum(1 << len(arrival.branch.measured) for arrival in arrivals) <= _MOST_READ_OUT:
        arrivals = [part for arrival in arrivals for part in _read_out(arrival)]
    worst_first = sorted(arrivals, key=lambda a: -np.float32(a.branch.probability * a.failure))
    worst = worst_first[0]
    # Enough to show a difference in amplitude of √failure.
    digits = max(_FEWEST_DIGITS, 1 + math.ceil(-math.log10(worst.failure) / 2))
    return _found(site, worst_first, digits), _expected(site, worst, digits)


def _read_out(arrival: Arrival) -> Iterator[Arrival]:
    """Split by the results that nothing has used, which would otherwise look like entanglement."""
    if not arrival.branch.measured:
        yield arrival
        return
    copy = arrival.branch.fork(1, arrival.branch.state.copy())
    for branch in copy.split(min(copy.measured)):
        trial = arrival.check.tried_on(branch.state, arrival.qubits)
        part = replace(arrival, branch=branch, failure=trial.failure, passed=trial.passed)
        yield from _read_out(part)


@dataclass(frozen=True)
class _Part:
    """A pure state with its share of a mixture, and a branch that holds it."""

    share: float
    vector: Matrix
    arrival: Arrival


def _found(site: Site, arrivals: Sequence[Arrival], digits: int) -> str:
    worst, whole = arrivals[0], sum(arrival.branch.probability for arrival in arrivals)
    if _pure_state(worst) is None:
        cause = "mixed, or entangled" if worst.branch.measured else "entangled"
        text = f"{cause} with other qubits: {_listed(site, _schmidt_parts(site, worst), digits)}"
        share = percent(worst.branch.probability / whole)
        return text if len(arrivals) == 1 else f"in one branch, with {share} of the runs, {text}"
    parts = list(islice(_pure_parts(arrivals, whole), _MOST_PARTS))
    if parts[0].share > 1 - _SAME:
        return ket(parts[0].vector, digits, _emphasis(site, worst, parts[0].vector))
    return f"mixed by measurement or reset: {_listed(site, parts, digits)}"


def _expected(site: Site, worst: Arrival, digits: int) -> str:
    if site.is_local:
        return f"on each group, the local projection of {shortened(site.claim.text)}"
    if site.rank is None or site.rank > _MOST_PARTS:
        return f"any state in {shortened(site.claim.text)}"
    vectors = list(tidy_basis(worst.check.accepted(site.rank)))
    if len(vectors) > 1:
        return f"span({', '.join(ket(vector, digits) for vector in vectors)})"
    if (found := _pure_state(worst)) is None:
        return ket(vectors[0], digits)
    emphasis = _emphasis(site, worst, found)
    # A short ket is seen whole, and reads best in its usual order.
    present = np.abs(vectors[0]) > _NO_AMPLITUDE
    leads = _furthest_off(emphasis.errors, present) & (present.sum() > MOST_TERMS)
    return ket(vectors[0], digits, replace(emphasis, leads=leads))


def _errors(site: Site, arrival: Arrival, columns: Matrix) -> NDArray[np.float64]:
    """The size of the part outside the predicate, in each entry."""
    return np.abs(columns - arrival.projected(factors_of(site), columns))


def _emphasis(site: Site, arrival: Arrival, vector: Matrix) -> Emphasis:
    """Terms that should not occur lead, or else those whose amplitudes are far off."""
    sizes, errors = np.abs(vector), _errors(site, arrival, vector[:, None])[:, 0]
    passing = passing_state(site, arrival)
    present, allowed = sizes > _NO_AMPLITUDE, np.abs(passing) > ROUNDING
    anchor = None
    if present.sum() > 2 and (shared := np.flatnonzero(present & allowed)).size:
        shared = shared[sizes[shared] > sizes[shared].max() / 2]
        anchor = int(shared[np.argmin((errors[shared] / sizes[shared]).round(6))])
        if site.rank == 1 and not site.is_local:
            # The difference that the two kets show, which also tells right from wrong at 50:50.
            turn = np.exp(1j * np.angle(vector[anchor] / passing[anchor]))
            errors = np.abs(vector - turn * passing)
    # Rounded amplitudes leave traces, which are not what makes the check fail.
    leads = present & ~allowed & (sizes > errors.max() / 20)
    if anchor is not None and not leads.any():
        leads = _furthest_off(errors, present)
    return Emphasis(errors.round(9), leads, anchor)


def _furthest_off(errors: NDArray[np.float64], present: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.asarray(present & (errors > errors[present].max() / 2 + _NO_AMPLITUDE))


def _pure_state(arrival: Arrival) -> Matrix | None:
    amplitudes = arrival.amplitudes
    column = amplitudes[:, np.argmax(np.linalg.norm(amplitudes, axis=0))]
    vector: Matrix = column / np.linalg.norm(column)
    return vector if _holds(amplitudes, vector) else None


def _holds(amplitudes: Matrix, vector: Matrix) -> bool:
    return bool(np.linalg.norm(vector.conj() @ amplitudes) > 1 - _SAME)


def _pure_parts(arrivals: Sequence[Arrival], whole: float) -> Iterator[_Part]:
    """Each state that some branches hold, with their share."""
    while arrivals and (vector := _pure_state(arrivals[0])) is not None:
        holding = [(arrival, _holds(arrival.amplitudes, vector)) for arrival in arrivals]
        share = sum(a.branch.probability for a, holds in holding if holds) / whole
        yield _Part(share, vector, arrivals[0])
        arrivals = [arrival for arrival, holds in holding if not holds]


def _schmidt_parts(site: Site, arrival: Arrival) -> list[_Part]:
    """Eigenvectors of the reduced state: those that cause most failures, and then the heaviest."""
    vectors, lengths, _ = np.linalg.svd(arrival.amplitudes, full_matrices=False)
    weights = lengths[lengths**2 > _SAME] ** 2
    errors = _errors(site, arrival, vectors[:, : len(weights)]) ** 2
    starts = [0, *(1 + np.flatnonzero(weights[:-1] - weights[1:] > _SAME))]
    eigenspaces = list(map(slice, starts, [*starts[1:], len(weights)]))
    eigenspaces.sort(key=lambda same: -round(weights[same.start] * errors[:, same].sum(), 12))
    parts = [
        _Part(float(weights[same.start]), vector, arrival)
        for same in eigenspaces[:_MOST_PARTS]
        for vector in islice(tidy_basis(vectors[:, same], errors[:, same].sum(1)), _MOST_PARTS)
    ]

    def failures(part: _Part) -> float:
        outside = _errors(site, arrival, part.vector[:, None])
        return round(part.share * float((outside**2).sum()), 12)

    return sorted(parts, key=failures, reverse=True)[:_MOST_PARTS]


def _listed(site: Site, parts: Sequence[_Part], digits: int) -> str:
    texts = [
        f"{percent(p.share)} in {ket(p.vector, digits, _emphasis(site, p.arrival, p.vector))}"
        for p in parts
    ]
    rest = 1 - sum(part.share for part in parts)
    return "; ".join(texts + [f"{percent(rest)} in other states"] * (rest > _SAME))
