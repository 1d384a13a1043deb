"""For a program that was exported from a circuit, the instructions behind a report's lines."""

from dataclasses import replace

from qasmproq.results.findings import Finding, Findings, Suspect
from qasmproq.source.instruction_notes import instructions_of


def with_instructions(findings: Findings) -> Findings:
    return replace(findings, assertions=tuple(_placed(f, findings) for f in findings.assertions))


def _placed(finding: Finding, findings: Findings) -> Finding:
    def noted_at(file: str, line: int) -> list[int]:
        source = findings.sources.get(file, [])
        return instructions_of(source[line - 1]) if 0 < line <= len(source) else []

    if not (own := noted_at(finding.file, finding.line)):
        return finding
    lines = ((each.file, n) for each in finding.segment for n in range(each.first, each.last + 1))
    # A line with several instructions is in a gate's definition, and the calls have their own.
    segment = {found[0] for place in lines if len(found := noted_at(*place)) == 1}

    def placed(suspect: Suspect) -> Suspect:
        found = noted_at(suspect.file, suspect.line)
        return replace(suspect, instruction=min(segment.intersection(found) or found, default=None))

    return replace(
        finding,
        instruction=own[0],
        instructions=tuple(sorted(segment)),
        suspects=tuple(map(placed, finding.suspects)),
    )
