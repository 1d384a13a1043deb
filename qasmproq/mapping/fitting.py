"""The steps that fit one program and its checks to a device, in order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostic, Diagnostics
from qasmproq.manifest import BitRange, Register
from qasmproq.mapping.capabilities import within_capabilities
from qasmproq.mapping.check_placement import CheckPlacer, occupied_by
from qasmproq.mapping.check_text import CheckText
from qasmproq.mapping.conditions import with_branches
from qasmproq.mapping.coupling import Graph, check_physical_qubits, coupling_graph
from qasmproq.mapping.guarded_visits import final_holders, returned, with_plain_visits
from qasmproq.mapping.kept_program import KeptProgram
from qasmproq.mapping.native_text import Block, NativeText
from qasmproq.mapping.obstacles import obstacles
from qasmproq.mapping.open_calls import with_calls_around_visits
from qasmproq.mapping.operations import FlatProgram, Read, Routed, Visit
from qasmproq.mapping.rewritten_program import (
    AddedBits,
    input_declarations,
    program_text,
    warn_of_dropped_lines,
    with_device_registers,
)
from qasmproq.observer import Observer
from qasmproq.output.draft import Draft
from qasmproq.output.names import Names
from qasmproq.output.own_bits import check_from_results
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.targets.target import Target


@dataclass(frozen=True)
class Fitted:
    """`qasm` has no manifest yet. `checks` are in the order in which they run."""

    qasm: str
    registers: tuple[Register, ...]
    checks: Sequence[CheckText]


@dataclass(frozen=True)
class Fitter:
    device: Device
    target: Target
    settings: Settings
    observer: Observer
    diagnostics: Diagnostics

    def fitted(self, program: Program, flat: FlatProgram) -> Fitted:
        """`flat` is what `program` does. For a slice, it ends with the only visit."""
        flat = with_plain_visits(flat, self.device, self.settings, self.diagnostics)
        flat = with_calls_around_visits(flat)
        if not flat.is_physical:
            if self.settings.aux:
                self.diagnostics.warn(None, "--aux is ignored, because the qubits are virtual")
            return replace(self, settings=replace(self.settings, aux=()))._rewritten(program, flat)
        check_physical_qubits(flat, self.device, self.diagnostics)
        self.diagnostics.raise_errors()
        obstacle = next(obstacles(program, flat, self.device), None)
        if obstacle is None:
            return self._kept(program, flat)
        span, what = obstacle
        message = f"{self.device.name} does not take {what}, so the program is written anew"
        hint = "its qubits stay where they are; to keep its text too, change this line"
        fitted = self._rewritten(program, flat)
        self.diagnostics.add(Diagnostic("note", message, span, hint))
        return fitted

    def _rewritten(self, program: Program, flat: FlatProgram) -> Fitted:
        # It loads Qiskit, which a program that keeps its text does without.
        from qasmproq.mapping.layout import laid_out

        device, log = self.device, self.diagnostics
        warn_of_dropped_lines(program, log)
        inputs = input_declarations(program, device)
        flat = with_branches(with_device_registers(self._runnable(flat), device, log))
        routed = laid_out(flat, device, self._graph, self.settings, self.observer)
        bits = AddedBits(flat, device, Names(program, Diagnostics()))
        texts = list(self._texts(routed, lambda visit, name, count: bits.take(name, count)))
        late: list[Read] = []
        if not device.can_measure_mid_circuit:
            late = sorted((each for each in routed if isinstance(each, Read)), key=lambda r: r.bits)
            routed = [each for each in routed if not isinstance(each, Read)]
        blocks = (Block(text.qubits, text.here(text.check.visit.tests)) for text in texts)
        gates = self._text.lines(next(blocks) if isinstance(o, Visit) else o for o in routed)
        last = [*self._text.lines(late), *(line for text in texts for line in text.last)]
        qasm = program_text(device, inputs, bits.registers, gates, last)
        return Fitted(qasm, tuple(bits.registers), texts)

    def _kept(self, program: Program, flat: FlatProgram) -> Fitted:
        kept = KeptProgram(Draft(program, self.target, self.settings, self.diagnostics), flat)
        texts = list(self._texts(with_branches(self._runnable(flat)).operations, kept.take_bits))
        return Fitted(kept.with_checks(texts), kept.draft.registers, texts)

    def _runnable(self, flat: FlatProgram) -> FlatProgram:
        runnable = within_capabilities(flat, self.device, self.diagnostics)
        if self.settings.method != "slices" or runnable.visits[-1].is_judged_from_results:
            return runnable
        # The program's results that were left for last are of no use in a slice.
        end = runnable.operations.index(runnable.visits[-1])
        return replace(runnable, operations=runnable.operations[: end + 1])

    def _texts(
        self, routed: Sequence[Routed], take_bits: Callable[[Visit, str, int], BitRange]
    ) -> Iterator[CheckText]:
        visits = [operation for operation in routed if isinstance(operation, Visit)]
        placer = CheckPlacer(self._graph, self.settings, self.observer)
        holders = final_holders(routed)
        for check in placer.checks(visits, occupied_by(routed)):
            visit = check.visit
            if (dependence := visit.site.dependence) and visit.is_judged_from_results:
                judged = check_from_results(
                    dependence, 0, partial(returned, visit, holders=holders)
                )
                yield CheckText(
                    replace(check, accept=judged.accept),
                    judged.flags,
                    None,
                    self._text,
                    judged.own_bits,
                )
                continue
            flags = take_bits(visit, f"proq_{visit.site.name}", check.flags)
            ran = take_bits(visit, f"proqran_{visit.site.name}", 1) if visit.tests else None
            yield CheckText(check, (flags,), ran, self._text)

    @cached_property
    def _graph(self) -> Graph:
        return coupling_graph(self.device)

    @cached_property
    def _text(self) -> NativeText:
        return NativeText(self.device)
