"""Running the passes on each assertion."""

from collections.abc import Sequence
from functools import partial

from qasmproq.compiler.observer import Observer
from qasmproq.compiler.settings import Settings
from qasmproq.compiler.sites import Site
from qasmproq.diagnostics import Diagnostics
from qasmproq.passes.circuit import Circuit
from qasmproq.passes.errors import Refusal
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
        if site.is_trivial:
            circuits[site] = Circuit(site.subspace.width, 0, ())
            continue
        options = Options(settings.optimization, settings.max_aux)
        key = site.subspace, options
        explain = partial(observer.explain, site) if observer.explain else None
        try:
            if explain or key not in built:
                built[key] = build_check(site.subspace, options, explain)
            circuits[site] = built[key]
        except Refusal as refusal:
            diagnostics.error(site.syntax.predicate.span, refusal.message, refusal.hint)
    return circuits
