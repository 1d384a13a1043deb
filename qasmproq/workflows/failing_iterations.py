"""Which iteration of an unrolled loop failed, as far as the flags alone tell."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from qasmproq.compiler.site import Site
from qasmproq.results.findings import Finding, Findings, Inspection
from qasmproq.results.shots import Sample
from qasmproq.results.tally import tally_of
from qasmproq.simulation.exact.checking import may_repeat


def with_iterations(
    findings: Findings, sites: Sequence[Site], samples: Sequence[Sample]
) -> Findings:
    copies = defaultdict(list)
    for site in sites:
        if site.iteration:
            copies[site.name].append(site)
    assertions = []
    for finding in findings.assertions:
        own = copies.get(finding.name.partition(".")[0], [])
        seen = finding.inspection or Inspection((), {}, {}, {})
        is_wanted = own and finding.verdict == "fail" and not seen.visit
        if is_wanted and (failing := _failing_copy(finding, own, samples)):
            finding = replace(finding, inspection=replace(seen, visit=failing.iteration))
        assertions.append(finding)
    return replace(findings, assertions=tuple(assertions))


def _failing_copy(finding: Finding, copies: list[Site], samples: Sequence[Sample]) -> Site | None:
    """The one that has the finding's slice, or else the one that most shots failed first."""
    whole = next((s for s in samples if s.program.manifest.method != "slices"), None)
    if finding.is_statistical or (samples and not whole):
        return next((site for site in copies if site.slice_name == finding.name), None)
    if not whole or may_repeat(copies[0]):
        return None
    checks = [own for (name, _), own in tally_of(whole).checks.items() if name == finding.name]
    measuring = [site for site in copies if site.measures]
    if len(checks) != len(measuring):
        return None
    return max(zip(measuring, checks, strict=True), key=lambda pair: pair[1].failures)[0]
