"""What the predicted noise leaves of each check's power, and what to do if that is nothing."""

from contextlib import suppress
from typing import NamedTuple

from qasmproq.compiler.site import Site
from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostics, ProqError
from qasmproq.manifest import Assertion
from qasmproq.output.compilation import Compilation
from qasmproq.passes.local_projection import local_projections
from qasmproq.results.noise.device_verdict import GROSS_BUG
from qasmproq.results.noise.rate_tests import smallest_visible_bug
from qasmproq.settings import DEFAULT_SHOTS

# Wider groups of an entangled state cost hundreds of gates each.
_WIDEST_SUGGESTED_GROUP = 5


class Outlook(NamedTuple):
    """How often noise alone fails an assertion, and the least failure rate that shows over it."""

    false_alarms: float
    smallest_bug: float | None


def outlook(assertion: Assertion, among: int) -> Outlook | None:
    """For the default number of shots. An `expect` has none, nor has an assertion with no check."""
    predictions = [check.noise for check in assertion.checks if check.noise]
    if assertion.expect or not predictions:
        return None
    passing = 1.0
    for prediction in predictions:
        passing *= 1 - prediction.rate
    return Outlook(1 - passing, smallest_visible_bug(predictions, DEFAULT_SHOTS, assertions=among))


def warn_of_noisy_checks(compilation: Compilation, device: Device, log: Diagnostics) -> None:
    assertions = compilation.assertions
    for assertion in assertions:
        site = compilation.site_of(assertion.name)
        seen = outlook(assertion, len(assertions)) if site.is_checked else None
        if seen and (seen.smallest_bug is None or seen.smallest_bug > GROSS_BUG):
            little = "little" if seen.smallest_bug else "nothing"
            message = (
                f"on {device.name}, noise alone fails this check in about {seen.false_alarms:.0%} "
                f"of shots, so it can tell {little}"
            )
            log.warn(site.syntax.span, message, _cheaper_way(site, compilation.is_sliced))


def _cheaper_way(site: Site, is_sliced: bool) -> str:
    if site.dependence:
        return "assert earlier, or on fewer qubits and bits"
    others = "assert earlier or on fewer qubits" + ", or use --method slices" * (not is_sliced)
    if size := _smallest_useful_group(site):
        return f"write `with local={size}`, which checks {size} at a time; or {others}"
    return f"{others}; a small `local=` would accept every state"


def _smallest_useful_group(site: Site) -> int | None:
    """The least `local=` below the present one that some state fails. Pairs see entanglement."""
    widest = max(len(projection.qubits) for projection in site.projections)
    sizes = [1] if widest == 2 else range(2, min(widest, _WIDEST_SUGGESTED_GROUP + 1))
    for size in sizes:
        for projection in site.projections:
            starts = range(len(projection.qubits) - size + 1)
            groups = [tuple(range(start, start + size)) for start in starts]
            with suppress(ProqError):
                local = local_projections(projection.subspace, groups)
                if any(each.subspace.rank < 1 << size for each in local):
                    return size
    return None
