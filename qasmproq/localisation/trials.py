"""Running a program, edited or not, for how often each of its assertions fails."""

import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from qasmproq.compiler.cases.dependence import Case
from qasmproq.compiler.iterations import Address, address, copy_for
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics
from qasmproq.inference.stabilizer_state import StabilizerState
from qasmproq.inference.unread_bits import forget_results, unread_registers
from qasmproq.localisation.bit_claims import LOST, claim_on_results
from qasmproq.localisation.claims import Claim, images_in
from qasmproq.localisation.coverage import Coverage, Result
from qasmproq.localisation.effort import STATEMENT, STEP, Effort, pass_over
from qasmproq.localisation.passing_runs import PassingRuns
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.guards.assembly import Projections
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.subspace.placement import placed
from qasmproq.program.bodies import Place
from qasmproq.program.nodes import Measure, symbols_in
from qasmproq.program.program import Program
from qasmproq.program.steps import Step
from qasmproq.program.values import Bits, Pending
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.exact.histograms import UNSEEN
from qasmproq.simulation.exact.watching import first_time_share, qubits_at
from qasmproq.simulation.interpreter.branches import Branch, merged
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter, require_settled
from qasmproq.simulation.interpreter.limits import Limits
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.source.tree import DIRECTIVE, Statement

Branches = list[Branch[Any]]

_LIMITS = Limits("locate the fault in a smaller instance")

# Up to here vectors are quick, and they allow every gate as a repair.
ALWAYS_VECTORS = 12


@dataclass(frozen=True)
class Checks:
    """The sites of each directive. It has several if its loops were unrolled."""

    sites: dict[Address, list[Site]]
    _projections: dict[Site, list[Projection]] = field(default_factory=dict)
    _cases: dict[tuple[Site, Projections], Site] = field(default_factory=dict)

    @classmethod
    def of(cls, sites: Sequence[Site]) -> "Checks":
        found = defaultdict(list)
        for site in sites:
            if not site.expectation:
                found[address(site.place)].append(site)
        return cls(dict(found))

    def in_case(self, site: Site, case: Case) -> Site:
        """The same object each time, so that its projections are remembered."""
        return self._cases.setdefault((site, case.projections), site.in_case(case))

    def projections(self, site: Site) -> Sequence[Projection]:
        """On many qubits, factoring finds the stabilizers and spares idle qubits an axis."""
        if len(site.qubits) <= ALWAYS_VECTORS:
            return site.projections
        if site not in self._projections:
            factored = [replace(p, subspace=factorise(p.subspace)) for p in site.projections]
            self._projections[site] = factored
        return self._projections[site]


@dataclass
class Score:
    """`reached` is a probability, and `visits` the mean number of times that a run comes by."""

    tolerance: float = 0.0
    reached: float = 0.0
    visits: float = 0.0
    failed: float = 0.0

    @property
    def probability(self) -> float:
        return min(1.0, self.failed / self.reached) if self.reached else 0.0

    @property
    def passes(self) -> bool:
        return self.reached >= UNSEEN and self.probability < self.tolerance + SMALLEST_FAILURE


