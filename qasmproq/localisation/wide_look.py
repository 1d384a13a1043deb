"""Naming the factors and generators that fail, where the state is too wide to be shown."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qasmproq.compiler.iterations import NoSuchCheck
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError
from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState
from qasmproq.localisation.claims import Claim, expectation_of
from qasmproq.localisation.effort import Effort, OutOfWork
from qasmproq.localisation.trials import Branches, Checks, Trial, tried
from qasmproq.passes.subspace.forms import Factor, Stabilizer
from qasmproq.program.program import Program
from qasmproq.results.findings import Inspection
from qasmproq.results.formats.figures import ROUNDING, listed, shortened
from qasmproq.simulation.exact.describing import loop_values
from qasmproq.simulation.exact.exact_look import MOST_QUBITS
from qasmproq.simulation.exact.violations import factor_label, factors_of, worst_parts
from qasmproq.simulation.exact.watching import qubits_at
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.source.tree import Statement

# About a second.
_WORK = 1_000_000
_LONGEST_GENERATOR = 50


def wide_look(program: Program, sites: Sequence[Site]) -> dict[str, Inspection]:
    """By the name of each assertion that fails, as far as a cheap run gets."""
    checks = Checks.of(sites)
    for state in StabilizerState(), DenseState(most_axes=MOST_QUBITS):
        look = _Look(program, checks, Effort(lambda _: None, _WORK))
        with suppress(NotClifford, OutOfWork, NoSuchCheck, ProqError):
            look.run(state)
        if look.failures:
            failures = look.failures.items()
            return {name: s for name, s in failures if s.differing or s.violated or s.visit}
    return {}


class _Look(Trial):
    """Describes the first visit to each assertion that fails more than it may."""

    def __init__(self, program: Program, checks: Checks, effort: Effort) -> None:
        super().__init__(program, checks, effort)
        self.failures: dict[str, Inspection] = {}
        self._arrivals: list[tuple[Site, Claim, Branch[Any], float]] = []

    def before(
        self, statement: Statement, branches: Branches, interpreter: Interpreter[Any]
    ) -> Branches:
        self._arrivals = []
        passing = super().before(statement, branches, interpreter)
        if self._arrivals and (site := self._arrivals[0][0]).name not in self.failures:
            whole = sum(branch.probability for _, _, branch, _ in self._arrivals)
            failed = sum(branch.probability * rate for _, _, branch, rate in self._arrivals)
            if failed / whole > site.tolerance + ROUNDING:
                self.failures[site.name] = self._described(whole)
        return passing

    def check(self, site: Site, claim: Claim, branch: Branch[Any]) -> tuple[float, Any]:
        if isinstance(branch.state, DenseState) and any(
            len(factor.qubits) > MOST_QUBITS for factor in claim.factors
        ):
            raise OutOfWork
        failure, passed = tried(claim, branch.state.copy())
        self._arrivals.append((site, claim, branch, failure))
        return failure, passed

    def _described(self, whole: float) -> Inspection:
        differing: dict[str, float] = defaultdict(float)
        violated: dict[str, float] = defaultdict(float)
        failing = [arrival for arrival in self._arrivals if arrival[-1]]
        for site, claim, branch, _ in failing:
            share, qubits = branch.probability / whole, qubits_at(site, branch, self.interpreter)
            for factor in claim.factors if len(claim.factors) > 1 else ():
                self.effort.spend(self.cost_of_step(branch.state) + len(qubits))
                rate, _ = tried(replace(claim, factors=[factor]), branch.state.copy())
                differing[factor_label(self._names(sorted(factor.qubits)))] += share * rate
            if isinstance(branch.state, StabilizerState):
                for label, rate in self._violated(_as_written(claim, site, qubits), branch):
                    violated[label] += share * rate
        return replace(
            Inspection(tuple(self._names(qubits)), {}, {}, {}),
            differing=worst_parts(differing.items()),
            violated=worst_parts(violated.items()),
            visit=loop_values(self.interpreter, branch),
        )

    def _violated(self, claim: Claim, branch: Branch[Any]) -> Iterator[tuple[str, float]]:
        slots = {qubit: branch.state.slot(qubit) for qubit in sorted(claim.qubits)}
        undone = branch.state.simulator.current_inverse_tableau()
        for generator in claim.generators(slots, len(undone)):
            if (expectation := expectation_of(generator, undone)) < 1:
                letters = {q: "IXYZ"[generator[at]] for q, at in slots.items() if generator[at]}
                text = "-" * (generator.sign == -1) + "".join(letters.values())
                names = listed(self._names(list(letters)))
                yield f"{shortened(text, _LONGEST_GENERATOR)} on {names}", (1 - expectation) / 2

    def _names(self, qubits: Sequence[int]) -> list[str]:
        return [str(self.interpreter.wires[qubit]) for qubit in qubits]


def _as_written(claim: Claim, site: Site, qubits: Sequence[int]) -> Claim:
    """With the user's own generators, if any. A single qubit is only said to be `differing`."""
    written = [Factor(tuple(qubits[i] for i in f.qubits), f.form) for f in factors_of(site)]
    factors = written if all(isinstance(f.form, Stabilizer) for f in written) else claim.factors
    return replace(claim, factors=[factor for factor in factors if len(factor.qubits) > 1])
