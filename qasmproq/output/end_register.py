"""Storage for Braket's devices: one register, whose bits are each measured once, at the end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qasmproq.compiler.cases.dependence import MeasuredBit
from qasmproq.compiler.verbatim_boxes import verbatim_boxes
from qasmproq.diagnostics import Span
from qasmproq.manifest import BitRange, Register
from qasmproq.output.storage import Storage
from qasmproq.source.tree import Statement


@dataclass
class EndRegister(Storage):
    """It takes the place of all the program's bits. Its first `own` bits hold their results."""

    name: str = ""
    own: int = 0
    # The new index of each of those, by its old register and index.
    moved: Mapping[tuple[str, int], int] = field(default_factory=dict)
    _added: int = 0
    _user: Statement | None = None

    def bits(
        self, wanted: str, count: int, user: Statement, may_skip: bool, named_at: Span | None = None
    ) -> BitRange:
        self._added += count
        self._user = self._user or user
        return BitRange(self.name, self.own + self._added - count, count)

    def returned(self, bit: MeasuredBit) -> BitRange | None:
        index = self.moved.get((bit.variable, bit.position))
        return None if index is None else BitRange(self.name, index, 1)

    def write(self) -> tuple[Register, ...]:
        size = self.own + self._added
        declaration: Sequence[str] = [f"bit[{size}] {self.name};"]
        replaced = [s for s, register in self.own_registers.items() if register.has_bits]
        for statement in replaced:
            self.splicer.replace(statement.span, "".join(declaration))
            declaration = []
        if declaration and self._user:
            # Nothing may come between a verbatim box and its pragma.
            pragmas = {box: pragma for pragma, box in verbatim_boxes(self.program)}
            self.declare(declaration, pragmas.get(self._user, self._user))
        super().write()
        return (Register(self.name, "bits", size, added=self._added),)
