"""Braket's program sets: programs, each with an executable for every setting of its inputs."""

import posixpath
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

from qasmproq.diagnostics import SourceFile, error
from qasmproq.results.readers import braket
from qasmproq.results.readers.context import ReadContext, guarded, shown
from qasmproq.results.readers.documents import is_document, read_document
from qasmproq.results.readers.limits import check_length
from qasmproq.results.readers.runs import Run
from qasmproq.results.shots import Shot

_GIVE_IT_ALL = "give the task's whole folder from S3, or a zip of it"


def set_runs(result: dict[str, Any]) -> list[Run]:
    """The shots that were asked for are shared equally among the executables."""
    metadata, programs = result.get("taskMetadata") or {}, result["programResults"]
    listed = [program["executables"] for program in metadata.get("programMetadata", ())]
    executables = sum(map(len, listed or [program["executableResults"] for program in programs]))
    shots = metadata.get("requestedShots", 0) // max(executables, 1)
    return [run for program in programs for run in program_runs(program, shots)]


def program_runs(result: dict[str, Any], shots: int = 0) -> list[Run]:
    program, runs = result.get("source") or {}, []
    if isinstance(program, str):
        return [Run(_refuse_a_part)]
    source, inputs = program.get("source") or "", program.get("inputs") or {}
    for executable in result["executableResults"]:
        values = {name: column[executable["inputsIndex"]] for name, column in inputs.items()}
        stated = None if executable.get("measurements") else shots
        run = braket.run_of(executable, stated, source, values)
        if failure := executable.get("failureMetadata"):
            run = Run(partial(_left_out, failure), source=source, inputs=run.inputs)
        runs.append(run)
    return runs


def _refuse_a_part(context: ReadContext) -> Counter[Shot]:
    raise context.error("it is one part of a program set, and only names others", _GIVE_IT_ALL)


def _left_out(failure: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    reason = shown(failure.get("failureReason"))
    context.warn(f"an executable failed, and gave no shots: {reason}", "run it again")
    return Counter()


def gathered(files: Sequence[SourceFile]) -> list[tuple[SourceFile, Any]]:
    """Each file, with its document if it heads a program set, and without the parts of those.

    The service stores a set as many files, which name one another by relative paths.
    """
    by_name = {_normalised(file.name): file for file in files}
    heads, parts = {}, set[str]()

    def follow(link: Any, folder: str) -> Any:
        if not isinstance(link, str):
            return link
        name = _normalised(posixpath.join(folder, link))
        if name not in by_name or name in parts:
            fault = "twice" if name in parts else "as a part, but that file was not given"
            raise error(None, f"{file.name} names {shown(link)} {fault}", _GIVE_IT_ALL)
        parts.add(name)
        check_length(by_name[name])
        return read_document(by_name[name])

    for name, file in by_name.items():
        if '"programResults"' in file.text and is_document(file.text):
            check_length(file)
            document = read_document(file)
            with guarded(file):
                heads[name] = _inlined(document, posixpath.dirname(name), follow)
    named = ((_normalised(file.name), file) for file in files)
    return [(file, heads.get(name)) for name, file in named if name not in parts]


def _inlined(result: Any, folder: str, follow: Callable[[Any, str], Any]) -> Any:
    if not isinstance(result, dict) or "programResults" not in result:
        return result
    programs = []
    for link in result["programResults"]:
        program = follow(link, folder)
        own = posixpath.join(folder, posixpath.dirname(link)) if isinstance(link, str) else folder
        executables = [follow(executable, own) for executable in program["executableResults"]]
        source = follow(program.get("source"), own)
        programs.append({"source": source, "executableResults": executables})
    return {"programResults": programs, "taskMetadata": follow(result.get("taskMetadata"), folder)}


def _normalised(name: str) -> str:
    return posixpath.normpath(PurePath(name).as_posix())
