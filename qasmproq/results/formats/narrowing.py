"""When the light cone of a failure tells a reader more than its segment does."""

from collections import defaultdict
from collections.abc import Iterable

from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings


def numbers_by_file(ranges: Iterable[LineRange], findings: Findings) -> dict[str, set[int]]:
    """Of the lines whose text is known."""
    numbers: dict[str, set[int]] = defaultdict(set)
    for lines in ranges:
        last = min(lines.last, len(findings.sources.get(lines.file, ())))
        numbers[lines.file].update(range(max(lines.first, 1), last + 1))
    return numbers


def is_narrowed(finding: Finding, findings: Findings) -> bool:
    """Whether the light cone leaves out more than blank lines and comments.

    Suspects say more than it does.
    """
    if finding.verdict != "fail" or finding.suspects or not finding.light_cone:
        return False
    cone = numbers_by_file(finding.light_cone, findings)
    return any(
        findings.sources[file][number - 1].partition("//")[0].strip()
        for file, numbers in numbers_by_file(finding.segment, findings).items()
        for number in numbers - cone[file]
    )
