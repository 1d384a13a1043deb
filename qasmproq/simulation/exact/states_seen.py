"""Describing the state that a failing check found, and the one that it expected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from qasmproq.compiler.site import Site
from qasmproq.passes.circuit import Matrix
from qasmproq.results.formats.figures import percent, shortened
from qasmproq.simulation.exact.kets import ket, tidy_basis
from qasmproq.simulation.exact.projecting import BoundCheck
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState

_MOST_PARTS = 4
_MOST_READ_OUT = 256
_FEWEST_DIGITS = 3
# Well below the smallest failure, so that no impurity which causes one goes unmentioned.
_SAME = 1e-10


@dataclass(frozen=True)
class Arrival:
    """A branch as it came to a check. `failure` is the probability that it then fails."""

    branch: Branch[DenseState]
    qubits: Sequence[int]
    check: BoundCheck
    failure: float

    @property
    def amplitudes(self) -> Matrix:
        return self.branch.state.amplitudes(self.qubits)


def found_and_expected(site: Site, arrivals: Sequence[Arrival]) -> tuple[str, str]:
    """Both start from the branch that fails most."""
    if sum(1 << len(arrival.branch.measured) for arrival in arrivals) <= _MOST_READ_OUT:
        arrivals = [part for arrival in arrivals for part in _read_out(arrival)]
    worst_first = sorted(arrivals, key=lambda a: -np.float32(a.branch.probability * a.failure))
    worst = worst_first[0]
    # Enough to show a difference in amplitude of √failure.
    digits = max(_FEWEST_DIGITS, 1 + math.ceil(-math.log10(worst.failure) / 2))
    return _found(worst_first, digits), _expected(site, worst.check, digits)


def _read_out(arrival: Arrival) -> Iterator[Arrival]:
    """Split by the results that nothing has used, which would otherwise look like entanglement."""
    if not arrival.branch.measured:
        yield arrival
        return
    copy = arrival.branch.fork(1, arrival.branch.state.copy())
    for branch in copy.split(min(copy.measured)):
        failure = arrival.check.tried_on(branch.state, arrival.qubits).failure
        yield from _read_out(replace(arrival, branch=branch, failure=failure))


def _found(arrivals: Sequence[Arrival], digits: int) -> str:
    worst, whole = arrivals[0], sum(arrival.branch.probability for arrival in arrivals)
    if _pure_state(worst) is None:
        cause = "mixed, or entangled" if worst.branch.measured else "entangled"
        text = f"{cause} with other qubits: {_listed(_schmidt_parts(worst.amplitudes), digits)}"
        share = percent(worst.branch.probability / whole)
        return text if len(arrivals) == 1 else f"in one branch, with {share} of the runs, {text}"
    parts = list(islice(_pure_parts(arrivals, whole), _MOST_PARTS))
    if parts[0][0] > 1 - _SAME:
        return ket(parts[0][1], digits)
    return f"mixed by measurement or reset: {_listed(iter(parts), digits)}"


def _expected(site: Site, check: BoundCheck, digits: int) -> str:
    if site.is_local:
        return f"on each group, the local projection of {shortened(site.claim.text)}"
    if site.rank is None or site.rank > _MOST_PARTS:
        return f"any state in {shortened(site.claim.text)}"
    kets = [ket(vector, digits) for vector in tidy_basis(check.accepted(site.rank))]
    return kets[0] if len(kets) == 1 else f"span({', '.join(kets)})"


def _pure_state(arrival: Arrival) -> Matrix | None:
    amplitudes = arrival.amplitudes
    column = amplitudes[:, np.argmax(np.linalg.norm(amplitudes, axis=0))]
    vector: Matrix = column / np.linalg.norm(column)
    return vector if _holds(amplitudes, vector) else None


def _holds(amplitudes: Matrix, vector: Matrix) -> bool:
    return bool(np.linalg.norm(vector.conj() @ amplitudes) > 1 - _SAME)


def _pure_parts(arrivals: Sequence[Arrival], whole: float) -> Iterator[tuple[float, Matrix]]:
    """Each state that some branches hold, with their share."""
    while arrivals and (vector := _pure_state(arrivals[0])) is not None:
        holding = [(arrival, _holds(arrival.amplitudes, vector)) for arrival in arrivals]
        yield sum(a.branch.probability for a, holds in holding if holds) / whole, vector
        arrivals = [arrival for arrival, holds in holding if not holds]


def _schmidt_parts(amplitudes: Matrix) -> Iterator[tuple[float, Matrix]]:
    """The eigenvectors of the reduced state, heaviest first."""
    vectors, lengths, _ = np.linalg.svd(amplitudes, full_matrices=False)
    weights = lengths**2
    while len(weights) and weights[0] > _SAME:
        equal = int(np.count_nonzero(weights > weights[0] - _SAME))
        yield from ((float(weights[0]), vector) for vector in tidy_basis(vectors[:, :equal]))
        vectors, weights = vectors[:, equal:], weights[equal:]


def _listed(parts: Iterator[tuple[float, Matrix]], digits: int) -> str:
    shown = list(islice(parts, _MOST_PARTS))
    texts = [f"{percent(share)} in {ket(vector, digits)}" for share, vector in shown]
    rest = 1 - sum(share for share, _ in shown)
    return "; ".join(texts + [f"{percent(rest)} in other states"] * (rest > _SAME))
