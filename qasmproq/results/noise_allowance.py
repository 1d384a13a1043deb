from collections.abc import Sequence
from pathlib import Path

from qasmproq.diagnostics import Diagnostics
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.noise import Noise


def noise_allowances(
    program: CompiledFile, noise: Noise, include_paths: Sequence[Path], diagnostics: Diagnostics
) -> dict[str, float]:
    """By assertion name, the failure rate that noise alone could explain."""
    raise NotImplementedError
