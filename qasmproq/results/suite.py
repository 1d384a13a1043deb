"""What a run of several files says. The formats only present this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from qasmproq.diagnostics import Diagnostic
from qasmproq.results.findings import Finding, Findings, Verdict

WORST_FIRST = ("error", "fail", "inconclusive", "pass")


@dataclass(frozen=True)
class FileResult:
    """`findings` is None if the file could not be run, and then `diagnostics` has the errors.

    `path`, and the names of files in `findings`, count from the working folder.
    """

    path: str
    findings: Findings | None
    diagnostics: tuple[Diagnostic, ...]

    def verdict(self, strict: bool = False) -> Verdict | Literal["error"]:
        if self.findings is None:
            return "error"
        return "fail" if strict and self.findings.verdict != "pass" else self.findings.verdict

    @property
    def first_error(self) -> Diagnostic:
        return next(each for each in self.diagnostics if each.severity == "error")

    @property
    def messages(self) -> str:
        return "\n".join(map(str, self.diagnostics))


@dataclass(frozen=True)
class Suite:
    """`skipped` are the paths in its folders that are no programs with assertions."""

    files: tuple[FileResult, ...]
    skipped: tuple[str, ...] = ()

    def verdict(self, strict: bool = False) -> Verdict | Literal["error"]:
        verdicts = (file.verdict(strict) for file in self.files)
        return min(verdicts, key=WORST_FIRST.index)

    @property
    def runs(self) -> Iterator[Findings]:
        return (file.findings for file in self.files if file.findings)

    @property
    def assertions(self) -> Iterator[Finding]:
        return (finding for findings in self.runs for finding in findings.assertions)

    @property
    def seed(self) -> int | None:
        """The files share it, but one that leaves nothing to chance has none."""
        return next((findings.seed for findings in self.runs if findings.seed is not None), None)
