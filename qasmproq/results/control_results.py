"""Reading the results of a control program, which has the bits of the program that it is for."""

from collections.abc import Sequence
from dataclasses import replace

from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.results.noise.forecast import has_control
from qasmproq.results.readers.matching import read_samples
from qasmproq.results.shots import Sample
from qasmproq.settings import ReportSettings

_RUN_THE_CONTROL = "give --control the results of the file that --control wrote when compiling"


def read_control(
    samples: Sequence[Sample],
    results: Sequence[SourceFile],
    control: Sequence[SourceFile],
    settings: ReportSettings,
    diagnostics: Diagnostics,
) -> list[Sample]:
    """One sample for each of the program's `samples`, which were read from `results`."""
    programs = [replace(sample.program, is_control=True) for sample in samples]
    if not any(has_control(a) for program in programs for a in program.manifest.assertions):
        hint = "compile with `--device FILE --control control.qasm`, and run both programs"
        raise error(None, f"{programs[0].file.name} was compiled without a control", hint)
    if settings.noise:
        message = "--control scales the predicted noise, which --noise replaces"
        raise error(None, message, "drop one of the two")
    paths = {file.path.resolve() for file in results if file.path}
    for file in control:
        if file.path and file.path.resolve() in paths:
            message = f"{file.name} is given for both the program and its control"
            raise error(None, message, _RUN_THE_CONTROL)
    controls = read_samples(programs, control, diagnostics)
    # The program's own failures would pass for noise.
    if any(_has_own_bits_set(sample) for sample in controls):
        message = "the control's results have outcomes in bits that a control never measures"
        diagnostics.warn(None, message, _RUN_THE_CONTROL)
    elif any(
        len(a.counts) > 1 and a.counts == b.counts for a, b in zip(samples, controls, strict=True)
    ):
        diagnostics.warn(None, "the control's counts are the program's own", _RUN_THE_CONTROL)
    return controls


def _has_own_bits_set(sample: Sample) -> bool:
    registers = sample.program.manifest.registers
    return any(
        "1" in bits[: len(bits) - register.added]
        for shot in sample.counts
        for register, bits in zip(registers, shot, strict=True)
        if register.kind != "alias"
    )
