"""Running the passes on each assertion."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Code, Diagnostics, ProqError, error
from qasmproq.observer import Observer
from qasmproq.passes.basis import Basis
from qasmproq.passes.circuit import Circuit, Measure
from qasmproq.passes.local_projection import Group, Projection, in_sequence
from qasmproq.passes.options import Options
from qasmproq.passes.outcome_rule import Rule
from qasmproq.passes.pipeline import Explain, build_check
from qasmproq.passes.readout import Readout, build_readout
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.passes.translation import Translation, translate
from qasmproq.settings import Settings

Built = TypeVar("Built")

_NAME_AUX = "on physical qubits, name a free one for it, as in --aux '$5'"


@dataclass
class CheckBuilder:
    """Equal predicates are synthesised once. Failures go to `diagnostics`."""

    settings: Settings
    basis: Basis | None
    observer: Observer
    diagnostics: Diagnostics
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
        width, options, explain = len(site.qubits), self._options(site), self._explain(site)
        key = width, site.projections, options
        if explain or key not in self._translated:
            checks = [self._projection(site, each, options) for each in site.projections]
            circuit = in_sequence(width, checks)
            self._translated[key] = translate(circuit, self.basis, options.deferred, explain)
        return self._translated[key]

    def _readout(self, site: Site) -> tuple[Translation, Rule]:
        width, explain = len(site.qubits), self._explain(site)
        if site.expectation or site.basis_rule:
            readings = Circuit(width, 0, tuple(map(Measure, range(width))))
            readout = Readout(readings, site.basis_rule or Rule("all"))
        else:
            readout = build_readout(width, site.projections, self._options(site), explain)
        cap, needed = self.settings.max_aux, readout.circuit.aux
        if cap is not None and needed > cap:
            message = f"overlapping groups need {needed} aux qubits, but --max-aux is {cap}"
            raise error(None, message, f"allow {needed}, or choose groups that share no qubit")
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
        if site.is_physical:
            max_aux = min(max_aux, len(settings.aux))
        return Options(settings.optimization, max_aux, deferred=settings.method == "ancilla")
