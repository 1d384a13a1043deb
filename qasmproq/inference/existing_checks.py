"""The assertions that a program has already, as they bear on those to be inferred."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

from qasmproq.compiler.iterations import copy_for
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics
from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.passes.circuit import Circuit
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.exact.watching import Branches, CheckWatcher
from qasmproq.simulation.interpreter.branches import merged, total
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter


class ExistingChecks(CheckWatcher):
    """An approximate check changes the state even as it passes, and a build may skip it.

    So both states go on, and what is inferred holds either way.
    """

    def __init__(
        self,
        circuits: Mapping[Site, Circuit],
        progress: Callable[[str], None],
        diagnostics: Diagnostics,
    ) -> None:
        super().__init__(circuits, progress)
        self._diagnostics = diagnostics
        self._copies: dict[str, list[Site]] = defaultdict(list)
        for site in circuits:
            self._copies[site.name].append(site)

    def visit(
        self, site: Site, branches: Branches, interpreter: Interpreter[DenseState]
    ) -> Branches:
        if site.iteration and branches:
            place = replace(site.place, scope=interpreter.scope)
            site = copy_for(place, self._copies[site.name], branches[0].values)
            if not site.is_checked:
                return branches
        going_on, failed = [], 0.0
        for branch, (qubits, check) in self.arrivals(site, branches, interpreter):
            trial = check.tried_on(branch.state, qubits)
            failed += branch.probability * trial.failure
            going_on.append(branch)
            if site.tolerance and trial.passed and trial.failure > DROPPED_NORM**2:
                branch.probability /= 2
                going_on.append(branch.fork(1, trial.passed))
        if failed > (site.tolerance + SMALLEST_FAILURE) * total(going_on):
            message = f"`{site.name}` fails, so the program may not be right to infer from"
            self._diagnostics.warn(site.claim, message, "see `qasmproq run --exact`")
        return merged(going_on)
