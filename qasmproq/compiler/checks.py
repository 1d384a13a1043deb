"""Running the passes on each assertion."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from qasmproq.compiler.cases.branching import guarded_check, testable_on, within_tests_of
from qasmproq.compiler.cases.dependence import Dependence
from qasmproq.compiler.cases.from_results import (
    note,
    obstacle_in,
    refusal,
    why_no_flag,
    why_not_built,
)
from qasmproq.compiler.flat_branches import way_to_more_aux
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Code, Diagnostics, ProqError, error
from qasmproq.observer import Observer
from qasmproq.passes.basis import Basis
from qasmproq.passes.circuit import Circuit, Measure, cost_of
from qasmproq.passes.guards.assembly import Projections, framed
from qasmproq.passes.local_projection import Group, Projection, in_sequence
from qasmproq.passes.options import Options
from qasmproq.passes.outcome_rule import Rule, all_zero
from qasmproq.passes.pipeline import Explain, build_check
from qasmproq.passes.readout import Readout, build_readout
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.passes.translation import Translation, translate
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.targets.spec import SPEC
from qasmproq.targets.target import Target

Built = TypeVar("Built")

_NAME_AUX = "on physical qubits, name a free one for it, as in --aux '$5'"


@dataclass
class CheckBuilder:
    """Equal predicates are synthesised once. Failures go to `diagnostics`."""

    settings: Settings
    basis: Basis | None
    observer: Observer
    diagnostics: Diagnostics
    program: Program
    target: Target = SPEC
    _built: dict[tuple[Subspace, Options], Circuit] = field(default_factory=dict)
    _translated: dict[tuple[int, tuple[Projection, ...], Options], Translation] = field(
        default_factory=dict
    )

    def checks(self, sites: Sequence[Site]) -> dict[Site, Translation]:
        return dict(self._each(sites, self._check))

    def readouts(self, sites: Sequence[Site]) -> dict[Site, tuple[Translation, Rule]]:
        """Each with the rule for the outcomes that pass."""
        return dict(self._each(sites, self._readout))

    def _each(
        self, sites: Sequence[Site], build: Callable[[Site], Built]
    ) -> Iterator[tuple[Site, Built]]:
        for number, site in enumerate(sites, 1):
            self.observer.progress(f"assertion {number} of {len(sites)}: {site.name}")
            try:
                yield site, build(site)
            except ProqError as failure:
                lacks_aux = site.is_physical and not self.settings.aux
                for fault in failure.at(site.claim).diagnostics:
                    needs_flag = lacks_aux and fault.code is Code.NEEDS_AUX
                    self.diagnostics.add(replace(fault, hint=_NAME_AUX) if needs_flag else fault)

    def _check(self, site: Site) -> Translation:
        options, explain = self._options(site), self._explain(site)
        if site.dependence:
            circuit = self._on_bits(site) if site.is_on_bits_alone else self._guarded(site, options)
            return translate(circuit, self.basis, options.deferred, explain)
        key = len(site.qubits), site.projections, options
        if explain or key not in self._translated:
            circuit = self._circuit(site, options, site.projections)
            self._translated[key] = translate(circuit, self.basis, options.deferred, explain)
        return self._translated[key]

    def _circuit(self, site: Site, options: Options, projections: Projections) -> Circuit:
        checks = [self._projection(site, each, options) for each in projections]
        return in_sequence(len(site.qubits), checks)

    def _guarded(self, site: Site, options: Options) -> Circuit:
        assert site.dependence
        build = partial(self._circuit, site, options)
        circuit = guarded_check(len(site.qubits), site.dependence, build, self.target)
        if not self.settings.allows_aux(circuit.aux, site.is_physical):
            message = f"to measure outside every `if`, this check needs {circuit.aux} aux qubit(s)"
            raise error(None, message, way_to_more_aux(site), Code.NEEDS_AUX)
        return circuit

    def _on_bits(self, site: Site) -> Circuit:
        """It is empty if `report` is to judge the bits themselves."""
        settings, target = self.settings, self.target
        obstacle = obstacle_in(self.program, site, target, settings.method == "slices")
        aborts = settings.method == "inplace" and settings.on_fail == "abort"
        obstacle = ("--on-fail abort needs a flag", "use --on-fail flag") if aborts else obstacle
        # Braket's simulator has an `if`, for where nothing else will do.
        lacking_if = f"a {target.title} device" if target.measures_last and not obstacle else None
        if not (reason := why_no_flag(settings.method, lacking_if)):
            try:
                return self._guarded(site, self._options(site))
            except ProqError:
                if obstacle:
                    raise
                reason = why_not_built(settings.allows_aux(1, site.is_physical), target.title)
        if obstacle:
            raise refusal(site, reason, obstacle, has_flags=True)
        if not settings.is_for_running:
            self.diagnostics.add(note(site, reason))
        return Circuit(0, 0, ())

    def _guarded_readout(self, site: Site, dependence: Dependence) -> Readout:
        width, options = len(site.qubits), self._options(site)
        if site.is_on_bits_alone:
            return Readout(self._on_bits(site), Rule("all"))
        with within_tests_of(self.target.title):
            frame = framed(dependence.guarded_projections, testable_on(self.target, dependence))
        if frame and dependence.required.is_always:
            inner = build_readout(width, frame.projections, options, self._explain(site))
            operations = (*frame.leaving, *inner.circuit.operations)
            return replace(inner, circuit=replace(inner.circuit, operations=operations))
        circuit = self._guarded(site, replace(options, deferred=True))
        circuit = translate(circuit, None, deferred=True).scheduled
        return Readout(circuit, all_zero(range(cost_of(circuit).measurements)))

    def _readout(self, site: Site) -> tuple[Translation, Rule]:
        width, explain = len(site.qubits), self._explain(site)
        if site.expectation or site.basis_rule:
            readings = Circuit(width, 0, tuple(map(Measure, range(width))))
            readout = Readout(readings, site.basis_rule or Rule("all"))
        elif site.dependence:
            readout = self._guarded_readout(site, site.dependence)
        else:
            readout = build_readout(width, site.projections, self._options(site), explain)
        cap, needed = self.settings.max_aux, readout.circuit.aux
        if cap is not None and needed > cap:
            what = "its cases" if site.dependence else "overlapping groups"
            way = "use --method inplace" if site.dependence else "choose groups that share no qubit"
            message = f"{what} need {needed} aux qubits, but --max-aux is {cap}"
            raise error(None, message, f"allow {needed}, or {way}")
        return translate(readout.circuit, self.basis, explain=explain), readout.accept

    def _explain(self, site: Site) -> Explain | None:
        return partial(self.observer.explain, site.name) if self.observer.explain else None

    def _projection(
        self, site: Site, projection: Projection, options: Options
    ) -> tuple[Group, Circuit]:
        explain = self._explain(site)
        if explain and site.is_local:
            qubits = ", ".join(site.qubits[qubit].text for qubit in projection.qubits)
            explain("local projection", f"rank {projection.subspace.rank} on {qubits}")
        key = projection.subspace, options
        if explain or key not in self._built:
            self._built[key] = build_check(projection.subspace, options, explain)
        return projection.qubits, self._built[key]

    def _options(self, site: Site) -> Options:
        settings = self.settings
        max_aux = 1 if settings.max_aux is None else settings.max_aux
        counter_aux = len(site.qubits) if settings.max_aux is None else max_aux
        if site.is_physical:
            max_aux, counter_aux = (min(cap, len(settings.aux)) for cap in (max_aux, counter_aux))
        deferred = settings.method == "ancilla"
        return Options(
            settings.optimization,
            max_aux,
            deferred,
            noiseless=settings.is_noiseless,
            counter_aux=counter_aux,
        )
