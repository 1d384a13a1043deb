"""Declaring the added bits and qubits: after the program's own, and before their first use."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from qasmproq.compiler.cases.dependence import MeasuredBit
from qasmproq.diagnostics import Span
from qasmproq.manifest import BitRange, Register
from qasmproq.output.names import Names
from qasmproq.output.splice import Splicer
from qasmproq.program.program import Program
from qasmproq.program.registers import global_registers
from qasmproq.source.outline import flatten
from qasmproq.source.tree import Statement
from qasmproq.targets.target import Target

_DECLARES_STORAGE = frozenset({"qubit", "qreg", "bit", "creg", "output"})


@dataclass
class Storage:
    """Gives each set of bits a register of its own. A `user` is a global statement."""

    program: Program
    target: Target
    names: Names
    splicer: Splicer
    _pending: dict[Statement, list[tuple[list[str], Register | None]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.own_registers = global_registers(self.program)
        self._has_outputs = any(register.output for register in self.own_registers.values())

    def bits(
        self, wanted: str, count: int, user: Statement, may_skip: bool, named_at: Span | None = None
    ) -> BitRange:
        """Bits that reach the results. `may_skip` says that a shot may leave them unwritten."""
        name = self.names.fresh(wanted, named_at)
        # Once a program declares an output, nothing else is returned.
        register = Register(name, "bits", count, output=self._has_outputs, added=count)
        self.declare(self._bit_declaration(name, count, self._has_outputs), user, register)
        return BitRange(name, 0, count)

    def returned(self, bit: MeasuredBit) -> BitRange | None:
        """Where the results will have one of the program's own bits, which are needed there."""
        return BitRange(bit.variable, bit.position, 1)

    def renamed(self, bit: MeasuredBit) -> MeasuredBit:
        return bit

    def scratch(self, wanted: str, count: int, user: Statement) -> BitRange:
        """Bits for one statement's own use. A subroutine sees no globals, so it declares them."""
        if user.kind != "def":
            return self.bits(wanted, count, user, may_skip=True)
        name = self.names.fresh(wanted)
        self.splicer.insert_at_start(user.blocks[0], self._bit_declaration(name, count, False))
        return BitRange(name, 0, count)

    def qubits(self, name: str, count: int, user: Statement) -> None:
        text = f"qreg {name}[{count}];" if self.target.is_qasm2 else f"qubit[{count}] {name};"
        self.declare([text], user)

    def declare(
        self, lines: Sequence[str], user: Statement, register: Register | None = None
    ) -> None:
        self._pending.setdefault(user, []).append((list(lines), register))

    def write(self) -> tuple[Register, ...]:
        """Insert the declarations. Returns all classical registers in their final order."""
        # Additions sort just before or just after the position of their anchor.
        slots: list[tuple[float, Register]] = []
        anchor: tuple[Statement, float] | None = None
        is_before = False
        positions = itertools.count(1)
        for outermost in self.program.statements:
            for statement, position in zip(flatten([outermost]), positions, strict=False):
                for lines, register in self._pending.get(statement, ()):
                    if anchor is None:
                        anchor, is_before = (statement, position - 0.25), True
                    insert = self.splicer.insert_before if is_before else self.splicer.insert_after
                    insert(anchor[0], lines)
                    slots += [(anchor[1], register)] if register else []
                if statement in self.own_registers:
                    slots.append((position, self.own_registers[statement]))
                if statement.kind in _DECLARES_STORAGE:
                    anchor, is_before = (statement, position + 0.25), False
            if anchor and not is_before and anchor[0].file is not self.program.main:
                # Adding to an included file would bring all its text into the output.
                anchor = outermost, position + 0.25
        return tuple(register for _, register in sorted(slots, key=lambda slot: slot[0]))

    def _bit_declaration(self, name: str, count: int, is_output: bool) -> list[str]:
        if self.target.is_qasm2:
            return [f"creg {name}[{count}];"]
        declaration, zeros = f"bit[{count}] {name}", f'"{"0" * count}"'
        if is_output:
            return [
                f"output {declaration};",
                *[f"{name} = {zeros};"] * self.target.initialises_bits,
            ]
        return [f"{declaration} = {zeros};" if self.target.initialises_bits else f"{declaration};"]
