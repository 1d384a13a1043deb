from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.shots import Shot
from qasmproq.simulation.run_settings import RunSettings
from qasmproq.source.program import Program


def sample(
    compiled: CompiledFile,
    source: Program,
    include_paths: Sequence[Path],
    run: RunSettings,
    progress: Callable[[str], None],
) -> Counter[Shot]:
    """Simulate a compiled program. `source` is what it was compiled from, for placing errors."""
    raise NotImplementedError
