"""Giving each program its results."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

from qasmproq.diagnostics import Diagnostics, SourceFile, did_you_mean, error
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.readers import braket, braket_sets
from qasmproq.results.readers.context import ReadContext, Work, guarded, shown
from qasmproq.results.readers.documents import is_document, read_document
from qasmproq.results.readers.forms import count_shots, runs_in
from qasmproq.results.readers.job_descriptions import describes_a_job
from qasmproq.results.readers.limits import MAX_SHOTS, check_length
from qasmproq.results.readers.runs import Run, warn_if_unlike
from qasmproq.results.readers.tables import read_table
from qasmproq.results.shots import Sample

# After a slice's name, these would make it another name: `A10` is not `A1`, nor `a.2` `a`.
_LONGER_NAME = re.compile(r"[^\W_]|\.[0-9]+(?![^\W_])")
_NUMBERED = re.compile(r"[-_ ]([0-9]+)(?![^\W_])")
# Looking for a like name takes quadratic time.
_LONGEST_COMPARED = 100


def read_samples(
    programs: Sequence[CompiledFile], results: Sequence[SourceFile], diagnostics: Diagnostics
) -> list[Sample]:
    """One sample for each program, in their order, with all its results added up."""
    samples = [Sample(program, Counter()) for program in programs]
    files = braket_sets.gathered([file for file in results if not describes_a_job(file, programs)])
    if results and not files:
        message = f"{results[0].name} describes a job, and holds none of its results"
        raise error(None, message, "give the job's result file, or the whole download")
    work: dict[Path | None, Work] = defaultdict(Work)
    added: dict[CompiledFile, list[tuple[ReadContext, str | None]]] = defaultdict(list)
    for file, document in files:
        with diagnostics.collecting():
            check_length(file)
            if document is None and is_document(file.text):
                document = read_document(file)
            with guarded(file):
                matches = _matched(samples, file, document, len(files))
            for sample, runs in matches:
                context = ReadContext(file, sample.program, diagnostics, work[file.path])
                runs = runs_in(read_table(context)) if document is None else runs
                sample.counts.update(count_shots(runs, context))
                if sample.counts.total() > MAX_SHOTS:
                    raise context.error(f"the counts add up to more than {MAX_SHOTS:.0e} shots")
                added[sample.program] += ((context, run.inputs) for run in runs)
    diagnostics.raise_errors()
    for origins in added.values():
        warn_if_unlike(origins)
    return samples


def _matched(
    samples: list[Sample], file: SourceFile, document: Any, file_count: int
) -> list[tuple[Sample, list[Run]]]:
    """Each sample that the file has results for, with its runs."""
    if samples[0].program.manifest.method != "slices":
        return [(samples[0], runs_in(document))]
    slices = {sample.program.manifest.assertions[0].name: sample for sample in samples}
    keys = list(document) if isinstance(document, dict) else []
    strangers = [key for key in keys if key not in slices]
    if keys and not strangers:
        return [(slices[key], runs_in(document[key])) for key in keys]
    runs = runs_in(document)
    named = _named_by(file.name, slices)
    if (not named or len(runs) > 1) and (owned := _by_content(runs, slices)):
        return owned
    if named := named or (_named_by(str(file.path), slices) if file.path else None):
        return [(named, runs)]
    if len(strangers) < len(keys):
        hint = (
            did_you_mean(strangers[0][:_LONGEST_COMPARED], slices)
            or f"they are {shown(', '.join(slices))}"
        )
        raise error(None, f"{file.name}: there is no slice {shown(strangers[0])}", hint)
    # Among several files, one with another name may belong to a slice that was not given.
    if len(samples) == file_count == 1:
        return [(samples[0], runs)]
    example = next(iter(slices))
    hint = f"name the file after its slice, as in {example}.json, or key its results by slice name"
    raise error(None, f"{file.name} matches none of the slices {shown(', '.join(slices))}", hint)


def _by_content(runs: list[Run], slices: Mapping[str, Sample]) -> list[tuple[Sample, list[Run]]]:
    """Where each run quotes a slice of its own, or names flag registers that only that one has."""
    if len(runs) > len(slices):
        return []
    flags = {name: _flag_registers(sample.program) for name, sample in slices.items()}
    owned: dict[str, Run] = {}
    for run in runs:
        if run.source:
            owners = [name for name, s in slices.items() if braket.quotes(run.source, s.program)]
        else:
            owners = [name for name, own in flags.items() if own and own <= set(run.registers)]
        if len(owners) != 1 or owned.setdefault(owners[0], run) is not run:
            return []
    return [(slices[name], [run]) for name, run in owned.items()]


def _flag_registers(program: CompiledFile) -> set[str]:
    (check,) = program.manifest.assertions[0].checks
    return set() if check.from_results else {bits.register for bits in check.flags}


def _named_by(file_name: str, slices: Mapping[str, Sample]) -> Sample | None:
    stem = PurePath(file_name).stem
    names = [n for n in slices if stem.startswith(n) and not _LONGER_NAME.match(stem, len(n))]
    if not names:
        return None
    name = max(names, key=len)
    number = _NUMBERED.match(stem, len(name))
    if number and (iteration := f"{name}.{number[1]}") in slices:
        message = f"{file_name} could be a run of `{name}`, or of its iteration `{iteration}`"
        raise error(None, message, f"start its name with {iteration}, or with {name}-run")
    return slices[name]
