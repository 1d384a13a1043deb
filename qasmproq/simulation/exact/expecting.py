"""Judging each `expect` by the very distribution that its test would sample."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qasmproq.compiler.site import Site
from qasmproq.manifest import Expectation
from qasmproq.results.findings import Finding
from qasmproq.results.formats.figures import percent
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.exact.watching import Branches, SiteWatcher, qubits_at
from qasmproq.simulation.interpreter.dense_state import MAX_AXES, DenseState, require_axes
from qasmproq.simulation.interpreter.interpreter import Interpreter


class Distributions(SiteWatcher):
    """Measures nothing, so one run serves for the slices of all the `expect`s.

    `distances` are in total variation from the hypothesis of uniformity or independence.
    """

    def __init__(self, sites: Iterable[Site], progress: Callable[[str], None]) -> None:
        super().__init__(sites, progress)
        self.reached: dict[Site, float] = defaultdict(float)
        self.distances: dict[Site, float] = {}

    def visit(
        self, site: Site, branches: Branches, interpreter: Interpreter[DenseState]
    ) -> Branches:
        assert site.expectation
        located = list(
            interpreter.each(branches, lambda branch: qubits_at(site, branch, interpreter))
        )
        require_axes(len(site.qubits), MAX_AXES)
        weights = np.zeros(1 << len(site.qubits))
        for branch, qubits in located:
            weights += branch.probability * branch.state.probabilities(qubits)
        self.reached[site] = float(weights.sum())
        self.distances[site] = _distance(site.expectation, weights / weights.sum())
        return [branch for branch, _ in located]


def judged(finding: Finding, expectation: Expectation, distance: float) -> Finding:
    hypothesis = "uniform" if expectation.kind == "uniform" else "independent"
    holds = distance < SMALLEST_FAILURE
    if holds != (expectation.kind == "correlated"):
        return replace(finding, verdict="pass")
    note = f"the outcomes are {percent(distance)} from {hypothesis}, in total variation"
    return replace(
        finding, verdict="fail", notes=("the outcomes are independent" if holds else note,)
    )


def _distance(expectation: Expectation, shares: NDArray[np.float64]) -> float:
    table = shares.reshape(1 << expectation.sizes[0], -1)
    if expectation.kind == "uniform":
        return float(np.abs(table - 1 / len(table)).sum() / 2)
    return float(np.abs(table - np.outer(table.sum(axis=1), table.sum(axis=0))).sum() / 2)
