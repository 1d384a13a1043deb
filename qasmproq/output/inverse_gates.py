"""Undoing a gate of the program. Cirq and OpenQASM 2 have no `inv @`, so they get a definition."""

from dataclasses import dataclass, field, replace
from math import pi

from openqasm3 import ast, dumps

from qasmproq.diagnostics import Span, error
from qasmproq.output.names import Names
from qasmproq.output.splice import Splicer, indented
from qasmproq.source.gates import GateCall, Gates, Modifier
from qasmproq.source.program import Program, includes_standard_gates
from qasmproq.source.reference import parse_statement
from qasmproq.source.scopes import Scope, Symbol
from qasmproq.source.standard_gates import STANDARD_GATES
from qasmproq.targets.target import Target

_SELF_INVERSE = {
    *("id", "x", "y", "z", "h", "cx", "cy", "cz", "ch"),
    *("swap", "ecr", "ccx", "rccx", "cswap"),
}
_ADJOINTS = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}
# A Pauli gate on each side of the target turns these the other way.
_REVERSED_BY = {"crx": "z", "cry": "x", "crz": "x"}
_QUARTER_TURNS_BACK = {"sx": -pi / 2, "sxdg": pi / 2}


@dataclass
class InverseGates:
    program: Program
    target: Target
    names: Names
    splicer: Splicer
    _gates: Gates = field(default_factory=Gates)
    _defined: dict[Symbol | str, str] = field(default_factory=dict)

    def of(self, label: str, scope: Scope) -> str:
        """The inverse of a call without operands, up to a global phase."""
        if not self.target.avoids_modifiers:
            return f"inv @ {label}"
        node = parse_statement(Span.of_text(label), scope.qasm2, after=" q;")
        assert isinstance(node, ast.QuantumGate)
        return self._printed(self._inverse(node, scope)).removesuffix(" q;")

    def _inverse(self, call: GateCall, scope: Scope) -> GateCall:
        if [modifier.modifier for modifier in call.modifiers] == [Modifier.inv]:
            return replace(call, modifiers=[])
        if isinstance(call, ast.QuantumPhase):
            return replace(call, argument=_negated(call.argument))
        if not call.modifiers and (plain := self._without_modifier(call, scope)):
            return plain
        if "inv" in self.target.lacks:
            message = f"{self.target.title} has no `inv @` to undo `{call.name.name}` with"
            raise error(
                None, message, "define that gate from standard ones, or write out the state"
            )
        return replace(call, modifiers=[ast.QuantumGateModifier(Modifier.inv), *call.modifiers])

    def _without_modifier(self, call: ast.QuantumGate, scope: Scope) -> ast.QuantumGate | None:
        if symbol := scope.lookup(call.name.name):
            name = self._definition(symbol)
            return replace(call, name=ast.Identifier(name)) if name else None
        gate = STANDARD_GATES.get(call.name.name)
        if gate is None or gate.parameters != len(call.arguments):
            return None
        if gate.name in _SELF_INVERSE:
            return call
        angles = [_negated(angle) for angle in call.arguments]
        # QDK and Cirq reduce θ modulo 2π, so −θ can be off by a sign, which a control exposes.
        if gate.name in _REVERSED_BY:
            name = self._reversed_rotation(gate.name, scope)
            return replace(call, name=ast.Identifier(name)) if name else None
        if gate.name in ("cu", "cu3"):
            theta, (_, phi, lam, *phase) = call.arguments[0], angles
            return replace(call, arguments=[theta, _plus(lam, pi), _plus(phi, -pi), *phase])
        if gate.parameters in (1, 3):
            # U(θ, φ, λ) is undone by U(−θ, −λ, −φ).
            angles[1:3] = reversed(angles[1:3])
            return replace(call, arguments=angles)
        if gate.name in _ADJOINTS:
            name = _ADJOINTS[gate.name]
        elif gate.name in _QUARTER_TURNS_BACK:
            name, angles = "rx", [ast.FloatLiteral(_QUARTER_TURNS_BACK[gate.name])]
        elif gate.name == "u2":
            name, angles = "u3", [ast.FloatLiteral(-pi / 2), *reversed(angles)]
        else:
            return None
        is_callable = scope.has_library and not scope.lookup(name)
        return replace(call, name=ast.Identifier(name), arguments=angles) if is_callable else None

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

    def _definition(self, symbol: Symbol) -> str | None:
        if symbol.statement.kind != "gate":
            return None
        if symbol not in self._defined:
            body, header = self._gates.body(symbol), symbol.node
            calls = [call for call in body if isinstance(call, GateCall)]
            if len(calls) < len(body):
                return None
            lines = [self._printed(self._inverse(call, symbol.scope)) for call in reversed(calls)]
            name = self._defined[symbol] = self.names.fresh(f"proq_inv_{symbol.name}")
            assert isinstance(header, ast.QuantumGateDefinition)
            opening = dumps(replace(header, name=ast.Identifier(name))).splitlines()[0]
            self.splicer.insert_after(symbol.statement, [opening, *indented(lines), "}"])
        return self._defined[symbol]

    def _printed(self, call: GateCall) -> str:
        text = dumps(call).strip()
        return text.replace("**", "^") if self.target.is_qasm2 else text


def _plus(angle: ast.Expression, offset: float) -> ast.Expression:
    operator = ast.BinaryOperator["+" if offset > 0 else "-"]
    return ast.BinaryExpression(operator, angle, ast.FloatLiteral(abs(offset)))


def _negated(angle: ast.Expression) -> ast.Expression:
    minus = ast.UnaryOperator["-"]
    if isinstance(angle, ast.UnaryExpression) and angle.op is minus:
        return angle.expression
    return ast.UnaryExpression(minus, angle)
