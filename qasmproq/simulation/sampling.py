"""Simulating a compiled program, on the first simulator that can."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import accumulate, pairwise
from pathlib import Path

from qasmproq.device import Device
from qasmproq.diagnostics import Code, Diagnostic, Diagnostics, ProqError, error
from qasmproq.flow.trace import wires_of
from qasmproq.hardware.native_circuit import Bit
from qasmproq.manifest import Register
from qasmproq.mapping.native_reading import native_circuit
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.shots import Shot
from qasmproq.results.source_places import in_source
from qasmproq.settings import RunSettings
from qasmproq.simulation.backends.job import Job
from qasmproq.simulation.backends.worker import in_worker
from qasmproq.simulation.circuit_builder import CircuitBuilder
from qasmproq.simulation.interpreter.shots import interpreted_batches
from qasmproq.simulation.lowering import FEW_PATHS, MANY_PATHS, Lowering
from qasmproq.simulation.on_device import device_batches
from qasmproq.simulation.sharing import shared_batches

Batches = Iterator[Counter[Shot]]


@dataclass(frozen=True)
class Sampler:
    """`source` is what the programs were compiled from, where their errors and warnings are put."""

    source: Program
    include_paths: Sequence[Path]
    progress: Callable[[str], None]
    diagnostics: Diagnostics

    def sample(
        self, compiled: CompiledFile, run: RunSettings, device: Device | None = None
    ) -> Counter[Shot]:
        self.progress("loading the program")
        inputs = bind_inputs(self.source, run.inputs)
        faults, warnings = Diagnostics(), Diagnostics()
        try:
            program = replace(
                Program.load(compiled.file, self.include_paths, faults), inputs=inputs
            )
            faults.raise_errors()
            registers = compiled.manifest.registers
            task = _Task(program, registers, run, self.progress, warnings)
            counts = task.counts_on(device) if device else task.counts()
        except ProqError as failure:
            raise ProqError(*(self._written(d, compiled) for d in failure.diagnostics)) from None
        for warning in warnings:
            self.diagnostics.add(self._written(warning, compiled))
        return counts

    def _written(self, diagnostic: Diagnostic, compiled: CompiledFile) -> Diagnostic:
        files = {self.source.portable_name(file): file.original for file in self.source.files}
        return replace(
            diagnostic, span=diagnostic.span and in_source(diagnostic.span, compiled, files)
        )


@dataclass
class _Task:
    program: Program
    registers: Sequence[Register]
    run: RunSettings
    progress: Callable[[str], None]
    warnings: Diagnostics

    def counts(self) -> Counter[Shot]:
        has_qdk = find_spec("qdk") is not None
        if self.run.backend == "qdk" and not has_qdk:
            hint = "install it with `pip install qdk`"
            raise error(None, "--backend qdk needs QDK, which is not installed", hint)
        if self.run.backend != "auto":
            return self._summed(self._on(self.run.backend, MANY_PATHS))
        with _ignoring(Code.NOT_LOADABLE):
            return self._summed(self._on("aer", FEW_PATHS))
        try:
            own = self.program, self.registers, self.run, self.warnings
            return self._summed(interpreted_batches(*own))
        except ProqError as failure:
            backends = ("aer", "qdk") if has_qdk else ("aer",)
            for backend in backends if failure.has_code(Code.TOO_WIDE) else ():
                with _ignoring(Code.NOT_LOADABLE, Code.TOO_WIDE):
                    return self._summed(self._on(backend, MANY_PATHS))
            raise

    def counts_on(self, device: Device) -> Counter[Shot]:
        """The program is written for this device."""
        sizes = [(r.size or 0) * r.has_bits for r in self.registers]
        bits = [
            Bit(r.name, i)
            for r, size in zip(self.registers, sizes, strict=True)
            for i in range(size)
        ]
        circuit = native_circuit(self.program, device)
        batches = device_batches(circuit, device, bits, self.run.shots, self.run.seed)
        return self._summed(_by_register(batch, sizes) for batch in batches)

    def _summed(self, batches: Batches) -> Counter[Shot]:
        counts: Counter[Shot] = Counter()
        self.progress("simulating")
        for batch in batches:
            counts.update(batch)
            self.progress(f"simulating: {counts.total():,} of {self.run.shots:,} shots done")
        return counts

    def _on(self, backend: str, most_paths: int) -> Batches:
        run, builder = self.run, CircuitBuilder(is_noisy=self.run.noise is not None)
        scope = self.program.body.end
        symbols = [scope.lookup(r.name) if r.has_bits else None for r in self.registers]
        lowering = Lowering(self.program, builder, most_paths, self.warnings)
        lowering.lower([symbol for symbol in symbols if symbol])
        layout = [[*map(builder.home, wires_of(symbol))] if symbol else [] for symbol in symbols]
        returned = [*(bit for bits in layout for bit in bits), *builder.traps]
        job = Job(builder.finished(returned), returned, run.shots, run.seed, run.noise)
        module = f"qasmproq.simulation.backends.{backend}_backend"
        may_share = (run.backend, backend) == ("auto", "aer") and not run.noise
        for batch in shared_batches(job) if may_share else in_worker(module, job):
            for digits in batch:
                if (trap := digits.find("1", len(returned) - len(builder.traps))) >= 0:
                    raise builder.traps[returned[trap]]
            yield _by_register(batch, [len(bits) for bits in layout])


def _by_register(batch: Counter[str], sizes: Sequence[int]) -> Counter[Shot]:
    bounds = list(pairwise(accumulate(sizes, initial=0)))
    counts: Counter[Shot] = Counter()
    for digits, count in batch.items():
        counts[tuple(digits[start:end] for start, end in bounds)] += count
    return counts


@contextmanager
def _ignoring(*codes: Code) -> Iterator[None]:
    try:
        yield
    except ProqError as failure:
        if not any(map(failure.has_code, codes)):
            raise
