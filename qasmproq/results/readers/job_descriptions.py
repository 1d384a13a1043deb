"""Files that say what a job ran, such as the `job-ID-info.json` beside the result from IBM."""

from collections.abc import Sequence
from pathlib import PurePath

from qasmproq.diagnostics import ProqError, SourceFile
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.readers.documents import is_document, read_document
from qasmproq.results.readers.limits import check_length

_JOB_KEYS = {"backend", "created", "id", "job_id", "params", "program", "state", "status"}
_SHOT_WORDS = ("count", "data", "histogram", "measure", "memory", "probabilit", "result", "shots")


def describes_a_job(file: SourceFile, programs: Sequence[CompiledFile]) -> bool:
    """False for a file that could hold shots too, so that none are passed over in silence."""
    is_named_so = PurePath(file.name).stem.lower().endswith("info")
    if not (is_named_so or '"backend"' in file.text) or not is_document(file.text):
        return False
    try:
        check_length(file)
        document = read_document(file)
    except ProqError:
        return False
    if not isinstance(document, dict):
        return False
    manifests = [program.manifest for program in programs]
    names = {r.name for m in manifests for r in m.registers}
    names |= {assertion.name for m in manifests for assertion in m.assertions}
    for key, value in document.items():
        is_for_shots = key in names or key.lower().startswith(_SHOT_WORDS)
        if not key.isidentifier() or (is_for_shots and isinstance(value, dict | list)):
            return False
    keys = document.keys() & _JOB_KEYS
    return bool(keys) if is_named_so else {"backend", "id"} <= keys
