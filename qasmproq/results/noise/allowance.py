"""How often noise alone could make each assertion fail, from the compiled file and nothing else."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile, Span
from qasmproq.flow.trace import Taint, Trace
from qasmproq.noise_rates import Noise
from qasmproq.program.program import Program
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.noise.fault_ledger import FaultLedger
from qasmproq.results.noise.light_cones import ASSUMED_ROUNDS, LightCones
from qasmproq.results.source_places import in_source

_INSTEAD = "drop --noise, and give each assertion an `eps` that you have measured"


def noise_allowances(
    program: CompiledFile, noise: Noise, include_paths: Sequence[Path], diagnostics: Diagnostics
) -> dict[str, float]:
    """By assertion name, the failure rate that noise alone could explain.

    It is the sum of the error rates in the backward light cone of the assertion's flags, or 1 with
    a warning where that cannot be counted.
    """
    names = [assertion.name for assertion in program.manifest.assertions]
    if noise == Noise():
        return dict.fromkeys(names, 0.0)
    ledger, faults = FaultLedger(noise), Diagnostics()
    try:
        loaded = Program.load(program.file, include_paths, faults)
        faults.raise_errors()
        LightCones(loaded, program.manifest, ledger).walk(Trace())
    except ProqError as failure:
        cause = next(fault for fault in failure.diagnostics if fault.severity == "error")
        message = f"the effect of noise cannot be bounded: {cause.message}"
        diagnostics.warn(_written(cause.span, program), message, _INSTEAD)
        return dict.fromkeys(names, 1.0)
    for span, message, hint in _doubts(ledger):
        diagnostics.warn(_written(span, program), message, hint)
    return {name: ledger.rate(ledger.cones[name]) for name in names}


def _doubts(ledger: FaultLedger) -> Iterator[tuple[Span, str, str]]:
    def affected(faults: Taint) -> str:
        return ", ".join(name for name, cone in ledger.cones.items() if cone & faults)

    for span, faults in ledger.open_ended.items():
        if names := affected(faults):
            message = (
                f"the noise allowance of {names} has no bound, as the gates here cannot be counted"
            )
            yield span, message, _INSTEAD
    seen = set()
    for span, faults in ledger.guessed.items():
        is_loop = span.text.startswith("while")
        if (names := affected(faults)) and (is_loop or names not in seen):
            seen.add(names)
            guess = (
                f"as few as {ASSUMED_ROUNDS} rounds of this loop"
                if is_loop
                else "each unknown gate, such as this, as one"
            )
            message = f"the noise allowance of {names} is no bound: it counts {guess}"
            yield span, message, "if that is too few, noise may be called a failure; add to `eps`"


def _written(span: Span | None, program: CompiledFile) -> Span | None:
    sources = program.source_lines().items()
    files = {name: SourceFile(name, "\n".join(lines)) for name, lines in sources}
    return span and in_source(span, program, files)
