"""The collector of a program, and the test of one of its assertions."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import pytest

from qasmproq.pytest_plugin.options import respelt, with_own_flags
from qasmproq.results.findings import Bounds, Findings
from qasmproq.results.formats.rendering import render
from qasmproq.results.formats.text_details import headline
from qasmproq.results.paths import shown_path
from qasmproq.results.suite import FileResult
from qasmproq.settings import RunSettings, Settings
from qasmproq.workflows.suite.contents import Contents, contents_of
from qasmproq.workflows.suite.one_file import Job, run_file

INCONCLUSIVE = "inconclusive: "

# The one test of a file whose errors hide all its assertions.
_BROKEN = "error"


class Runs:
    """Runs each file once, when the first of its tests asks."""

    def __init__(self, settings: Settings, run: RunSettings) -> None:
        self.settings, self.run = settings, run
        self._results: dict[Path, FileResult] = {}

    def result_of(self, path: Path) -> FileResult:
        if path not in self._results:
            result = self._results[path] = run_file(Job(path, self.settings, self.run)).result
            for each in result.diagnostics if result.findings else ():
                if each.severity == "warning":
                    line = each.span.line if each.span else 1
                    file = each.span.file.name if each.span else result.path
                    text = str(with_own_flags(each))
                    warnings.warn_explicit(text, UserWarning, file, line)
        return self._results[path]


class QasmFile(pytest.File):
    def __init__(self, *, runs: Runs, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.runs, self.contents = runs, Contents(self.path)

    def collect(self) -> Iterator["QasmAssertion"]:
        """An error here would stop the whole session, so a bad file fails in its tests."""
        contents = contents_of(Path(shown_path(self.path)), self.runs.settings.include_paths)
        self.contents = contents
        for doubt in contents.doubts:
            self.warn(UserWarning(str(with_own_flags(doubt))))
        if contents.is_worth_running:
            for name, (path, line) in (contents.tests or {_BROKEN: (self.path, 1)}).items():
                place = path.absolute(), line
                yield QasmAssertion.from_parent(self, name=name, file=self, place=place)


class QasmAssertion(pytest.Item):
    def __init__(self, *, file: QasmFile, place: tuple[Path, int], **arguments: Any) -> None:
        super().__init__(**arguments)
        self.file, self._place = file, place
        self._headline: tuple[str, int, str] | None = None
        self.add_marker("proq")

    def reportinfo(self) -> tuple[Path, int, str]:
        path, line = self._place
        return path, line - 1, f"{self.file.name}::{self.name}"

    def runtest(self) -> None:
        result = self.file.runs.result_of(self.path)
        if result.findings is None:
            self._fail_with_errors(result)
        own = self._own(result.findings)
        if own.verdict == "pass":
            return
        worst = next((each for each in own.assertions if each.verdict == own.verdict), None)
        message = headline(worst, own) if worst else "not tested; no run reaches it"
        if own.verdict == "inconclusive":
            message = INCONCLUSIVE + message
            if not self.config.getoption("proq_strict"):
                pytest.skip(message)
        self._fail(render(own, "text").rstrip() if worst else message, *self._place, message)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        """The short summary, `--tb=line` and JUnit get one line, and a place in the program."""
        failure = super().repr_failure(excinfo, style)
        if self._headline and (crash := getattr(failure, "reprcrash", None)):
            crash.path, crash.lineno, crash.message = self._headline
        return failure

    def _own(self, findings: Findings) -> Findings:
        """An `expect` in an unrolled loop has a finding for each iteration."""
        own = (
            replace(each, rerun=each.rerun and respelt(each.rerun))
            for each in findings.assertions
            if each.name.partition(".")[0] == self.name
        )
        return replace(findings, assertions=tuple(own), counts={}, bounds=Bounds())

    def _fail_with_errors(self, result: FileResult) -> NoReturn:
        result = replace(result, diagnostics=tuple(map(with_own_flags, result.diagnostics)))
        fault = result.first_error
        span = fault.span
        path, line = (Path(span.file.name), span.line) if span else self._place
        self._fail(result.messages, path, line, f"error: {fault.message}")

    def _fail(self, text: str, path: Path, line: int, message: str) -> NoReturn:
        self._headline = shown_path(path), line, message
        pytest.fail(text, pytrace=False)
