"""One output file in the making: what every method needs to put a check into the program."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations

from qasmproq.compiler.basis_option import basis_names, gate_basis
from qasmproq.compiler.cases.from_results import never_measured, obstacle_in, refusal
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, error, placed_at
from qasmproq.manifest import BitRange, Check, Register
from qasmproq.output.basis_gates import BasisGates
from qasmproq.output.inverse_gates import InverseGates
from qasmproq.output.names import Names
from qasmproq.output.one_register import OneRegister
from qasmproq.output.own_bits import check_from_results, own_bits, under_test
from qasmproq.output.spelling import Spelling, call
from qasmproq.output.splice import Splicer
from qasmproq.output.storage import Storage
from qasmproq.passes.circuit import Call, Circuit, Gate, GateName, Measure, Operation, qubits_of
from qasmproq.passes.guards.conditionals import Conditional, conditional_of
from qasmproq.passes.translation import translate
from qasmproq.passes.verification.equivalence import is_equivalent
from qasmproq.passes.verification.verdict import nothing_verified
from qasmproq.program.effects import effects
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.source.tree import BRANCHES, CALLS, DIRECTIVE, LOOPS, Statement, descend
from qasmproq.targets.target import Target

# QDK cannot compare a register of 64 bits or more with 0.
_WIDEST_COMPARED_REGISTER = 63


class Draft:
    """A method fills in `lines`, which take the place of each directive, and `checks`."""

    def __init__(
        self, program: Program, target: Target, settings: Settings, diagnostics: Diagnostics
    ) -> None:
        self.program = program
        self.target = target
        self.settings = settings
        self.diagnostics = diagnostics
        self.splicer = Splicer(program)
        self.names = Names(program, diagnostics)
        self.lines: dict[Statement, list[str]] = {}
        self.checks: dict[Site, list[Check]] = {}
        self.registers: tuple[Register, ...] = ()
        plain = replace(target, avoids_modifiers=True) if self.measures_last else target
        self._inverses = InverseGates(program, plain, self.names, self.splicer)
        self._basis, self._basis_names = gate_basis(settings), basis_names(settings.basis)
        self._basis_gates = BasisGates(program, target, self.splicer)
        self._after_an_end = _statements_after_an_end(program)
        self._coupled: set[frozenset[str]] | None = None

    @cached_property
    def storage(self) -> Storage:
        """A method may put another in its place, before it allocates anything."""
        kind = OneRegister if self.target.has_one_register else Storage
        return kind(self.program, self.target, self.names, self.splicer)

    @property
    def measures_last(self) -> bool:
        """Whether the output has to suit devices that measure only at the end."""
        return self.target.measures_last and self.settings.method != "inplace"

    def spelling(self, site: Site) -> Spelling:
        return Spelling(self.target, site.place.scope, self._basis_names)

    def may_skip(self, site: Site) -> bool:
        place = site.place
        return place.is_within(BRANCHES | LOOPS | {"def"}) or place.statement in self._after_an_end

    def register_sizes(self, count: int, is_tested: bool) -> list[int]:
        """How `count` bits are divided. `is_tested` says that an `if` will read them."""
        widest = self.target.widest_register or (_WIDEST_COMPARED_REGISTER if is_tested else count)
        return [min(widest, count - start) for start in range(0, count, widest)]

    def flag_bits(
        self, site: Site, count: int, may_skip: bool, is_tested: bool
    ) -> tuple[BitRange, ...]:
        named_at = site.syntax.span if site.copy == 0 else None
        return tuple(
            self.storage.bits(
                f"proq_{site.name}" + f"_part{part}" * (part > 1),
                size,
                site.place.top,
                may_skip,
                named_at,
            )
            for part, size in enumerate(self.register_sizes(count, is_tested), 1)
        )

    def ran_bit(self, site: Site) -> BitRange:
        return self.storage.bits(f"proqran_{site.name}", 1, site.place.top, may_skip=True)

    def aux_qubits(self, count: int, site: Site, user: Statement | None) -> list[str]:
        """The names of the aux qubits. `site` is where too few of them are reported."""
        if site.is_physical:
            if count > len(self.settings.aux):
                message = (
                    f"this needs {count} aux qubit(s), but --aux names {len(self.settings.aux)}"
                )
                raise error(site.syntax.span, message, "name free qubits, as in --aux '$5,$6'")
            return list(self.settings.aux[:count])
        name = self.names.fresh("proq_aux")
        if user:
            self.storage.qubits(name, count, user)
        return [f"{name}[{index}]" for index in range(count)]

    def spell(
        self,
        site: Site,
        operations: Sequence[Operation],
        aux: Sequence[str],
        bits: Iterable[str] = (),
    ) -> list[str]:
        """Operations on the site's qubits and then `aux`. Each measurement takes one of `bits`."""
        return self._spell(site, operations, [*(qubit.text for qubit in site.qubits), *aux], bits)

    def _spell(
        self, site: Site, operations: Sequence[Operation], wires: list[str], bits: Iterable[str]
    ) -> list[str]:
        spelling, unused_bits, lines = self.spelling(site), iter(bits), list[str]()
        spelt: list[Operation] = []
        with placed_at(site.claim):
            for operation in spelling.in_common_gates(operations):
                operands = [wires[qubit] for qubit in qubits_of(operation)]
                if isinstance(operation, Gate):
                    for name, gate in spelling.named(operation):
                        if self._basis:
                            self.provide(name, gate, site)
                        lines.append(spelling.gate(name, gate, wires))
                        spelt.append(gate)
                else:
                    spelt.append(operation)
                if conditional := conditional_of(operation):
                    lines += self._conditional(site, conditional, operands)
                    continue
                if isinstance(operation, Call):
                    name = self._inverses.named(operation.gate.label, site.place.scope)
                    if operation.inverted:
                        name = self._inverses.of(name, site.place.scope)
                    self._check_modifiers(site, name)
                    lines.append(call(name, operands))
                elif isinstance(operation, Measure):
                    lines.append(spelling.measure(next(unused_bits), operands[0]))
                if site.is_physical and len(operands) == 2:
                    self._check_coupling(site, operands)
            # The target may have needed other gates than the verified ones.
            if not is_equivalent(list(operations), spelt):
                raise nothing_verified()
        return lines

    def _conditional(self, site: Site, conditional: Conditional, wires: list[str]) -> list[str]:
        assert site.dependence
        body = translate(Circuit(len(wires), 0, conditional.operations), self._basis).printed
        lines = self._spell(site, body.operations, wires, ())
        bits = list(map(self.storage.renamed, site.dependence.bits))
        return under_test(conditional.test, bits, lines, self.target)

    def judge_from_results(self, site: Site, stage: int) -> None:
        """For a condition on bits alone that has no circuit."""
        assert site.dependence
        bits = site.dependence.bits

        def locate(number: int) -> BitRange:
            if (place := self.storage.returned(bits[number])) is None:
                reason = f"a {self.target.title} device has no `if`"
                raise refusal(site, reason, never_measured(bits[number].text), has_flags=False)
            return place

        self.checks[site].append(check_from_results(site.dependence, stage, locate))

    def showing_values(self, site: Site, check: Check) -> Check:
        """With the bits of a condition on them alone, if the results will show them."""
        dependence, target = site.dependence, self.target
        if not dependence or site.qubits or target.has_one_register:
            return check
        if obstacle_in(self.program, site, target, is_cut=False):
            return check
        bits = dependence.bits
        return replace(check, own_bits=own_bits(dependence, lambda n: BitRange(*bits[n][:2], 1)))

    def provide(self, name: str, gate: Gate, site: Site) -> None:
        """Sees to it that `name` means this gate of the basis where the site stands."""
        self._basis_gates.provide(name, gate, site.place.scope)

    def flip(self, site: Site, qubit: str) -> list[str]:
        return self._gate(site, "x", [qubit])

    def copy(self, site: Site, qubit: str, onto: str) -> list[str]:
        """Measuring the copy, which starts in |0>, is the same as measuring the qubit now."""
        return self._gate(site, "cx", [qubit, onto])

    def set_by_measuring(self, site: Site, bit: str, aux: Sequence[str] = ()) -> list[str]:
        """Only valid once the state is no longer needed.

        Qiskit cannot assign to a bit, nor Braket return one that was assigned.
        """
        qubit = site.qubits[0].text if site.qubits else aux[0]
        return [f"reset {qubit};", *self.flip(site, qubit), self.spelling(site).measure(bit, qubit)]

    def barrier(self, site: Site, aux: Sequence[str]) -> list[str]:
        wires = [*(qubit.text for qubit in site.qubits), *aux]
        return [call("barrier", wires)] if self.settings.barriers else []

    def declare(self) -> None:
        """To be called once all bits are allocated, before statements are wrapped in guards."""
        self.registers = self.storage.write()

    def render(self) -> str:
        for place in self.program.places({DIRECTIVE}):
            if place.statement not in self.lines:
                self.splicer.remove_line(place.statement)
                continue
            if place.enclosures:
                self.splicer.brace(place.enclosures[-1][1])
            self.splicer.replace_line(place.statement, self.lines[place.statement])
        return self.splicer.render()

    def _gate(self, site: Site, name: GateName, qubits: Sequence[str]) -> list[str]:
        width = len(site.qubits)
        gate = Gate(name, tuple(range(width, width + len(qubits))))
        with placed_at(site.claim):
            translated = translate(Circuit(width, len(qubits), (gate,)), self._basis)
        return self.spell(site, translated.printed.operations, qubits)

    def _check_modifiers(self, site: Site, gate: str) -> None:
        if "@" in gate and self.measures_last and not self.settings.is_for_running:
            message = f"Braket's devices take no modifier, and this check calls `{gate}`"
            self.diagnostics.warn(site.claim, message, "write the state out, without `apply`")

    def _check_coupling(self, site: Site, pair: list[str]) -> None:
        if self._coupled is None:
            calls = self.program.places(CALLS)
            reads = (effects(call.statement, call.scope).reads for call in calls)
            operands = ([s.name for s in symbols if s.role == "qubit"] for symbols in reads)
            self._coupled = {frozenset(p) for qubits in operands for p in combinations(qubits, 2)}
        if frozenset(pair) not in self._coupled:
            message = f"this check couples {' and '.join(sorted(pair))}, which the program does not"
            hint = "check that the device connects them, or let its compiler route the circuit"
            self.diagnostics.warn(site.syntax.span, message, hint)


def _statements_after_an_end(program: Program) -> set[Statement]:
    if not any("end" in file.text for file in program.files):
        return set()
    statements = descend(program.statements)
    next((statement for statement in statements if statement.kind == "end"), None)
    return set(statements)
