"""Undoing a gate of the program. Cirq and OpenQASM 2 have no `inv @`, so they get a definition."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from qasmproq.diagnostics import Span, error
from qasmproq.output.names import Names
from qasmproq.output.splice import Splicer, indented
from qasmproq.program.bodies import definition_of
from qasmproq.program.expansion import library_gate, signature
from qasmproq.program.nodes import Binary, Expr, GateCall, Idle, Modifier, Ref, Unary
from qasmproq.program.printer import printed_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of, parse_gate
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.typed_nodes import binary, unary
from qasmproq.source.outline import includes_standard_gates
from qasmproq.targets.target import Target

# QDK and Cirq reduce an angle modulo 2π, so −θ can be off by a sign, which a control exposes.
# A Pauli gate on each side of the target turns these the other way instead.
_REVERSED_BY = {"crx": "z", "cry": "x", "crz": "x"}


@dataclass
class InverseGates:
    program: Program
    target: Target
    names: Names
    splicer: Splicer
    _defined: dict[Symbol | str, str] = field(default_factory=dict)

    def named(self, label: str, scope: Scope) -> str:
        """A call without operands, by the target's name if that has the gate built in."""
        if not self.target.has_built_in_gates or scope.has_library:
            return label
        call = parse_gate(Span.of_text(label), scope)
        gate = library_gate(call)
        name = gate and self._library_name(gate.name, scope)
        return printed_gate(replace(call, name=name), scope.qasm2) if name else label

    def of(self, label: str, scope: Scope) -> str:
        """The inverse of a call without operands, up to a global phase."""
        if not self.target.avoids_modifiers:
            return f"inv @ {label}"
        call = parse_gate(Span.of_text(label), scope)
        return printed_gate(self._inverse(call, scope), scope.qasm2)

    def _inverse(self, call: GateCall, scope: Scope) -> GateCall:
        if call.modifiers == (Modifier("inv"),):
            return replace(call, modifiers=())
        if call.name == "gphase" and not call.definition:
            return replace(call, arguments=tuple(map(_negated, call.arguments)))
        # The negative of an `angle` wraps round, which can change a sign under a control.
        has_angles = any(argument.type.kind == "angle" for argument in call.arguments)
        if not call.modifiers and not has_angles and (plain := self._without_modifier(call, scope)):
            return plain
        if "inv" in self.target.lacks:
            message = f"{self.target.title} has no `inv @` to undo `{call.name}` with"
            hint = "define that gate from standard ones, or write out the state"
            raise error(None, message, hint)
        return replace(call, modifiers=(Modifier("inv"), *call.modifiers))

    def _without_modifier(self, call: GateCall, scope: Scope) -> GateCall | None:
        gate = library_gate(call)
        if gate is None or gate.name in _REVERSED_BY:
            if gate:
                name = self._reversed_rotation(gate.name, scope)
            else:
                name = self._definition(call.definition, scope) if call.definition else None
            return replace(call, name=name) if name else None
        if gate.inverse is None or signature(gate.body)[0] != len(call.arguments):
            return None
        if "pi" in gate.inverse and scope.lookup("pi"):
            return None
        if not gate.inverse:
            return call
        is_same_gate = gate.inverse.startswith("(")
        text = Span.of_text(call.name * is_same_gate + gate.inverse)
        template = parse_gate(text, gate.body.start)
        name = template.name if is_same_gate else self._library_name(template.name, scope)
        if name is None:
            return None
        given = dict(zip(gate.body.parameters, call.arguments, strict=False))
        arguments = tuple(_substituted(argument, given) for argument in template.arguments)
        return replace(call, name=name, arguments=arguments)

    def _library_name(self, standard: str, scope: Scope) -> str | None:
        if self.target.has_built_in_gates:
            name = self.target.gate_names.get(standard)
        else:
            name = standard if scope.has_library else None
        return None if name and scope.declares(name) else name

    def _reversed_rotation(self, rotation: str, scope: Scope) -> str | None:
        includes = (s for s in self.program.top_level() if s.kind == "include")
        library = next(filter(includes_standard_gates, includes), None)
        if library is None or not scope.has_library:
            return None
        if rotation not in self._defined:
            name = self._defined[rotation] = self.names.fresh(f"proq_inv_{rotation}")
            pauli = f"{_REVERSED_BY[rotation]} b;"
            body = f"{pauli} {rotation}(theta) a, b; {pauli}"
            self.splicer.insert_after(library, [f"gate {name}(theta) a, b {{ {body} }}"])
        return self._defined[rotation]

    def _definition(self, gate: Symbol, scope: Scope) -> str | None:
        """It goes after the gate's own, which may be too late for a gate that is defined twice."""
        body = definition_of(gate)
        if body is None or gate.declaration is None or not scope.sees(gate):
            return None
        if gate not in self._defined:
            ops = [(op_of(statement, inner), inner) for statement, inner in body]
            calls = [(op, inner) for op, inner in ops if isinstance(op, GateCall)]
            if len(calls) < sum(not isinstance(op, Idle) for op, _ in ops):
                return None
            inverses = (self._inverse(call, inner) for call, inner in reversed(calls))
            lines = [f"{printed_gate(call, scope.qasm2)};" for call in inverses]
            name = self._defined[gate] = self.names.fresh(f"proq_inv_{gate.name}")
            angles = ", ".join(p.name for p in body.parameters if p.role != "qubit")
            qubits = ", ".join(p.name for p in body.parameters if p.role == "qubit")
            opening = f"gate {name}{f'({angles})' if angles else ''} {qubits} {{"
            self.splicer.insert_after(gate.declaration.statement, [opening, *indented(lines), "}"])
        return self._defined[gate]


def _substituted(template: Expr, given: Mapping[Symbol, Expr]) -> Expr:
    match template:
        case Ref(symbol):
            return given[symbol]
        case Unary("-", operand):
            return _negated(_substituted(operand, given))
        case Binary(operator, left, right):
            return binary(operator, _substituted(left, given), _substituted(right, given))
    return template


def _negated(angle: Expr) -> Expr:
    return (
        angle.operand if isinstance(angle, Unary) and angle.operator == "-" else unary("-", angle)
    )
