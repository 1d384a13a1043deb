"""Writing the output files for a device: the program, its checks and their predicted noise."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qasmproq.compiler.site import Site
from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.hardware.native_circuit import Bit
from qasmproq.hardware.prediction import Estimate, Flags, predict
from qasmproq.manifest import Assertion, Check
from qasmproq.mapping.check_text import CheckText
from qasmproq.mapping.fitting import Fitted, Fitter
from qasmproq.mapping.flattening import flatten
from qasmproq.mapping.native_reading import native_circuit
from qasmproq.mapping.operations import FlatProgram, Visit
from qasmproq.mapping.rewritten_program import program_text
from qasmproq.output.slices import cut_after
from qasmproq.output.writer import Output, Writer, echo, joined
from qasmproq.passes.cost import Cost
from qasmproq.passes.outcome_rule import Rule
from qasmproq.program.program import Program
from qasmproq.source.tree import LOOPS


@dataclass(frozen=True)
class DeviceWriter:
    """`writer` has all the sites, and makes the manifests."""

    writer: Writer
    fitter: Fitter

    def whole_program(self, sites: Sequence[Site], has_manifest: bool) -> Output:
        measuring = {site for site in sites if site.measures}
        kept = [o for o in self._flat.operations if not isinstance(o, Visit) or o.site in measuring]
        fitted = self.fitter.fitted(self.writer.program, replace(self._flat, operations=kept))
        if not has_manifest:
            return Output(fitted.qasm)
        return self._finished(fitted, self.fitter.settings.method, sites, first_stage=0)

    def slices(self, sites: Sequence[Site]) -> dict[str, Output]:
        """One for each time that the program comes to one of the sites."""
        fitter = replace(self.fitter, settings=replace(self.fitter.settings, method="slices"))
        outputs, times = {}, Counter[str]()
        for stage, visit in enumerate(self._flat.visits):
            if (site := visit.site) in sites:
                times[site.name] += 1
                name = replace(site, copy=times[site.name] - 1).slice_name
                fitted = fitter.fitted(*self._up_to(visit))
                outputs[name] = self._finished(fitted, "slices", [site], stage, name)
        for site in (site for site in sites if not times[site.name]):
            message = "this assertion never runs, so no slice can end with it"
            raise error(site.syntax.span, message, f"leave it out with --skip {site.name}")
        return outputs

    @cached_property
    def _flat(self) -> FlatProgram:
        return flatten(self.writer.program, self.writer.sites, self.writer.diagnostics)

    def _up_to(self, visit: Visit) -> tuple[Program, FlatProgram]:
        """Text that may be kept is cut as well."""
        program, flat = self.writer.program, self._flat
        if flat.is_physical and not visit.site.place.is_within(LOOPS | {"def"}):
            program, site = cut_after(program, visit.site)
            return program, flatten(program, [site], Diagnostics())
        before = flat.operations[: flat.operations.index(visit)]
        kept = [operation for operation in before if not isinstance(operation, Visit)]
        return program, replace(flat, operations=[*kept, visit])

    def _finished(
        self, fitted: Fitted, method: str, sites: Sequence[Site], first_stage: int, name: str = ""
    ) -> Output:
        device, texts = self.fitter.device, fitted.checks
        self.fitter.observer.progress("predicting the noise")
        noise = _predicted(fitted.qasm, texts, device)
        checks = [
            replace(_check(stage, text), noise=estimate.prediction())
            for stage, (text, estimate) in enumerate(zip(texts, noise, strict=True), first_stage)
        ]

        def with_manifest(qasm: str, checks: list[Check]) -> Output:
            assertions = list(self._assertions(sites, texts, checks))
            named = [replace(assertion, name=name or assertion.name) for assertion in assertions]
            return self.writer.with_manifest(qasm, method, fitted.registers, named, device.name)

        if not self.fitter.settings.control:
            return with_manifest(fitted.qasm, checks)
        qasm = _control_program(fitted, device)
        each = list(zip(checks, noise, _predicted(qasm, texts, device), strict=True))
        control = with_manifest(qasm, [_in_control(c, own) for c, _, own in each])
        checks = [
            c if c.from_results else replace(c, control_noise=own.as_control_of(main))
            for c, main, own in each
        ]
        return replace(with_manifest(fitted.qasm, checks), control=control.qasm)

    def _assertions(
        self, sites: Sequence[Site], texts: Sequence[CheckText], checks: Sequence[Check]
    ) -> Iterator[Assertion]:
        visits: dict[str, list[Assertion]] = defaultdict(list)
        for text, check in zip(texts, checks, strict=True):
            site = text.check.visit.site
            # The site of a slice's cut text is another object than the one that has the segment.
            own = self._sites[site.name, site.copy]
            visits[site.name].append(self.writer.described(own, text.cost, [check]))
        for name, site in {site.name: site for site in sites}.items():
            yield joined(visits[name]) if name in visits else self._unvisited(site)

    def _unvisited(self, site: Site) -> Assertion:
        if site.measures:
            self.writer.diagnostics.warn(site.syntax.span, "this assertion never runs")
        # A report takes a cost of no measurement to mean that every state passes.
        return self.writer.described(site, Cost(0, 0, int(site.measures), 0, 0), [])

    @cached_property
    def _sites(self) -> dict[tuple[str, int], Site]:
        return {(site.name, site.copy): site for site in self.writer.sites}


def _check(stage: int, text: CheckText) -> Check:
    visit = text.check.visit
    check = Check(
        stage, text.flags, text.ran, None if visit.site.expectation else text.check.accept
    )
    if visit.is_judged_from_results:
        return replace(check, own_bits=text.own_bits, from_results=True)
    return check


def _in_control(check: Check, noise: Estimate) -> Check:
    """A control measures none of the program's own bits, so it passes a condition on them."""
    if check.from_results:
        return replace(check, accept=Rule("all"), noise=None)
    return replace(check, noise=noise.prediction())


def _control_program(fitted: Fitted, device: Device) -> str:
    """It has the same bits as the program, so that one manifest reads the results of both."""
    gates = [
        line
        for text in fitted.checks
        for line in (f"// the control of {echo(text.check.visit.site)}", *text.rehearsal)
    ]
    last = [line for text in fitted.checks for line in text.last]
    return program_text(device, (), fitted.registers, gates, last)


def _predicted(qasm: str, texts: Sequence[CheckText], device: Device) -> list[Estimate]:
    """From the text as it is printed."""
    if not texts:
        return []
    program = Program.load(SourceFile("<compiled>", qasm), (), Diagnostics())
    flags = [
        Flags(
            tuple(Bit(r.register, r.first + i) for r in text.flags for i in range(r.count)),
            text.check.accept,
            is_sample=text.check.visit.site.expectation is not None,
            are_own=text.check.visit.is_judged_from_results,
        )
        for text in texts
    ]
    return predict(native_circuit(program, device), device, flags)
