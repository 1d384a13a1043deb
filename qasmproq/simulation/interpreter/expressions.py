"""Evaluating expressions, and assigning to variables, in one branch."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass

from openqasm3 import ast

from qasmproq.diagnostics import did_you_mean
from qasmproq.simulation.interpreter import operators
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.indexing import Index, Range, joined, selected, with_part
from qasmproq.simulation.interpreter.values import (
    MAX_ELEMENTS,
    Array,
    BitAlias,
    Bits,
    Duration,
    Qubits,
    Value,
    Variable,
    Word,
    converted,
    integer,
    number,
)
from qasmproq.source.arithmetic import BUILT_IN_CONSTANTS, MAX_INTEGER_BITS
from qasmproq.source.constants import inclusive_range
from qasmproq.source.lexicon import physical_name

_DEFAULT_WIDTH = 64

Names = ChainMap[str, Variable]


def result_name(call: ast.FunctionCall) -> str:
    """What a subroutine's result is kept under, from its call until the expression is evaluated."""
    return f"<result {id(call)}>"


@dataclass(slots=True)
class Evaluator:
    """Raises `Unread` where it needs a result of a measurement, before it has changed anything."""

    names: Names
    values: dict[Variable, Value]

    def value(self, node: ast.QASMNode) -> Value:
        match node:
            case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
                return node.value
            case ast.Identifier(name):
                return BUILT_IN_CONSTANTS.get(name) or self._read(self.variable(name))
            case ast.IndexedIdentifier() | ast.IndexExpression():
                base, brackets = self._path(node)
                return _selected(self.value(base), brackets)
            case ast.BinaryExpression(op, lhs, rhs):
                left = self.value(lhs)
                if op.name in ("&&", "||") and bool(number(left)) == (op.name == "||"):
                    return op.name == "||"
                return operators.binary(op.name, left, self.value(rhs))
            case ast.UnaryExpression(op, operand):
                return operators.unary(op.name, self.value(operand))
            case ast.BitstringLiteral(pattern, width):
                return Bits.of(pattern, width)
            case ast.ImaginaryLiteral(imaginary):
                return imaginary * 1j
            case ast.DurationLiteral() | ast.DurationOf():
                return Duration()
            case ast.Cast(target, argument):
                return converted(self.value(argument), self.zero(target))
            case ast.FunctionCall() if result_name(node) in self.names:
                return self._result(node)
            case ast.FunctionCall(ast.Identifier(name), arguments):
                return operators.function(name, [self.value(each) for each in arguments])
            case ast.ArrayLiteral(items):
                return Array(tuple(map(self.value, items)))
            case ast.Concatenation(lhs, rhs):
                return joined(self.value(lhs), self.value(rhs))
            case ast.SizeOf(array, dimension):
                depth = integer(self.value(dimension)) if dimension else 0
                inner = selected(self.value(array), [0] * min(depth, _DEFAULT_WIDTH))
                if isinstance(inner, Array | Bits | Qubits):
                    return len(inner.items)
                raise Fault("`sizeof` takes an array and one of its dimensions")
        raise Fault("an expression of this kind cannot be simulated")

    def qubits(self, node: ast.QASMNode) -> Qubits:
        if not isinstance(qubits := self.value(node), Qubits):
            raise Fault("expected qubits, not a classical value")
        return qubits

    def variable(self, name: str) -> Variable:
        try:
            return self.names[physical_name(name) if name[0] == "$" else name]
        except KeyError:
            hint = did_you_mean(name, self.names) or "declare it first"
            raise Fault(f"unknown name `{name}`", hint) from None

    def alias(self, node: ast.QASMNode) -> Value:
        """What `let` binds: the qubits or bits themselves, not the bits' values."""
        if isinstance(node, ast.Concatenation):
            return joined(self.alias(node.lhs), self.alias(node.rhs))
        base, brackets = self._path(node)
        if isinstance(base, ast.Identifier):
            held = self.values[variable := self.variable(base.name)]
            if isinstance(held, Bits):
                held = BitAlias(tuple((variable, index) for index in range(held.width)))
            if isinstance(held, BitAlias | Qubits):
                return _selected(held, brackets)
        raise Fault("only qubits and bits can have an alias")

    def assign(self, target: ast.QASMNode, value: Value) -> None:
        base, brackets = self._path(target)
        if not isinstance(base, ast.Identifier):
            raise Fault("only a variable can be assigned to")
        held = self.values[variable := self.variable(base.name)]
        if isinstance(held, Qubits):
            raise Fault(f"`{base.name}` names qubits, which cannot be assigned to")
        new = with_part(self._read(variable), brackets, value)
        if isinstance(held, BitAlias):
            for position, (owner, index) in enumerate(held.items):
                bit = selected(new, [position])
                self.values[owner] = with_part(self.values[owner], [[index]], bit)
        else:
            self.values[variable] = new

    def zero(self, kind: ast.QASMNode) -> Value:
        """What a variable of this type holds before it is assigned to."""
        match kind:
            case ast.BoolType():
                return False
            case ast.FloatType():
                return 0.0
            case ast.ComplexType():
                return 0j
            case ast.BitType(size):
                return Bits((0,) * self.size(size, 1, MAX_ELEMENTS))
            case ast.IntType(size) | ast.UintType(size) | ast.AngleType(size):
                width = self.size(size, _DEFAULT_WIDTH, MAX_INTEGER_BITS)
                if isinstance(kind, ast.AngleType):
                    return Word("angle", width)
                return Word("int" if isinstance(kind, ast.IntType) else "uint", width)
            case ast.ArrayType(base, dimensions):
                element, room = self.zero(base), MAX_ELEMENTS
                # Unlike a register, an array keeps no results unread.
                element = Word("uint", element.width) if isinstance(element, Bits) else element
                for dimension in reversed(dimensions):
                    length = self.size(dimension, 1, room)
                    element, room = Array((element,) * length), room // length
                return element
        return Duration()

    def size(self, node: ast.Expression | None, default: int, most: int) -> int:
        size = integer(self.value(node)) if node else default
        if not 0 < size <= most:
            raise Fault(f"a size here must be from 1 to {most:,}")
        return size

    def loop_values(self, node: ast.QASMNode) -> Sequence[Value]:
        if isinstance(node, ast.RangeDefinition):
            bounds = self._range(node)
            if bounds.first is None or bounds.last is None:
                raise Fault("a loop's range needs both its ends")
            return inclusive_range(bounds.first, bounds.last, bounds.step)
        if isinstance(node, ast.DiscreteSet):
            # The loop outlasts this statement, so it can hold no result that is still unread.
            items = map(self.value, node.values)
            return tuple(item.pattern if isinstance(item, Bits) else item for item in items)
        if not isinstance(whole := self.value(node), Bits | Array):
            raise Fault("a loop runs over a range, a set, an array or a register of bits")
        if isinstance(whole, Array):
            return whole.items
        return tuple(whole.pattern >> index & 1 for index in range(whole.width))

    def _read(self, variable: Variable) -> Value:
        value = self.values[variable]
        if isinstance(value, BitAlias):
            owners = ((self.values[owner], index) for owner, index in value.items)
            return Bits(tuple(bits.items[i] for bits, i in owners if isinstance(bits, Bits)))
        return value

    def _result(self, call: ast.FunctionCall) -> Value:
        if (result := self.values.get(self.names[result_name(call)])) is None:
            raise Fault(f"`{call.name.name}` returned no value")
        return result

    def _path(self, node: ast.QASMNode) -> tuple[ast.QASMNode, list[list[Index]]]:
        """What is indexed, and the indices in each pair of brackets after it."""
        if isinstance(node, ast.IndexedIdentifier):
            return node.name, [self._indices(bracket) for bracket in node.indices]
        if isinstance(node, ast.IndexExpression):
            base, brackets = self._path(node.collection)
            return base, [*brackets, self._indices(node.index)]
        return node, []

    def _indices(self, bracket: ast.IndexElement) -> list[Index]:
        if isinstance(bracket, ast.DiscreteSet):
            return [tuple(integer(self.value(item)) for item in bracket.values)]
        return [
            self._range(item)
            if isinstance(item, ast.RangeDefinition)
            else integer(self.value(item))
            for item in bracket
        ]

    def _range(self, node: ast.RangeDefinition) -> Range:
        parts = node.start, node.end, node.step
        first, last, step = (integer(self.value(part)) if part else None for part in parts)
        return Range(first, last, 1 if step is None else step)


def _selected(value: Value, brackets: list[list[Index]]) -> Value:
    for indices in brackets:
        value = selected(value, indices)
    return value
