"""Sampling with the interpreter. Shots share a branch until their outcomes differ."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from qasmproq.diagnostics import Code, Diagnostics, ProqError
from qasmproq.flow.walker import Simple
from qasmproq.manifest import Register
from qasmproq.noise_rates import Noise
from qasmproq.passes.circuit import Gate, GateName
from qasmproq.program.evaluation import measured_into
from qasmproq.program.nodes import Measure
from qasmproq.program.program import Program
from qasmproq.program.registers import final_bits
from qasmproq.program.steps import Step, step_of, with_one_target
from qasmproq.program.values import Bits, Pending
from qasmproq.results.noise.gate_faults import faults_of
from qasmproq.results.shots import Shot
from qasmproq.settings import RunSettings
from qasmproq.simulation.interpreter.branches import Branch, merged
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter, require_settled
from qasmproq.simulation.interpreter.limits import Limits
from qasmproq.simulation.interpreter.observer import RunObserver

_LIMITS = Limits("simulate a smaller case, or run it on hardware and use `report`", residual=0)
# How many times smaller a batch gets when its branches do not fit.
_SHRINKAGE = 8
_PAULIS: tuple[GateName | None, ...] = (None, "x", "y", "z")

Shots = Branch[DenseState]


def interpreted_batches(
    program: Program,
    registers: Sequence[Register],
    run: RunSettings,
    diagnostics: Diagnostics,
) -> Iterator[Counter[Shot]]:
    rng, left, size = np.random.default_rng(run.seed), run.shots, run.shots
    while left:
        sampler = _Sampler(program, run.noise, rng, diagnostics)
        try:
            branches = sampler.follow(DenseState(), weight=min(size, left))
        except ProqError as failure:
            if size == 1 or not failure.has_code(Code.TOO_MANY_BRANCHES):
                raise
            size = max(1, size // _SHRINKAGE)
            continue
        left -= min(size, left)
        yield sum((sampler.outcomes(branch, registers) for branch in branches), Counter[Shot]())


class _Sampler(Interpreter[DenseState]):
    """A branch's `probability` is its number of shots."""

    def __init__(
        self,
        program: Program,
        noise: Noise | None,
        rng: np.random.Generator,
        diagnostics: Diagnostics,
    ) -> None:
        super().__init__(program, RunObserver(), _LIMITS, diagnostics)
        self._noise, self._rng = noise, rng

    def outcomes(self, branch: Shots, registers: Sequence[Register]) -> Counter[Shot]:
        held = [
            final_bits(self.program, register, branch.values) if register.has_bits else ()
            for register in registers
        ]
        pending = {bit.source for bits in held for bit in bits if isinstance(bit, Pending)}
        open_ = sorted(pending.intersection(branch.state.axes))
        counts: Counter[Shot] = Counter()
        for index, count in self._draw(branch, branch.state.probabilities(open_)):
            read = {qubit: branch.state.bit(qubit) for qubit in pending}
            read |= {qubit: index >> shift & 1 for shift, qubit in enumerate(reversed(open_))}
            digits = (
                [read[b.source] if isinstance(b, Pending) else b for b in bits] for bits in held
            )
            counts[tuple("".join(map(str, each)) for each in digits)] += count
        return counts

    def replaced(self, branch: Shots, parts: list[Shots]) -> list[Shots]:
        drawn = self._draw(branch, [part.probability for part in parts])
        for index, count in drawn:
            parts[index].probability = count
        return super().replaced(branch, [parts[index] for index, _ in drawn])

    def act(self, op: Simple, paths: list[Shots]) -> list[Shots]:
        if not isinstance(op, Measure) or not self._noise:
            return super().act(op, paths)
        # A misreading, or a fault later on, sets a bit apart from its qubit, so none stays pending.
        located = list(self.each(paths, lambda branch: self._to_measure(op, branch)))
        return merged([part for pair in located for part in self._misread(op, *pair, self._noise)])

    def apply(self, steps: Sequence[Step], branch: Shots) -> list[Shots]:
        if not self._noise:
            return super().apply(steps, branch)
        rates, branches = {1: self._noise.one_qubit, 2: self._noise.two_qubit}, [branch]
        for step in (part for whole in steps for part in with_one_target(whole)):
            for each in branches:
                super().apply([step], each)
            for fault in faults_of(step):
                branches = [p for b in branches for p in self._struck(b, fault, rates[len(fault)])]
        return branches

    def _to_measure(self, op: Measure, branch: Shots) -> list[int]:
        qubits = self.qubits(op.operand, branch)
        measured_into(op, Bits.of(0, len(qubits)), branch.values)
        return qubits

    def _misread(
        self, op: Measure, branch: Shots, qubits: list[int], noise: Noise
    ) -> Iterator[Shots]:
        branch.measured = frozenset(qubits)
        for part, _ in self.each([branch], lambda part: require_settled(part, qubits)):
            truth = np.array([part.state.bit(qubit) for qubit in qubits], dtype=int)
            flips = self._rng.random((round(part.probability), len(qubits))) < noise.readout
            readings, counts = np.unique(truth ^ flips, axis=0, return_counts=True)
            for reading, count in zip(readings.tolist(), counts.tolist(), strict=True):
                shots = part.fork(1, part.state.copy())
                shots.probability = count
                shots.values.update(measured_into(op, Bits(tuple(reading)), shots.values))
                yield shots

    def _struck(self, branch: Shots, qubits: tuple[int, ...], rate: float) -> list[Shots]:
        """Depolarised: with probability `rate`, any Pauli string, of which one does nothing."""
        if not (hits := int(self._rng.binomial(round(branch.probability), rate))):
            return [branch]
        strings = list(product(_PAULIS, repeat=len(qubits)))
        counts = self._rng.multinomial(hits, [1 / len(strings)] * len(strings)).tolist()
        parts = []
        for string, count in zip(strings[1:], counts[1:], strict=True):
            if count:
                parts.append(part := branch.fork(1, branch.state.copy()))
                part.probability, branch.probability = count, branch.probability - count
                paulis = [Gate(name, (q,)) for name, q in zip(string, qubits, strict=True) if name]
                super().apply([step_of(pauli) for pauli in paulis], part)
        return [branch, *parts] if branch.probability else parts

    def _draw(
        self, branch: Shots, weights: Sequence[float] | NDArray[np.float64]
    ) -> list[tuple[int, int]]:
        """How many of the branch's shots fall to each weight that gets any."""
        shares = np.asarray(weights) / np.sum(weights)
        counts = self._rng.multinomial(round(branch.probability), shares)
        return [(int(index), int(counts[index])) for index in np.flatnonzero(counts)]
