"""Which qubits a program uses. One that is mapped to a device declares all the others too."""

from collections.abc import Sequence
from contextlib import suppress

from qasmproq.diagnostics import ProqError
from qasmproq.flow.fixpoint import FixpointWalker
from qasmproq.flow.trace import Reach, Taint, Trace
from qasmproq.program.expansion import Expander
from qasmproq.program.nodes import GateCall
from qasmproq.program.program import Program
from qasmproq.program.values import Unknown, Wire


class _AllUsed(Exception):
    pass


class _Users(FixpointWalker):
    def __init__(self, program: Program, declared: int) -> None:
        super().__init__(program)
        self._declared = declared
        self.used: set[Wire] = set()
        self._expander = Expander()

    def mix(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        self.used.update(wire for wire in wires if wire.symbol.role == "qubit")
        if len(self.used) == self._declared:
            raise _AllUsed

    def gate(self, call: GateCall, qubits: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        if len(qubits) > 1 or not self._keeps_zero(call, trace):
            self.mix(qubits, taint, trace)

    def _keeps_zero(self, call: GateCall, trace: Trace) -> bool:
        """A scheduler pads idle qubits with delays, which OpenQASM 2 writes as gates."""
        try:
            steps = self._expander.expand(call, 1, trace.values, self.span)
        except (Unknown, ProqError):
            return False
        return all(step.is_diagonal for step in steps)

    def measure(self, qubit: Reach, bit: Reach | None, trace: Trace) -> None:
        pass

    def reset(self, qubit: Wire, taint: Taint, trace: Trace) -> None:
        pass


def used_qubits(program: Program, declared: int) -> set[Wire] | None:
    """Those that a gate may take out of |0> or join to another, or None if that cannot be told."""
    walker = _Users(program, declared)
    try:
        with suppress(_AllUsed):
            walker.walk(Trace())
    except ProqError:
        return None
    return walker.used
