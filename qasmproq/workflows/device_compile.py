"""The steps of `compile` that differ for a device: choosing the method, and writing for it."""

from collections.abc import Sequence

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Code, Diagnostic, Diagnostics, ProqError
from qasmproq.mapping.device_options import settings_to_try
from qasmproq.mapping.device_writer import DeviceWriter
from qasmproq.mapping.fitting import Fitter
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation, split_by_method
from qasmproq.output.writer import Writer, write_stripped
from qasmproq.program.program import Program
from qasmproq.settings import AUTO, Settings
from qasmproq.targets.target import Target
from qasmproq.workflows.noisy_checks import warn_of_noisy_checks

_WHY = {
    "inplace": "can measure mid-circuit",
    "ancilla": "cannot measure mid-circuit",
    "slices": "cannot measure mid-circuit, and has too few free qubits for --method ancilla",
}


def compile_for_device(
    program: Program,
    sites: list[Site],
    target: Target,
    settings: Settings,
    observer: Observer,
    diagnostics: Diagnostics,
) -> Compilation:
    """The result has no `inputs` and no `warnings` yet."""
    device = settings.device
    assert device
    *preferred, last = settings_to_try(device, settings)
    for chosen in (*preferred, last):
        own = Diagnostics()
        try:
            compilation = _compiled(program, sites, Fitter(device, target, chosen, observer, own))
            break
        except ProqError as failure:
            if chosen is last or not failure.has_code(Code.NEEDS_AUX):
                raise
    for diagnostic in own:
        diagnostics.add(diagnostic)
    if sites and settings.method == AUTO:
        message = f"using --method {chosen.method}, as {device.name} {_WHY[chosen.method]}"
        diagnostics.add(Diagnostic("note", message))
    for guess in device.guesses if sites else ():
        diagnostics.add(Diagnostic("note", f"{device.name}: {guess}"))
    warn_of_noisy_checks(compilation, device, diagnostics)
    return compilation


def _compiled(program: Program, sites: Sequence[Site], fitter: Fitter) -> Compilation:
    settings, log = fitter.settings, fitter.diagnostics
    whole, sliced = split_by_method(sites, settings, log)
    writer = DeviceWriter(Writer(program, whole + sliced, fitter.target, settings, log), fitter)
    if settings.method == "slices":
        output = write_stripped(program)
    else:
        output = writer.whole_program(whole, has_manifest=bool(sites) or settings.is_for_running)
    compiled = {*whole, *sliced}
    return Compilation(
        output, writer.slices(sliced), program, settings, [s for s in sites if s in compiled]
    )
