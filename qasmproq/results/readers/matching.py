from collections.abc import Sequence

from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.shots import Sample


def read_samples(
    programs: Sequence[CompiledFile], results: Sequence[SourceFile], diagnostics: Diagnostics
) -> list[Sample]:
    """One sample for each program, in their order, with all its results added up."""
    raise NotImplementedError
