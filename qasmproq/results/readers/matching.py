"""Giving each program its results."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from qasmproq.diagnostics import Diagnostics, SourceFile, did_you_mean, error
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.readers.context import ReadContext, shown
from qasmproq.results.readers.documents import is_document, read_document
from qasmproq.results.readers.forms import count_shots
from qasmproq.results.readers.limits import MAX_SHOTS, check_length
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
    for file in results:
        with diagnostics.collecting():
            check_length(file)
            document = read_document(file) if is_document(file.text) else None
            for sample, part in _matched(samples, file, document, len(results)):
                context = ReadContext(file, sample.program, diagnostics)
                sample.counts.update(
                    count_shots(read_table(context) if document is None else part, context)
                )
                if sample.counts.total() > MAX_SHOTS:
                    raise context.error(f"the counts add up to more than {MAX_SHOTS:.0e} shots")
    diagnostics.raise_errors()
    return samples


def _matched(
    samples: list[Sample], file: SourceFile, document: Any, file_count: int
) -> list[tuple[Sample, Any]]:
    """Each sample that the file has results for, with its part of the document."""
    if samples[0].program.manifest.method != "slices":
        return [(samples[0], document)]
    slices = {sample.program.manifest.assertions[0].name: sample for sample in samples}
    keys = list(document) if isinstance(document, dict) else []
    strangers = [key for key in keys if key not in slices]
    if keys and not strangers:
        return [(slices[key], document[key]) for key in keys]
    if named := _named_by(file, slices):
        return [(named, document)]
    if len(strangers) < len(keys):
        hint = (
            did_you_mean(strangers[0][:_LONGEST_COMPARED], slices)
            or f"they are {shown(', '.join(slices))}"
        )
        raise error(None, f"{file.name}: there is no slice {shown(strangers[0])}", hint)
    # Among several files, one with another name may belong to a slice that was not given.
    if len(samples) == file_count == 1:
        return [(samples[0], document)]
    example = next(iter(slices))
    hint = f"name the file after its slice, as in {example}.json, or key its results by slice name"
    raise error(None, f"{file.name} matches none of the slices {shown(', '.join(slices))}", hint)


def _named_by(file: SourceFile, slices: Mapping[str, Sample]) -> Sample | None:
    stem = PurePath(file.name).stem
    names = [n for n in slices if stem.startswith(n) and not _LONGER_NAME.match(stem, len(n))]
    if not names:
        return None
    name = max(names, key=len)
    number = _NUMBERED.match(stem, len(name))
    if number and (iteration := f"{name}.{number[1]}") in slices:
        message = f"{file.name} could be a run of `{name}`, or of its iteration `{iteration}`"
        raise error(None, message, f"start its name with {iteration}, or with {name}-run")
    return slices[name]
