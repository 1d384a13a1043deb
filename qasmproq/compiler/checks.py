"""Running the passes on each assertion."""

from collections.abc import Sequence
from functools import partial

from qasmproq.compiler.observer import Observer
from qasmproq.compiler.settings import Settings
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics
from qasmproq.passes.circuit import Circuit
from qasmproq.passes.errors import Refusal
from qasmproq.passes.local_projection import in_sequence
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from qasmproq.passes.subspace.forms import Subspace


def build_checks(
    sites: Sequence[Site], settings: Settings, observer: Observer, diagnostics: Diagnostics
) -> dict[Site, Circuit]:
    """Equal predicates are synthesised once."""
    built: dict[tuple[Subspace, Options], Circuit] = {}
    circuits = {}
    for number, site in enumerate(sites, 1):
        observer.progress(f"assertion {number} of {len(sites)}: {site.name}")
        options = Options(settings.optimization, settings.max_aux)
        explain = partial(observer.explain, site) if observer.explain else None
        checks = []
        try:
            for projection in site.projections:
                if explain and site.syntax.local:
                    qubits = ", ".join(site.qubits[qubit].text for qubit in projection.qubits)
                    explain("local projection", f"rank {projection.subspace.rank} on {qubits}")
                key = projection.subspace, options
                if explain or key not in built:
                    built[key] = build_check(projection.subspace, options, explain)
                checks.append((projection.qubits, built[key]))
            circuits[site] = in_sequence(len(site.qubits), checks)
        except Refusal as refusal:
            diagnostics.error(site.syntax.predicate.span, refusal.message, refusal.hint)
    return circuits
