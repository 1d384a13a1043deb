"""Visits that depend on measured bits, as guarded gates around a visit that does not.

The gates go to the transpiler with the program's own. So they are routed, and where a device has
no `if` they become controlled gates.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from qasmproq.compiler.cases import from_results
from qasmproq.compiler.cases.branching import within_tests_of
from qasmproq.compiler.cases.dependence import Dependence
from qasmproq.device import Device
from qasmproq.diagnostics import Code, Diagnostics, ProqError, error, placed_at
from qasmproq.hardware.native_circuit import Bit
from qasmproq.manifest import BitRange
from qasmproq.mapping.conditions import WIDEST_TESTED_REGISTER
from qasmproq.mapping.operations import (
    ALWAYS,
    Apply,
    Fence,
    FlatProgram,
    Guard,
    Operation,
    Read,
    Visit,
    both,
)
from qasmproq.passes import circuit
from qasmproq.passes.circuit import Circuit, Gate, cost_of, qubits_of
from qasmproq.passes.deferral import defer_measurements, gates_and_readings
from qasmproq.passes.gates import relabel
from qasmproq.passes.guards.assembly import (
    Projections,
    check_of_bits,
    check_of_cases,
    framed,
    one_after_another,
)
from qasmproq.passes.guards.conditionals import Test, Testable, conditional_of, opened
from qasmproq.passes.local_projection import Projection, in_sequence
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from qasmproq.passes.subspace.forms import Factor, Stabilizer, Subspace
from qasmproq.program.steps import step_of
from qasmproq.program.values import Pending
from qasmproq.settings import Settings

_ZERO = Stabilizer(1, ("+Z",))


def with_plain_visits(
    flat: FlatProgram, device: Device, settings: Settings, log: Diagnostics
) -> FlatProgram:
    if not any(visit.site.dependence for visit in flat.visits):
        return flat
    expansion, operations = _Expansion(flat, device, settings, log), list[Operation]()
    for operation in flat.operations:
        if isinstance(operation, Visit) and operation.site.dependence:
            with placed_at(operation.site.claim), within_tests_of(device.name):
                operations += expansion.of(operation, operation.site.dependence)
        else:
            operations.append(operation)
    return replace(flat, operations=operations)


def final_holders(operations: Iterable[object]) -> dict[int, Bit]:
    """For each result that the device returns, a bit that has it."""
    reads = sorted((each for each in operations if isinstance(each, Read)), key=lambda r: r.result)
    last = {bit: read.result for read in reads for bit in read.bits}
    return {result: bit for bit, result in last.items()}


def returned(visit: Visit, number: int, holders: Mapping[int, Bit]) -> BitRange:
    """Where the results have a bit of a visit that is judged from them."""
    held = visit.bits[number]
    assert isinstance(held, Pending), "any other bit has been refused"
    return BitRange(*holders[held.source], 1)


@dataclass
class _Expansion:
    flat: FlatProgram
    device: Device
    settings: Settings
    log: Diagnostics

    def __post_init__(self) -> None:
        named = (int(name[1:]) for name in self.settings.aux)
        virtual = count(max(self.flat.qubits, default=0) + 1)
        self._free: Iterator[int] = named if self.flat.is_physical else virtual
        self._taken: list[int] = []
        self._holders = final_holders(self.flat.operations)

    def of(self, visit: Visit, dependence: Dependence) -> list[Operation]:
        if not visit.site.is_on_bits_alone:
            return self._with_gates(visit, dependence)
        device, settings = self.device, self.settings
        obstacle = self._obstacle(visit, dependence)
        lacking_if = None if device.can_branch else device.name
        if not (reason := from_results.why_no_flag(settings.method, lacking_if)):
            has_aux = settings.allows_aux(1, self.flat.is_physical)
            try:
                with within_tests_of(device.name):
                    # A flag for each part would take an aux qubit for each.
                    if obstacle or self._flags(visit, dependence).aux == 1:
                        return self._with_gates(visit, dependence)
            except ProqError:
                if obstacle:
                    raise
            reason = from_results.why_not_built(has_aux, device.name)
        if obstacle:
            raise from_results.refusal(visit.site, reason, obstacle, device.can_branch)
        if not settings.is_for_running:
            self.log.add(from_results.note(visit.site, reason))
        return [visit]

    def _obstacle(self, visit: Visit, dependence: Dependence) -> from_results.Obstacle | None:
        if visit.guard != ALWAYS:
            return from_results.NOT_IN_EVERY_SHOT
        for number in dependence.named:
            held, name = visit.bits[number], dependence.bits[number].text
            if not isinstance(held, Pending):
                return from_results.never_measured(name)
            if held.source not in self._holders:
                return from_results.overwritten(name, "later, or is local")
        return None

    def _flags(self, visit: Visit, dependence: Dependence) -> Circuit:
        testable = self._testable(visit, dependence)
        return defer_measurements(check_of_bits(len(visit.qubits), dependence.required, testable))

    def _with_gates(self, visit: Visit, dependence: Dependence) -> list[Operation]:
        """What no frame can do leaves its results on aux qubits, which must be in |0>."""
        width, cases = len(visit.qubits), dependence.guarded_projections
        testable = self._testable(visit, dependence)
        check = check_of_bits(width, dependence.required, testable)
        if not (frame := framed(cases, testable)):
            options = Options(self.settings.optimization, deferred=True)

            def build(projections: Projections) -> Circuit:
                checks = [(p.qubits, build_check(p.subspace, options)) for p in projections]
                return in_sequence(width, checks)

            check = one_after_another(check, check_of_cases(width, cases, build, testable))
        check = defer_measurements(check)
        gates, readings = gates_and_readings(check)
        places = (*visit.qubits, *self._aux(check.aux))
        flags = tuple(places[qubit] for reading in readings for qubit in qubits_of(reading))
        kept = visit if frame else replace(visit, qubits=(), projections=(), open_calls=())
        plain = replace(
            kept,
            qubits=kept.qubits + flags,
            projections=kept.projections + _all_zero(len(kept.qubits), len(flags)),
            other_gates=cost_of(check).two_qubit_gates,
            aux=check.aux,
        )
        leaving, entering = (frame.leaving, frame.entering) if frame else ((), ())
        before, after = (self._applied(own, places, visit) for own in (gates + leaving, entering))
        fence = Fence(places, visit.span)
        return [fence, *before, plain, *after, fence]

    def _aux(self, needed: int) -> list[int]:
        """A check in place leaves them in |0> for the next."""
        first = 0 if self.settings.method == "inplace" else len(self._taken)
        if not self.settings.allows_aux(first + needed, self.flat.is_physical):
            hint = "name free qubits with --aux" if self.flat.is_physical else "raise --max-aux"
            message = f"the checks need {first + needed} aux qubit(s) by here"
            raise error(None, message, hint, Code.NEEDS_AUX)
        self._taken += (next(self._free) for _ in range(len(self._taken), first + needed))
        return self._taken[first : first + needed]

    def _testable(self, visit: Visit, dependence: Dependence) -> Testable:
        """A register can be tested whole if the device has it as the program declares it."""
        sizes = self.flat.registers if self.device.can_branch else {}
        registers = (
            bits
            for name, bits in dependence.registers.items()
            if sizes.get(name) == len(bits) <= WIDEST_TESTED_REGISTER
        )
        return Testable(registers=tuple(registers), has_else=self.device.can_branch)

    def _applied(
        self, operations: Sequence[circuit.Operation], places: Sequence[int], visit: Visit
    ) -> Iterator[Apply]:
        for operation in operations:
            guard, body = visit.guard, relabel([operation], range(len(places)))
            if conditional := conditional_of(operation):
                guard = _where(conditional.test, visit)
                body = relabel(conditional.operations, qubits_of(operation))
            for gate in opened(body) if guard else ():
                qubits = tuple(places[qubit] for qubit in gate.qubits)
                step = step_of(Gate(gate.name, tuple(range(len(qubits))), gate.angles))
                yield Apply(qubits, visit.span, guard, None, [step])


def _all_zero(first: int, width: int) -> Projections:
    zeros = Subspace(width, tuple(Factor((qubit,), _ZERO) for qubit in range(width)))
    return (Projection(tuple(range(first, first + width)), zeros),) if width else ()


def _where(test: Test, visit: Visit) -> Guard:
    """The shots that come to the visit, and in which the test holds."""
    equal, unequal = visit.guard, list[Guard]()
    for number, value in test.cube:
        if isinstance(held := visit.bits[number], Pending):
            unequal.append(tuple(both(equal, ((held.source, not value),))))
            equal = tuple(both(equal, ((held.source, value),)))
        elif held != value:
            unequal, equal = [*unequal, equal], ()
    if test.is_equal:
        return equal
    return visit.guard if not equal else tuple(cube for guard in unequal for cube in guard)
