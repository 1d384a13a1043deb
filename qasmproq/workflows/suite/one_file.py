"""Running one file of several, so that no fault of it stops the others."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from qasmproq.diagnostics import Diagnostic, ProqError, error
from qasmproq.observer import Observer
from qasmproq.results.paths import from_working_folder, shown_path
from qasmproq.results.suite import FileResult
from qasmproq.settings import RunSettings, Settings
from qasmproq.source.decoding import read_file

# Threads that spin while they wait would take the cores from the other workers. This does not
# depend on how many there are, so neither does the rounding of a sum.
_SHARING_CORES = {"OPENBLAS_NUM_THREADS": "1", "OMP_WAIT_POLICY": "PASSIVE"}


@dataclass(frozen=True)
class Job:
    path: Path
    settings: Settings
    run: RunSettings
    wants_stats: bool = False
    # A worker is kept, so it may have started elsewhere.
    working_folder: Path = field(default_factory=Path.cwd)


@dataclass(frozen=True)
class Outcome:
    """`inputs` are the files that were read, and `stats` is the table of --stats."""

    result: FileResult
    inputs: tuple[Path, ...] = ()
    stats: str | None = None

    @classmethod
    def of_failure(cls, job: Job, failure: ProqError) -> "Outcome":
        return cls(FileResult(shown_path(job.path), None, failure.diagnostics))


def run_file(job: Job) -> Outcome:
    from qasmproq.workflows.run import run_source
    from qasmproq.workflows.stats import stats

    path = shown_path(job.path)
    try:
        source = read_file(Path(path))
        judgement, compilation = run_source(source, job.settings, job.run, Observer())
    except ProqError as failure:
        return Outcome.of_failure(job, failure)
    except MemoryError:
        return Outcome.of_failure(job, error(None, "out of memory", "assert on fewer qubits"))
    result = FileResult(path, from_working_folder(judgement.findings), judgement.warnings)
    return Outcome(result, judgement.inputs, stats(compilation) if job.wants_stats else None)


def batches(job: Job) -> Iterator[Outcome]:
    """What a worker process calls."""
    os.chdir(job.working_folder)
    for name, value in _SHARING_CORES.items():
        os.environ.setdefault(name, value)
    try:
        yield run_file(job)
    except Exception as bug:
        hint = "this is a bug in qasmproq; run the file alone for the traceback"
        yield Outcome.of_failure(job, error(None, f"{type(bug).__name__}: {bug}", hint))


def attributed(result: FileResult) -> Iterator[Diagnostic]:
    """Among the messages of several files, one with no place must say whose it is."""
    for each in result.diagnostics:
        is_clear = each.span or result.path in each.message
        yield each if is_clear else replace(each, message=f"{result.path}: {each.message}")
