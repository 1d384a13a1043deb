from collections.abc import Callable, Mapping

from qasmproq.compiler.compilation import Compilation
from qasmproq.diagnostics import Diagnostics
from qasmproq.results.findings import Findings


def run_exactly(
    compilation: Compilation,
    inputs: Mapping[str, str],
    progress: Callable[[str], None],
    diagnostics: Diagnostics,
) -> Findings:
    raise NotImplementedError
