"""Applying each check as the run comes to it, and adding up what it finds."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from qasmproq.compiler.site import Site
from qasmproq.passes.circuit import Circuit
from qasmproq.results.findings import Inspection
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.exact.describing import described
from qasmproq.simulation.exact.histograms import labelled
from qasmproq.simulation.exact.watching import Branches, CheckWatcher, first_time_share
from qasmproq.simulation.interpreter.branches import merged, total
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.source.tree import LOOPS

# A smaller failure probability is a pass: double precision and a check's accuracy allow no finer.
SMALLEST_FAILURE = 1e-9

# Of a wide check's histogram, so much is kept from each visit.
_STATES_KEPT = 1024


@dataclass
class Sums:
    """A histogram over all visits to a check, each with the probability of making it."""

    weights: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    total: float = 0.0

    def add(self, probabilities: NDArray[np.float64]) -> None:
        if weight := float(probabilities.sum()):
            self.total += weight
            for label, share in labelled(probabilities / weight, _STATES_KEPT).items():
                self.weights[label] += weight * share


@dataclass
class Tally:
    """The probabilities of reaching an assertion with no earlier failure, and of failing it.

    `failed_reversed` is for the same states with the qubits in reverse order. `failure` says what
    was wrong on `qubits`, at a visit that fails with the probability `worst`.
    """

    reached: float = 0.0
    failed: float = 0.0
    failed_reversed: float = 0.0
    histograms: tuple[Sums, Sums, Sums] = field(default_factory=lambda: (Sums(), Sums(), Sums()))
    qubits: tuple[str, ...] = ()
    failure: Inspection | None = None
    worst: float = 0.0


class Checker(CheckWatcher):
    """Only what passes goes on, so that each failure is a first failure."""

    def __init__(self, circuits: Mapping[Site, Circuit], progress: Callable[[str], None]) -> None:
        super().__init__(circuits, progress)
        self.tallies: dict[str, Tally] = defaultdict(Tally)
        self._unrolled = {site.name for site in circuits if site.copy}

    def visit(
        self, site: Site, branches: Branches, interpreter: Interpreter[DenseState]
    ) -> Branches:
        tally = self.tallies[site.name]
        arrivals, passing = [], []
        located = self.arrivals(site, branches, interpreter)
        # With many idle qubits, the states are too wide to show, though not to check.
        is_shown = all(qubits and branch.state.can_list(qubits) for branch, (qubits, _) in located)
        before, inside, after = np.zeros((3, 1 << len(site.qubits) if is_shown else 0))
        for branch, (qubits, check) in located:
            tally.reached += first_time_share(site.name, branch)
            trial = check.tried_on(branch.state, qubits, look=is_shown)
            arrivals.append(
                Arrival(branch, qubits, check, trial.failure, trial.passed, interpreter)
            )
            if trial.passed:
                passing.append(branch.fork(1 - trial.failure, trial.passed))
                interpreter.budget.charge(passing[-1], len(check.operations))
            if trial.inside is not None:
                before += branch.probability * branch.state.probabilities(qubits)
                inside += branch.probability * trial.inside
                if trial.passed:
                    after += passing[-1].probability * trial.passed.probabilities(qubits)
        for sums, probabilities in zip(tally.histograms, (before, inside, after), strict=True):
            sums.add(probabilities)
        _note_failures(site, tally, arrivals, site.name in self._unrolled)
        return merged(passing)


def may_repeat(site: Site) -> bool:
    return site.place.is_within(LOOPS | {"def"})


def _note_failures(site: Site, tally: Tally, arrivals: list[Arrival], is_unrolled: bool) -> None:
    failed = sum(arrival.branch.probability * arrival.failure for arrival in arrivals)
    tally.failed += failed
    is_failing = failed > SMALLEST_FAILURE * total(arrival.branch for arrival in arrivals)
    # Early visits are the easier to follow, so a later one must be clearly worse to be shown.
    is_worst = failed > 2 * tally.worst and (is_failing or tally.failed > SMALLEST_FAILURE)
    if is_worst or not tally.qubits:
        worst = max(arrivals, key=lambda arrival: arrival.branch.probability * arrival.failure)
        tally.qubits = tuple(str(worst.interpreter.wires[qubit]) for qubit in worst.qubits)
    repeats = may_repeat(site) or is_unrolled
    if is_worst and (repeats or tally.failed >= site.tolerance * tally.reached):
        tally.worst, tally.failure = failed, described(site, arrivals, tally.qubits, repeats)
    if is_failing or repeats:
        for arrival in arrivals:
            qubits = [arrival.qubits[position] for position in site.mirror]
            trial = arrival.check.tried_on(arrival.branch.state, qubits)
            tally.failed_reversed += arrival.branch.probability * trial.failure
