"""Declaring what the checks use: after the program's own declarations, and before the first use."""

from dataclasses import dataclass, field

from qasmproq.manifest import Register
from qasmproq.output.splice import Splicer
from qasmproq.source.program import Program
from qasmproq.source.registers import global_registers
from qasmproq.source.tree import Statement

_STORAGE = frozenset({"qubit", "qreg", "bit", "creg", "output"})


@dataclass
class Declarations:
    program: Program
    _added: dict[str, tuple[Statement, str, Register | None]] = field(default_factory=dict)

    def add_bits(self, name: str, size: int, first_user: Statement) -> None:
        register = Register(name, "bits", size, added=size)
        self._added.setdefault(name, (first_user, f"bit[{size}] {name};", register))

    def add_qubits(self, name: str, size: int, first_user: Statement) -> None:
        self._added.setdefault(name, (first_user, f"qubit[{size}] {name};", None))

    def write(self, splicer: Splicer) -> tuple[Register, ...]:
        """Insert the declarations. Returns all classical registers in their final order."""
        by_user: dict[Statement, list[tuple[str, Register | None]]] = {}
        for user, text, register in self._added.values():
            by_user.setdefault(user, []).append((text, register))
        own = global_registers(self.program)
        registers: list[Register] = []
        anchor, after_anchor = None, 0
        for statement in self.program.top_level():
            if additions := by_user.get(statement):
                lines = [text for text, _ in additions]
                if anchor:
                    splicer.insert_after(anchor, lines)
                else:
                    splicer.insert_before(statement, lines)
                    after_anchor = len(registers)
                added = [register for _, register in additions if register]
                registers[after_anchor:after_anchor] = added
                after_anchor += len(added)
            if statement in own:
                registers.append(own[statement])
            if statement.kind in _STORAGE and statement.file is self.program.main:
                anchor, after_anchor = statement, len(registers)
            elif statement.kind in _STORAGE:
                # Adding to an included file would bring all its text into the output.
                anchor = None
        return tuple(registers)
