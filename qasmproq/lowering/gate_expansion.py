"""Taking gate calls apart into primitives on single qubits.

No simulator is given a gate definition. Qiskit's loader binds a gate's parameters in alphabetical
order, and QDK reduces them modulo 2π before the body halves them.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from openqasm3 import ast

from qasmproq.lowering import gate_modifiers
from qasmproq.lowering.declarations import Declarations
from qasmproq.lowering.gate_library import CONTROLLED, PRIMITIVES, SYNONYMS, library_definition
from qasmproq.lowering.gate_modifiers import Steps
from qasmproq.lowering.namespace import Namespace, Variable
from qasmproq.lowering.nodes import Angle, Primitive, Refused, as_node, binary, literal, root_name
from qasmproq.source.gates import GateCall, Modifier

# QDK casts an angle to a float only by way of its bits, of which a float holds this many.
_ANGLE_BITS = 52


@dataclass(frozen=True)
class _Definition:
    """`earlier` are the gates that its body can call."""

    node: ast.QuantumGateDefinition
    earlier: Mapping[str, "_Definition"]
    # The angles, qubits and steps of its last call, which is often the next one's too.
    last_call: list[Any] = field(default_factory=list)


@dataclass
class GateExpander:
    """`lower_body` lowers the statements of a definition, and so comes back here for its calls."""

    declarations: Declarations
    lower_body: Callable[[list[Any], Namespace], Steps]
    _visible: Mapping[str, _Definition] = field(default_factory=dict)

    def define(self, node: ast.QuantumGateDefinition) -> None:
        self._visible = {**self._visible, node.name.name: _Definition(node, self._visible)}

    def expand(self, call: GateCall, names: Namespace) -> Steps:
        steps: Steps = []
        arguments = call.arguments if isinstance(call, ast.QuantumGate) else [call.argument]
        angles = [self._angle(argument, names, steps) for argument in arguments]
        operands = [(names.qubits(node), names.is_single(node)) for node in call.qubits]
        sizes = {len(members) for members, is_single in operands if not is_single}
        if len(sizes) > 1:
            raise Refused(None, "these registers differ in size")
        for position in range(max(sizes, default=1)):
            qubits = [members[0 if is_single else position] for members, is_single in operands]
            if any(qubit in qubits[:index] for index, qubit in enumerate(qubits)):
                raise Refused(None, "this gate is given the same qubit twice")
            steps += self._modified(call, call.modifiers, angles, qubits, names)
        return steps

    def _modified(
        self,
        call: GateCall,
        modifiers: list[ast.QuantumGateModifier],
        angles: list[Angle],
        qubits: list[ast.Expression],
        names: Namespace,
    ) -> Steps:
        if not modifiers:
            if isinstance(call, ast.QuantumPhase):
                return [Primitive("gphase", angles, [])]
            return self._called(call.name.name, angles, qubits)
        kind, argument = modifiers[0].modifier, modifiers[0].argument or literal(1)
        amount = names.constant(argument, with_angles=True)
        if kind in (Modifier.ctrl, Modifier.negctrl):
            if not isinstance(amount, int) or not 0 < amount <= len(qubits):
                raise Refused(None, "the number of controls does not fit the qubits listed")
            controls = qubits[:amount]
            flips: Steps = [Primitive("x", [], [q]) for q in controls if kind is Modifier.negctrl]
            inner = self._modified(call, modifiers[1:], angles, qubits[amount:], names)
            return flips + gate_modifiers.controlled(inner, controls) + flips
        inner = self._modified(call, modifiers[1:], angles, qubits, names)
        if kind is Modifier.inv:
            return gate_modifiers.inverse(inner)
        if isinstance(amount, int | float):
            return gate_modifiers.power(inner, _real(amount), qubits)
        counter = self.declarations.temporary(ast.IntType())
        return gate_modifiers.run_time_power(inner, names.expression(argument), counter)

    def _called(self, name: str, angles: list[Angle], qubits: list[Any]) -> Steps:
        standard = SYNONYMS.get(name, name)
        definition = self._visible.get(name)
        if not definition and (node := library_definition(standard)):
            definition = _Definition(node, {})
        if definition:
            _check_counts(
                name, angles, qubits, len(definition.node.arguments), len(definition.node.qubits)
            )
            return self._inlined(definition, angles, qubits)
        base = standard.lstrip("c") if standard in CONTROLLED else standard
        if base not in PRIMITIVES:
            return [ast.QuantumGate([], ast.Identifier(name), [], qubits)]
        _check_counts(name, angles, qubits, PRIMITIVES[base], len(standard) - len(base) + 1)
        return [Primitive(base, angles, qubits)]

    def _inlined(self, definition: _Definition, angles: list[Angle], qubits: list[Any]) -> Steps:
        if definition.last_call[:2] == [angles, qubits]:
            return list(definition.last_call[2])
        inner = Namespace(self.declarations.globals)
        for parameter, angle in zip(definition.node.arguments, angles, strict=True):
            value = None if isinstance(angle, ast.Expression) else angle
            variable = Variable(parameter.name, as_node(angle), ast.FloatType(), value=value)
            inner.variables[parameter.name] = variable
        for wire, qubit in zip(definition.node.qubits, qubits, strict=True):
            inner.variables[wire.name] = Variable(wire.name, qubit, None, [qubit], is_single=True)
        outer, self._visible = self._visible, definition.earlier
        steps = self.lower_body(definition.node.body, inner)
        self._visible = outer
        if all(isinstance(step, Primitive) for step in steps):
            definition.last_call[:] = angles, qubits, steps
        return steps

    def _angle(self, argument: ast.Expression, names: Namespace, steps: Steps) -> Angle:
        """A number, or a float variable whose declaration is added to `steps`."""
        if (value := names.constant(argument, with_angles=True)) is not None:
            return _real(value)
        lowered = names.expression(argument)
        if _is_an_angle(argument, names):
            for kind in (ast.AngleType, ast.BitType, ast.UintType):
                lowered = ast.Cast(kind(literal(_ANGLE_BITS)), lowered)
            lowered = binary(ast.Cast(ast.FloatType(), lowered), "*", math.tau / 2**_ANGLE_BITS)
        temporary = self.declarations.temporary(ast.FloatType())
        steps.append(ast.ClassicalDeclaration(ast.FloatType(), temporary, lowered))
        return temporary


def _is_an_angle(node: ast.Expression, names: Namespace) -> bool:
    match node:
        case ast.UnaryExpression(_, operand):
            return _is_an_angle(operand, names)
        case ast.BinaryExpression(op, left, right):
            sides = _is_an_angle(left, names), _is_an_angle(right, names)
            return any(sides) and not (op.name == "/" and all(sides))
        case ast.Cast(kind, _):
            return isinstance(kind, ast.AngleType)
    variable = names.find(
        root_name(node.name if isinstance(node, ast.FunctionCall) else node) or ""
    )
    declared = variable.type if variable else None
    return isinstance(getattr(declared, "base_type", declared), ast.AngleType)


def _real(value: complex) -> float:
    if isinstance(value, complex) or abs(value) > 1e300:
        raise Refused(None, "a gate's argument must be a real number of ordinary size")
    return float(value)


def _check_counts(
    name: str, angles: list[Angle], qubits: list[Any], parameters: int, width: int
) -> None:
    for noun, given, wanted in (
        ("argument", len(angles), parameters),
        ("qubit", len(qubits), width),
    ):
        if given != wanted:
            raise Refused(None, f"`{name}` takes {wanted} {noun}{'s' * (wanted != 1)}, not {given}")
