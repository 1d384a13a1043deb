"""Following faults and known values through the classical expressions of a lowered program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from openqasm3 import ast

from qasmproq.lowering.declarations import Declarations, held_value
from qasmproq.lowering.namespace import size_of
from qasmproq.lowering.nodes import (
    Primitive,
    literal,
    loop_values,
    root_name,
    value_of,
    with_parts,
    within,
)
from qasmproq.lowering.statements import MAX_STATEMENTS
from qasmproq.results.noise.cone_state import Cone, ConeState, Wire, union
from qasmproq.source.arithmetic import Number
from qasmproq.source.constants import inclusive_range

# An expression's value if that is known, and the faults that can change it.
Reading = tuple[Number | None, Cone]


@dataclass(frozen=True)
class Selection:
    """If not `is_sure`, an index is not known: it is some of `wires`, and `cone` decides which."""

    wires: list[Wire]
    is_sure: bool = True
    cone: Cone = 0


@dataclass
class ConeReader:
    """`bound` has what each alias and qubit parameter stands for. `call` follows a subroutine."""

    declarations: Declarations
    call: Callable[[ast.FunctionCall, ConeState], Reading]
    bound: dict[str, Selection] = field(default_factory=dict)

    def select(self, node: Any, state: ConeState) -> Selection:
        match node:
            case ast.Identifier(name) if name in self.bound:
                return self.bound[name]
            case ast.Identifier(name):
                variable = self.declarations.variables[name]
                if not variable.members or variable.is_single:
                    return Selection([(name, None)])
                return Selection([(name, index) for index in range(len(variable.members))])
            case ast.IndexExpression(ast.Identifier(name), [ast.IntegerLiteral(index)]) if (
                name not in self.bound and self.declarations.variables[name].members
            ):
                return Selection([(name, index)])
            case ast.Concatenation(left, right):
                a, b = self.select(left, state), self.select(right, state)
                return Selection(a.wires + b.wires, a.is_sure and b.is_sure, a.cone | b.cone)
        whole = self.select(node.collection, state)
        positions, cone = self._positions(node.index, len(whole.wires), state)
        if positions is None or not whole.is_sure or not self._is_in_register(whole.wires[0]):
            return Selection(whole.wires, False, whole.cone | cone)
        return Selection([whole.wires[position] for position in positions], True, whole.cone | cone)

    def read(self, node: Any, state: ConeState) -> Reading:
        if isinstance(node, ast.FunctionCall) and self.declarations.of(node.name):
            return self.call(node, state)
        if self.declarations.of(node):
            return self._stored(self.select(node, state), state)
        parts: list[Reading] = []

        def as_literal(part: ast.QASMNode) -> ast.QASMNode:
            if isinstance(part, ast.ClassicalType | ast.Identifier) and not self.declarations.of(
                part
            ):
                return part
            parts.append(self.read(part, state))
            return _literal(parts[-1][0])

        simple, cone = with_parts(node, as_literal), 0
        operator = node.op.name if hasattr(node, "op") else None
        for value, part in parts:
            cone |= part
            if operator in ("&&", "||") and value is not None and bool(value) == (operator == "||"):
                return bool(value), part
        # What `~` gives depends on a width that a plain number lacks.
        return None if operator == "~" else value_of(simple), cone

    def write(self, target: Any, reading: Reading, state: ConeState) -> None:
        selection, (value, cone) = self.select(target, state), reading
        if not selection.is_sure:
            state.mix(selection.wires, cone | selection.cone)
            return
        for position, wire in enumerate(selection.wires):
            if self._is_in_register(wire):
                held: Number | None = value >> position & 1 if isinstance(value, int) else None
            else:
                held = held_value(value, self.declarations.variables[wire[0]].type)
            state.overwrite(wire, cone | selection.cone, held)

    def mix(self, gate: Primitive | ast.QuantumGate, cone: Cone, state: ConeState) -> None:
        """Apply a gate whose own faults are `cone`."""
        operands = [self.select(qubit, state) for qubit in gate.qubits]
        angles = [a for a in getattr(gate, "angles", ()) if isinstance(a, ast.Expression)]
        cone |= self._read_all(angles, state)[1] | union(operand.cone for operand in operands)
        state.mix([wire for operand in operands for wire in operand.wires], cone)

    def bind(self, parameters: list[Any], arguments: list[Any], state: ConeState) -> None:
        """Qubits and arrays go by reference, and all else by value."""
        for parameter, argument in zip(parameters, arguments, strict=False):
            kind = getattr(parameter, "type", None)
            if (kind is None or isinstance(kind, ast.ArrayReferenceType)) and self.declarations.of(
                argument
            ):
                self.bound[parameter.name.name] = self.select(argument, state)
            else:
                self.write(parameter.name, self.read(argument, state), state)

    def loop_values(
        self, node: Any, state: ConeState
    ) -> tuple[Sequence[Number | None] | None, Cone]:
        """The values of a `for` loop's variable, if it is known how many they are."""
        if isinstance(node, ast.DiscreteSet):
            return self._read_all(node.values, state)
        if isinstance(node, ast.RangeDefinition):
            ends, cone = self._read_all([node.start, node.end, node.step or literal(1)], state)
            return loop_values(ast.RangeDefinition(*map(_literal, ends))), cone
        variable = self.declarations.of(node)
        kind = variable.type if variable and isinstance(node, ast.Identifier) else None
        size = size_of(ast.BitType(kind.dimensions[0]) if isinstance(kind, ast.ArrayType) else kind)
        return [None] * min(size, MAX_STATEMENTS) if size else None, self.read(node, state)[1]

    def forget_assigned(self, statements: list[ast.Statement], state: ConeState) -> None:
        """In the rounds of a loop that are not followed, its variables may take any value."""
        assignments = (s for s in within(statements) if isinstance(s, ast.ClassicalAssignment))
        names = {root_name(assignment.lvalue) for assignment in assignments}
        state.values = {wire: value for wire, value in state.values.items() if wire[0] not in names}

    def known_values(self, part: object, state: ConeState) -> dict[Wire, Number]:
        """Those of the variables other than bits that an expression names."""
        wires = ((node.name, None) for node in within(part) if isinstance(node, ast.Identifier))
        known = (wire for wire in wires if wire in state.values and not self._is_in_register(wire))
        return {wire: state.values[wire] for wire in known}

    def _read_all(self, nodes: Sequence[Any], state: ConeState) -> tuple[list[Number | None], Cone]:
        readings = [self.read(node, state) if node else (None, 0) for node in nodes]
        return [value for value, _ in readings], union(cone for _, cone in readings)

    def _stored(self, selection: Selection, state: ConeState) -> Reading:
        values = [state.values.get(wire) for wire in selection.wires]
        cone = selection.cone | state.cone_of(selection.wires)
        if not selection.is_sure or None in values:
            return None, cone
        return values[0] if len(values) == 1 else sum(
            1 << n for n, v in enumerate(values) if v
        ), cone

    def _positions(self, index: Any, size: int, state: ConeState) -> tuple[list[int] | None, Cone]:
        items = index.values if isinstance(index, ast.DiscreteSet) else index
        bounds: Any = items[0]
        if is_range := isinstance(bounds, ast.RangeDefinition):
            items = [
                bounds.start or literal(0),
                bounds.end or literal(-1),
                bounds.step or literal(1),
            ]
        values, cone = self._read_all(items, state)
        numbers = [value for value in values if isinstance(value, int)]
        if len(numbers) < len(items):
            return None, cone
        positions = [number % size for number in numbers]
        if is_range:
            has_ends = numbers[2] > 0 or (numbers[2] and bounds.start and bounds.end)
            positions = (
                [*inclusive_range(positions[0], positions[1], numbers[2])] if has_ends else []
            )
        return positions or None, cone

    def _is_in_register(self, wire: Wire) -> bool:
        return self.declarations.variables[wire[0]].members is not None


def _literal(value: Number | None) -> ast.Expression:
    return ast.Identifier("<unknown>") if value is None else literal(value)
