"""The results that `report` is given, as the files that the readers take."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

from qasmproq.api import values
from qasmproq.diagnostics import SourceFile
from qasmproq.foreign_objects import is_a
from qasmproq.workflows.reading import read_results

# Paths, counts, shots, or a result of an SDK, whose classes cannot be named without importing it.
Results = Any

_WANTED = "a result from Qiskit, Braket or Cirq, a dict of counts, or the path of a file"
_SHOT = re.compile("[01][01 ]*|0x[0-9a-f]+")


def result_files(results: Results, name: str) -> list[SourceFile]:
    """`name` is that of the argument."""
    from qasmproq.results.readers.objects import document_of, is_result

    if waiting := next((m for m in ("result", "results") if _has_method(results, m)), None):
        raise values.bad_value(name, results, f"what its method `{waiting}()` returns")
    if is_a(results, "qiskit.QuantumCircuit"):
        raise values.bad_value(name, results, "the result of running it")
    with values.reading(name, results, _WANTED):
        if results is None:
            raise TypeError
        if isinstance(results, str | os.PathLike):
            return read_results(values.paths(results))
        if not (is_result(results) or isinstance(results, Mapping)):
            results = values.items(values.without_numpy(results))
            # The first item tells, as a list of shots may be long.
            if not results or _is_path(results[0]):
                return read_results(values.paths(results))
        return [SourceFile(f"<{name}>", json.dumps(document_of(results)))]


def _has_method(value: object, name: str) -> bool:
    return callable(getattr(value, name, None))


def _is_path(item: object) -> bool:
    if isinstance(item, str):
        return not _SHOT.fullmatch(item) or os.path.lexists(item)
    return isinstance(item, os.PathLike)
