"""Seeing that each gate of `--basis` exists where a check calls it, with its usual meaning."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.output.splice import Splicer
from qasmproq.passes.circuit import Gate, Matrix
from qasmproq.passes.tolerances import ROUNDOFF
from qasmproq.program.bodies import definition_of
from qasmproq.program.effects import effects
from qasmproq.program.expansion import Expander
from qasmproq.program.nodes import GateCall
from qasmproq.program.program import Program
from qasmproq.program.steps import unitary_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.typed_nodes import const
from qasmproq.source.outline import includes_standard_gates
from qasmproq.targets.target import Target

# The gates that the standard libraries lack, up to a global phase, in both versions of OpenQASM.
# Parameters are in alphabetical order, since Qiskit binds them so.
DEFINITIONS = {
    "ecr": "gate ecr q0, q1 { s q0; h q1; s q1; h q1; cx q0, q1; x q0; }",
    "rzz": "gate rzz(p0) q0, q1 { cx q0, q1; rz(p0) q1; cx q0, q1; }",
    "prx": "gate prx(p0, p1) q0 { rz(-p1) q0; h q0; rz(p0) q0; h q0; rz(p1) q0; }",
    "gpi": "gate gpi(p0) q0 { rz(-p0) q0; x q0; rz(p0) q0; }",
    "gpi2": "gate gpi2(p0) q0 { rz(-p0) q0; h q0; s q0; h q0; rz(p0) q0; }",
    "ms": "gate ms(p0, p1, p2) q0, q1 { rz(-p0) q0; rz(-p1) q1; cx q0, q1; "
    "h q0; rz(p2) q0; h q0; cx q0, q1; rz(p0) q0; rz(p1) q1; }",
}
_CALLED_IN_DEFINITIONS = ("h", "s", "x", "rz", "cx")


@dataclass
class BasisGates:
    program: Program
    target: Target
    splicer: Splicer
    _expander: Expander = field(default_factory=Expander)
    _defined: set[str] = field(default_factory=set)

    def provide(self, name: str, gate: Gate, scope: Scope) -> None:
        """`name` is what `gate` is printed as. Raises `ProqError` if that would mean another."""
        own = scope.gate(name)
        if scope.lookup(name) or (own and not self._is_usual(own, gate)):
            raise _name_is_taken(name)
        if own:
            return
        if self.target.is_qasm2 and name in ("sx", "p"):
            message = f"`{name}` is not in OpenQASM 2's qelib1.inc"
            raise error(None, message, "use --basis rz,rx,cz")
        if name in DEFINITIONS and not self.target.has_built_in_gates and name not in self._defined:
            self._defined.add(name)
            self._define(name)

    def _define(self, name: str) -> None:
        end = self.program.body.end
        if end.gate(name):
            message = f"--basis names `{name}`, which this program defines only after the assertion"
            raise error(None, message, "move that definition up")
        includes = (s for s in self.program.top_level() if s.kind == "include")
        library = next(filter(includes_standard_gates, includes), None)
        # The toolchain has it if the program calls it, or includes only the vendor's own library.
        if library is None or name in self._undefined_gates:
            return
        if end.lookup(name):
            raise _name_is_taken(name)
        if taken := next(filter(end.gate, _CALLED_IN_DEFINITIONS), None):
            message = f"defining `{name}` takes `{taken}`, which this program defines anew"
            raise error(None, message, f"rename the program's `{taken}`")
        self.splicer.insert_after(library, [DEFINITIONS[name]])

    @cached_property
    def _undefined_gates(self) -> set[str]:
        places = (place for place in self.program.places() if not place.statement.blocks)
        return {name for place in places for name in effects(place.statement, place.scope).gates}

    def _is_usual(self, own: Symbol, gate: Gate) -> bool:
        """Whether the program's definition does what `gate` does, as those of Qiskit's exports."""
        body = definition_of(own)
        angles = [p.name for p in body.parameters if p.role != "qubit"] if body else []
        if angles != sorted(angles) and not self.target.has_built_in_gates:
            return False
        call = GateCall((), own.name, own, tuple(map(const, gate.angles)), ())
        try:
            theirs = self._matrix(call, len(gate.qubits))
        except ProqError:
            return False
        usual = self._matrix(replace(call, definition=None), len(gate.qubits))
        phase = np.vdot(usual, theirs) / len(usual)
        return bool(np.abs(usual * phase - theirs).max() < ROUNDOFF)

    def _matrix(self, call: GateCall, width: int) -> Matrix:
        return unitary_of(self._expander.expand(call, width, {}, Span.of_text(call.name)), width)


def _name_is_taken(name: str) -> ProqError:
    message = f"--basis names `{name}`, but this program gives that name its own meaning"
    return error(None, message, f"rename the program's `{name}`, or drop it from --basis")
