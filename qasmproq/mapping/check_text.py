"""The lines of one check on a device, and of its rehearsal in the control program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qasmproq.diagnostics import placed_at
from qasmproq.manifest import BitRange
from qasmproq.mapping.check_placement import Steps, VisitCheck
from qasmproq.mapping.native_text import NativeText, measurement, under
from qasmproq.mapping.operations import Test
from qasmproq.output.spelling import each_bit
from qasmproq.output.writer import echo
from qasmproq.passes.circuit import Circuit, Gate, Measure, cost_of, qubits_of
from qasmproq.passes.cost import Cost


@dataclass(frozen=True, eq=False)
class CheckText:
    """`ran` is there if the check has a witness, and `own_bits` if it is judged from those."""

    check: VisitCheck
    flags: tuple[BitRange, ...]
    ran: BitRange | None
    text: NativeText
    own_bits: tuple[BitRange, ...] | None = None

    @cached_property
    def qubits(self) -> tuple[int, ...]:
        """The asserted ones, and then the others that it touches."""
        touched = (
            qubit for step in self._with_witness(self.check.steps) for qubit in qubits_of(step)
        )
        return tuple(dict.fromkeys([*self.check.visit.qubits, *touched]))

    @property
    def gates(self) -> list[Gate]:
        return [step for step in self._native.operations if isinstance(step, Gate)]

    @property
    def cost(self) -> Cost:
        cost, visit = cost_of(self._native), self.check.visit
        return replace(
            cost,
            two_qubit_gates=cost.two_qubit_gates + visit.other_gates,
            aux=len(self.check.aux) + bool(self.ran) + visit.aux,
        )

    def here(self, tests: Sequence[Test] = ()) -> list[str]:
        """What stands in the place of the assertion, with its gates under `tests`."""
        visit, fence = self.check.visit, self.text.fence(self.qubits)
        if visit.is_judged_from_results:
            return [f"// {echo(visit.site)}"]
        places = ", ".join(f"${qubit}" for qubit in visit.qubits)
        lines = under(tests, self._lines([self._native])[0])
        return [f"// {echo(visit.site)}", f"// on {places}", *fence, *lines, *fence]

    @property
    def last(self) -> list[str]:
        """The measurements that wait for the end of the program."""
        if not self.check.is_deferred or self.check.visit.is_judged_from_results:
            return []
        read = [step.qubit for step in self.check.steps if isinstance(step, Measure)]
        read += [] if self.check.witness is None else [self.check.witness]
        bits = each_bit([*self.flags, *filter(None, [self.ran])])
        return [measurement(bit, qubit) for bit, qubit in zip(bits, read, strict=True)]

    @property
    def rehearsal(self) -> list[str]:
        """What stands for `here` in the control program, where every check runs."""
        if self.check.visit.is_judged_from_results:
            return []
        with placed_at(self.check.visit.site.claim):
            first, *others = self.check.rehearsal()
            circuits = list(map(self.text.translated, [self._with_witness(first), *others]))
        steps = (step for circuit in circuits for step in circuit.operations)
        fence = self.text.fence({qubit: None for step in steps for qubit in qubits_of(step)})
        return [line for piece in self._lines(circuits) if piece for line in (*piece, *fence)]

    @cached_property
    def _native(self) -> Circuit:
        with placed_at(self.check.visit.site.claim):
            return self.text.translated(self._with_witness(self.check.steps))

    def _with_witness(self, steps: Steps) -> Steps:
        witness = self.check.witness
        return steps if witness is None else (Gate("x", (witness,)), *steps)

    def _lines(self, circuits: Sequence[Circuit]) -> list[list[str]]:
        read = [step.qubit for step in self.check.steps if isinstance(step, Measure)]
        readings = (
            [] if self.check.is_deferred else [measurement(bit, qubit)]
            for bit, qubit in zip(each_bit(self.flags), read, strict=True)
        )
        return [self.text.printed(circuit.operations, readings) for circuit in circuits]
