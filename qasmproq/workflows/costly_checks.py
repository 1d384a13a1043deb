"""A note on each check whose gates may well bring more errors than it finds."""

from collections.abc import Iterator

import numpy as np

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic
from qasmproq.output.compilation import Compilation
from qasmproq.passes.circuit import OwnGate
from qasmproq.passes.logic.counts import counted
from qasmproq.passes.subspace.forms import Dense, Form, Image, Solutions, Sparse, Stabilizer, Weight
from qasmproq.passes.tolerances import ROUNDOFF
from qasmproq.settings import Settings

_MANY_GATES = 1000


def notes_on_cost(compilation: Compilation) -> Iterator[Diagnostic]:
    dearest: dict[Site, int] = {}
    for assertion in compilation.assertions:
        site = compilation.site_of(assertion.name)
        dearest[site] = max(dearest.get(site, 0), assertion.cost.two_qubit_gates)
    with_one_aux = {compilation.site_of(a.name) for a in compilation.assertions if a.cost.aux == 1}
    for site, gates in dearest.items():
        # Without noise a dense check is not fitted, so it has more gates than it would on a device.
        is_unfitted = compilation.settings.is_noiseless and any(
            isinstance(form, Dense) for form in _forms(site)
        )
        if gates > _MANY_GATES and not is_unfitted:
            message = f"the check of `{site.name}` costs {gates:,} two-qubit gates"
            ways = _cheaper_ways(site, compilation.settings, site in with_one_aux)
            yield Diagnostic("note", message, site.claim, "; ".join(ways))


def _forms(site: Site) -> list[Form]:
    projections = (each for case in site.cases for each in case.projections)
    return [factor.form for each in projections for factor in each.subspace.factors]


def _cheaper_ways(site: Site, settings: Settings, has_one_aux: bool) -> Iterator[str]:
    if site.dependence and site.dependence.cases[1:]:
        yield "cases that differ only by one-qubit gates share all their two-qubit gates"
    forms = _forms(site)
    is_sliced = settings.method == "slices"
    if not site.condition and any(map(_is_span_of_basis_states, forms)):
        yield "if a rule gives these basis states, assert it as a condition, such as `out == a + b`"
    if not is_sliced and (site.condition or all(isinstance(form, Weight) for form in forms)):
        yield "--method slices checks it with no gate, in a run of its own"
    elif not is_sliced:
        yield "--method slices need not undo the check, which saves up to half"
    if settings.max_aux == 0:
        yield "an aux qubit may shorten it: drop --max-aux 0"
    elif has_one_aux and not settings.device and any(map(_bounds_a_count, forms)):
        yield "a counter may shorten it: raise --max-aux to 1 more than the count's binary digits"
    if not settings.optimization:
        yield "-O0 leaves it unoptimised"
    if site.condition:
        yield "in place, assert less: the low digits of the registers, or one side of an `&&`"
    elif any(isinstance(form, Image) and not isinstance(form.gate, OwnGate) for form in forms):
        yield "`apply` runs its gate, so name the state itself if it has a short form"
    elif all(isinstance(form, Stabilizer) for form in forms):
        yield "a few of its generators, in `stabilizers(...)`, check a part of it"
    elif site.is_local:
        yield "`local=` costs less with fewer or smaller groups"
    else:
        yield "`with local=2` checks it pair by pair, though some wrong states then pass"


def _bounds_a_count(form: Form) -> bool:
    counts = map(counted, form.clauses) if isinstance(form, Solutions) else ()
    return any(count and sum(count.truth) > 1 for count in counts)


def _is_span_of_basis_states(form: Form) -> bool:
    if not isinstance(form, Sparse | Dense) or form.rank == 1:
        return False
    return int(np.count_nonzero(abs(form.basis).max(axis=1) > ROUNDOFF)) == form.rank
