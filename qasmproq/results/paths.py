"""Naming files so that an editor or a CI server can open them from the working folder."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings


def shown_path(path: Path) -> str:
    """An absolute path stays so if it is outside the working folder."""
    plain, real = Path(os.path.normpath(path)), os.path.realpath(path)
    if os.path.realpath(plain) != real:
        # After a link, `..` does not lead back.
        plain = Path(real)
    if plain.is_absolute():
        here = os.path.realpath(os.curdir)
        for spelling in (plain, Path(os.path.realpath(plain.parent), plain.name)):
            if spelling.is_relative_to(here):
                return spelling.relative_to(here).as_posix()
    return plain.as_posix()


def from_working_folder(findings: Findings) -> Findings:
    """With paths in the place of the names that count from the main file's folder."""
    shown = {name: shown_path(path) for name, path in findings.paths.items()}

    def renamed(name: str) -> str:
        return shown.get(name, name)

    def moved(ranges: Iterable[LineRange]) -> tuple[LineRange, ...]:
        return tuple(replace(lines, file=renamed(lines.file)) for lines in ranges)

    def placed(finding: Finding) -> Finding:
        return replace(
            finding,
            file=renamed(finding.file),
            segment=moved(finding.segment),
            light_cone=moved(finding.light_cone),
            suspects=tuple(replace(each, file=renamed(each.file)) for each in finding.suspects),
        )

    return replace(
        findings,
        source=renamed(findings.source),
        assertions=tuple(map(placed, findings.assertions)),
        sources={renamed(name): lines for name, lines in findings.sources.items()},
        paths={},
    )
