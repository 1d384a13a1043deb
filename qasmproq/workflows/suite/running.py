"""The steps of `run` for several files, in order: find the programs, run each, and gather."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from qasmproq.diagnostics import Diagnostic, ProqError
from qasmproq.results.formats.figures import listed
from qasmproq.results.paths import shown_path
from qasmproq.results.suite import Suite
from qasmproq.settings import RunSettings, Settings
from qasmproq.workflows.judgement import SuiteJudgement
from qasmproq.workflows.suite.contents import Contents, contents_of
from qasmproq.workflows.suite.one_file import Job, attributed
from qasmproq.workflows.suite.pool import run_jobs
from qasmproq.workflows.suite.sharing import narrowed, refuse_unknown_names, shared
from qasmproq.workflows.suite.walking import programs_in


def run_suite(
    paths: Sequence[Path],
    settings: Settings,
    run: RunSettings,
    at_once: int | None,
    wants_stats: bool,
    progress: Callable[[str], None],
) -> SuiteJudgement:
    """`paths` are files and folders. Raises `ProqError` only if no file can be run."""
    run = shared(run, settings)
    found: dict[Contents, bool] = {}
    for path, is_named in _files(paths).items():
        progress(f"reading {path}")
        found[contents_of(path, settings.include_paths, is_named)] = is_named
    included = {path for contents in found for path in contents.included}
    programs = [
        contents
        for contents, is_named in found.items()
        if is_named
        or (contents.is_worth_running and os.path.realpath(contents.path) not in included)
    ]
    if programs:
        refuse_unknown_names(programs, settings, run)
    programs = [contents for contents in programs if _is_selected(contents, settings)]
    skipped = sorted(found.keys() - programs, key=lambda contents: contents.path)
    doubts = [doubt for contents in skipped for doubt in contents.doubts]
    if not programs:
        message = f"there is no .qasm file with an assertion to check in {listed(map(str, paths))}"
        hint = "add a line such as `#pragma proq assert q in |00>`, or use `qasmproq infer`"
        raise ProqError(*doubts, Diagnostic("error", message, hint=hint))

    jobs = [Job(each.path, narrowed(settings, each), run, wants_stats) for each in programs]
    outcomes = run_jobs(jobs, at_once, progress)
    results = tuple(outcome.result for outcome in outcomes)
    read = {*(contents.path for contents in found), *map(Path, included)}
    read.update(path for outcome in outcomes for path in outcome.inputs)
    return SuiteJudgement(
        Suite(results, tuple(shown_path(contents.path) for contents in skipped)),
        (*doubts, *(each for result in results for each in attributed(result))),
        tuple(filter(os.path.exists, read)),
        {outcome.result.path: outcome.stats for outcome in outcomes if outcome.stats},
    )


def _files(paths: Sequence[Path]) -> dict[Path, bool]:
    """Each file once, and whether it was named or only found in a folder."""
    files: dict[Path, bool] = {}
    spellings: dict[tuple[str, str], Path] = {}
    visited: set[str] = set()
    for given in paths:
        is_folder = os.path.isdir(given)  # noqa: PTH112
        for path in programs_in(given, visited) if is_folder else [given]:
            # A link to a file in another folder is another program, with other includes.
            place = os.path.realpath(path.parent), path.name
            spelling = spellings.setdefault(place, Path(shown_path(path)))
            files[spelling] = files.get(spelling) or not is_folder
    return files


def _is_selected(program: Contents, settings: Settings) -> bool:
    """False where --only or --skip leaves it nothing to check."""
    return program.is_broken or not program.tests or any(map(settings.selects, program.tests))
