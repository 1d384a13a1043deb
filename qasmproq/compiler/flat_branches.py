"""IBM's devices run no nested `if`, and no measurement or reset under one.

So a check that only some shots run copies its results to aux qubits, which every shot measures.
"""

from collections.abc import Mapping
from contextlib import suppress

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, ProqError
from qasmproq.passes.circuit import cost_of
from qasmproq.passes.translation import Translation, translate
from qasmproq.program.effects import effects
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.source.tree import BRANCHES, LOOPS, Statement
from qasmproq.targets.target import Target

NO_MEASUREMENT = "IBM's devices run no measurement or reset under an `if`"
NO_NESTING = "IBM's devices run no `if` inside another"
_WIDEST_CONDITION = 32


def keeps_branches_flat(target: Target, settings: Settings) -> bool:
    """A run has no such limits, and is quicker without the aux qubits."""
    return target.has_flat_branches and not settings.is_for_running


def can_abort_flatly(checks: Mapping[Site, Translation]) -> bool:
    """Whether each check stands in no block, and one `if` can test all its flags."""
    return all(
        cost_of(check.printed).measurements <= _WIDEST_CONDITION and not site.place.enclosures
        for site, check in checks.items()
    )


def aux_for_deferring(site: Site, check: Translation) -> int:
    """In a branch, one more shows that the check ran."""
    return check.printed.aux + site.place.is_within(BRANCHES)


def with_conditional_checks_deferred(
    checks: Mapping[Site, Translation], target: Target, settings: Settings
) -> dict[Site, Translation]:
    """The checks of one global statement are all deferred, or none. So are those of an abort."""
    result = dict(checks)
    if settings.method != "inplace" or not keeps_branches_flat(target, settings):
        return result
    measuring = {site: check for site, check in checks.items() if check.source.operations}
    groups: dict[Statement, list[Site]] = {}
    for site in measuring:
        groups.setdefault(site.place.top, []).append(site)
    if settings.on_fail == "abort":
        conditional = [list(measuring)[1:]] if can_abort_flatly(measuring) else []
    else:
        conditional = [sites for sites in groups.values() if _are_in_branches(sites)]
    for sites in conditional:
        # The basis may lack the gates of a copy.
        with suppress(ProqError):
            deferred = {s: translate(checks[s].source, checks[s].basis, True) for s in sites}
            needs = [aux_for_deferring(*pair) for pair in deferred.items()]
            needed = max(needs, default=0) if settings.on_fail == "abort" else sum(needs)
            if all(settings.allows_aux(needed, site.is_physical) for site in sites):
                result |= deferred
    return result


def way_to_more_aux(site: Site) -> str:
    return "name free qubits with --aux" if site.is_physical else "raise --max-aux"


def warn_of_guarded_checks(
    checks: Mapping[Site, Translation], settings: Settings, diagnostics: Diagnostics
) -> None:
    """Of those that measure in place where a device cannot."""
    aborts = settings.on_fail == "abort"
    is_flat = can_abort_flatly(checks)
    for number, (site, check) in enumerate(checks.items()):
        is_in_branch = site.place.is_within(BRANCHES)
        if site.dependence and (is_in_branch or (aborts and number)):
            hint = "give --device, which joins the two tests; or move it to the top level"
            hint = hint if is_in_branch else "use --on-fail flag"
            message = f"{NO_NESTING}, which is where this check tests its bits"
            diagnostics.warn(site.syntax.span, message, hint)
        if site.place.is_within(LOOPS):
            rule, hint = "IBM's devices run no loop", "add --unroll, or move it out of the loop"
        elif check.deferred or not (is_in_branch or (aborts and number)):
            continue
        elif aborts and (is_in_branch or not is_flat):
            rule, hint = NO_MEASUREMENT, "use --on-fail flag"
        else:
            rule, hint = NO_MEASUREMENT, f"{way_to_more_aux(site)}, or use --method slices"
        diagnostics.warn(site.syntax.span, f"{rule}, which is where this check stands", hint)


def warn_of_deep_branches(program: Program, diagnostics: Diagnostics) -> None:
    """Of the first place where the program's own text breaks each rule."""
    hints = {
        NO_MEASUREMENT: "move it out of the `if`, or run this on a simulator",
        NO_NESTING: "test a whole register with one `==`, or run this on a simulator",
    }
    for place in program.places():
        if not place.is_within(BRANCHES):
            continue
        is_nested = place.statement.kind == "if"
        if is_nested or (
            not place.statement.blocks and effects(place.statement, place.scope).collapses
        ):
            rule = NO_NESTING if is_nested else NO_MEASUREMENT
            if rule in hints:
                diagnostics.warn(place.header, rule, hints.pop(rule))


def _are_in_branches(sites: list[Site]) -> bool:
    places = [site.place for site in sites]
    return any(p.is_within(BRANCHES) for p in places) and not any(
        p.is_within(LOOPS) for p in places
    )
