"""The hooks that are registered when --proq is given."""

import os
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from qasmproq.diagnostics import printable
from qasmproq.pytest_plugin.nodes import INCONCLUSIVE, QasmAssertion, QasmFile, Runs
from qasmproq.pytest_plugin.options import SEED_KEY, settings_from
from qasmproq.results.paths import shown_path
from qasmproq.workflows.suite.walking import is_program

# pytest-xdist's other ways to share out tests keep a file together, or are meant to repeat it.
_SPLITTING_MODES = ("load", "loadgroup", "worksteal")


class Plugin:
    def __init__(self, config: pytest.Config) -> None:
        self._runs = Runs(*settings_from(config))
        config.addinivalue_line("markers", "proq: an assertion in an OpenQASM file")

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> QasmFile | None:
        if not is_program(file_path):
            return None
        return QasmFile.from_parent(parent, path=file_path, runs=self._runs)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(
        self, session: pytest.Session, items: list[pytest.Item]
    ) -> None:
        """A file that another includes is tested as part of that, unless it was named."""
        files = {item.file for item in items if isinstance(item, QasmAssertion)}
        included = {path for file in files for path in file.contents.included}
        parts = {
            file
            for file in files
            if os.path.realpath(file.path) in included and not session.isinitpath(file.path)
        }
        if parts:
            session.config.hook.pytest_deselected(items=[i for i in items if i.parent in parts])
            items[:] = [item for item in items if item.parent not in parts]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        """A skip would be placed in this plug-in's source."""
        report = yield
        if isinstance(item, QasmAssertion) and isinstance(report.longrepr, tuple):
            path, line, _ = item.reportinfo()
            report.longrepr = shown_path(path), line + 1, report.longrepr[2]
        return report

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        """Even with -q, which hides a header and the reasons for skips."""
        for report in terminalreporter.stats.get("skipped", ()):
            path, line, reason = report.longrepr
            reason = reason.removeprefix("Skipped: ")
            if "proq" in report.keywords and reason.startswith(INCONCLUSIVE):
                name = report.nodeid.rpartition("::")[2]
                text = printable(f"{path}:{line}: {name} is {reason}")
                terminalreporter.write_line(text, yellow=True)
        run = self._runs.run
        is_random = not run.exact or run.inputs or run.values_file
        if is_random and not terminalreporter.config.option.collectonly:
            terminalreporter.write_line(f"qasmproq: --proq-seed={run.seed} repeats this run")

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[SEED_KEY] = self._runs.run.seed

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_make_scheduler(self, config: pytest.Config, log: object) -> object | None:
        if config.getoption("dist") not in _SPLITTING_MODES:
            return None
        from qasmproq.pytest_plugin.scheduling import WholePrograms

        return WholePrograms(config, log)
