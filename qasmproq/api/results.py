"""The results that `report` is given, as the files that the readers take."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, cast

from qasmproq.api.options import PathName, paths_of
from qasmproq.diagnostics import SourceFile
from qasmproq.workflows.reading import read_results

Results = PathName | Iterable[PathName] | Mapping[str, Any] | list[Mapping[str, Any]]


def result_files(results: Results, name: str) -> list[SourceFile]:
    match results:
        case Mapping() | [Mapping(), *_]:
            return [SourceFile(name, json.dumps(_plain(results)))]
    return read_results(paths_of(cast(PathName | Iterable[PathName], results)))


def _plain(results: Any) -> Any:
    """An SDK's counts in the types that JSON has. pytket's keys are tuples of numpy's integers."""
    if isinstance(results, Mapping):
        keys = (
            str(tuple(map(int, key))) if isinstance(key, tuple) else str(key) for key in results
        )
        return dict(zip(keys, map(_plain, results.values()), strict=True))
    if isinstance(results, list | tuple):
        return list(map(_plain, results))
    if hasattr(results, "tolist"):
        return results.tolist()
    return results if isinstance(results, int | float | None) else str(results)