class Trial(RunObserver[Any]):
    """`scores` are by name, in the order of first visits.

    The assertion named `mirrored` gets its qubits in reverse order. The run ends with
    `StillFails` as soon as the one named `must_pass` cannot.
    """

    def __init__(
        self,
        program: Program,
        checks: Checks,
        effort: Effort,
        mirrored: str | None = None,
        must_pass: str | None = None,
    ) -> None:
        self.program, self.effort = program, effort
        self.scores: dict[str, Score] = defaultdict(Score)
        self.interpreter = _Metered(program, self, _LIMITS, Diagnostics())
        self.most_branches = 0
        self.coverage: Coverage | None = None
        self.passing_runs = PassingRuns(self.interpreter.wires)
        self._watched: str | None = None
        self._checks, self._mirrored, self._must_pass = checks, mirrored, must_pass
        self._places = {
            place.statement: (place, sites)
            for place in program.places({DIRECTIVE})
            if (sites := checks.sites.get(address(place)))
        }

    def watch(self, assertion: str, original: Coverage | None = None) -> Coverage:
        """Have the run note what it exercises, and the `passing_runs` of one assertion."""
        self._watched = assertion
        self.coverage = Coverage(self.interpreter.wires, original)
        return self.coverage

    def run(self, state: Any) -> dict[str, Score]:
        self.interpreter.follow(state)
        return self.scores

    def before(
        self, statement: Statement, branches: Branches, interpreter: Interpreter[Any]
    ) -> Branches:
        self.effort.spend(STATEMENT * len(branches))
        self.most_branches = max(self.most_branches, len(branches))
        for branch in branches:
            if branch.measured:
                forget_results(branch, self.unread)
        if statement not in self._places:
            return branches
        arrivals = interpreter.each(branches, lambda b: self._claim(*self._places[statement], b))
        passing = []
        for branch, (site, claim) in list(arrivals):
            self.effort.spend(STATEMENT + len(claim.qubits) * self.cost_of_step(branch.state) * 4)
            if self.coverage and not (site.dependence and site.dependence.formula):
                self.coverage.add_claim(site.name, claim, bool(site.condition), branch)
            failure, passed = self.check(site, claim, branch)
            score = self.scores[site.name]
            score.tolerance = site.tolerance
            score.reached += first_time_share(site.name, branch)
            score.visits += branch.probability
            score.failed += branch.probability * failure
            if site.name == self._must_pass and score.failed >= site.tolerance + SMALLEST_FAILURE:
                raise StillFails
            if passed and site.name == self._watched:
                self.passing_runs.add(branch.probability * (1 - failure), passed)
            passing += [branch.fork(1 - failure, passed)] if passed else []
        return merged(passing)

    def check(self, site: Site, claim: Claim, branch: Branch[Any]) -> tuple[float, Any]:
        return tried(claim, branch.state)

    def cost_of_step(self, state: Any) -> float:
        return STEP if isinstance(state, StabilizerState) else pass_over(state.size)

    @cached_property
    def unread(self) -> Any:
        sites = (site for sites in self._checks.sites.values() for site in sites)
        return unread_registers(self.program, sites)

    def _claim(self, place: Place, sites: list[Site], branch: Branch[Any]) -> tuple[Site, Claim]:
        site = copy_for(place, sites, branch.values)
        require_settled(branch, qubits := qubits_at(site, branch, self.interpreter))
        if dependence := site.dependence:
            scope, values = self.interpreter.scope, branch.values
            if dependence.formula:
                bits = [bit.held(scope, values) for bit in dependence.bits]
                return site, claim_on_results(dependence.formula, bits)
            if (case := dependence.case_for(dependence.reader(scope, values))) is None:
                return site, LOST
            site = self._checks.in_case(site, case)
        if site.name == self._mirrored:
            qubits = [qubits[position] for position in site.mirror]
        factors = [
            factor
            for projection in self._checks.projections(site)
            for factor in placed(projection.subspace, [qubits[q] for q in projection.qubits])
        ]
        gates = {
            image.gate.label: self.interpreter.steps(image.gate, branch)
            for image in images_in(factors)
        }
        return site, Claim(factors, gates)


class Shot(Trial):
    """Follows one branch, drawn at random. If that alone fails too often, so does the program."""

    def __init__(
        self, program: Program, checks: Checks, effort: Effort, must_pass: str, seed: int
    ) -> None:
        super().__init__(program, checks, effort, must_pass=must_pass)
        self._random = random.Random(seed)

    def before(
        self, statement: Statement, branches: Branches, interpreter: Interpreter[Any]
    ) -> Branches:
        if len(branches) > 1 and any(weights := [branch.probability for branch in branches]):
            branches = self._random.choices(branches, weights)
        return super().before(statement, branches, interpreter)


def tried(claim: Claim, state: DenseState | StabilizerState) -> tuple[float, Any]:
    """The probability of failing, and the state after a pass if there can be one."""
    if claim.is_lost:
        return 1.0, None
    if isinstance(state, DenseState):
        return claim.tried_on_vector(state)
    return claim.tried_on_tableau(state)


class _Metered(Interpreter[Any]):
    observer: Trial

    def apply(self, steps: Sequence[Step], branch: Branch[Any]) -> Branches:
        self.observer.effort.spend(len(steps) * self.observer.cost_of_step(branch.state))
        start = 0
        if coverage := self.observer.coverage:
            for index, step in enumerate(steps):
                if step.controls and index:
                    super().apply(steps[start:index], branch)
                    start = index
                coverage.add_step(self.span, step, branch)
        return super().apply(steps[start:], branch)

    def _measure(self, op: Measure, branch: Branch[Any], touched: set[int]) -> None:
        # The result may overwrite a bit that chooses the qubit.
        measured = self.qubits(op.operand, branch)
        super()._measure(op, branch, touched)
        if op.target and (coverage := self.observer.coverage):
            for register in set(symbols_in(op.target)) - self.observer.unread:
                bits = branch.values.get(register)
                for position, bit in enumerate(bits.items if isinstance(bits, Bits) else ()):
                    if isinstance(bit, Pending) and bit.source in measured:
                        coverage.add_result(Result(register.name, position), bit.source, branch)


class StillFails(Exception):
    pass
