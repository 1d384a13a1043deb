"""Runs a program with none of qasmproq's code.

Qiskit's importer takes no subroutine, included file or index that a loop computes, so `simulate`
unrolls the reference parser's tree itself, and takes only the gates' matrices from Qiskit.
"""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import openqasm3
from openqasm3 import ast
from qiskit import qasm3
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Statevector
from qiskit_qasm3_import import ConversionError, convert

MAIN = "main.qasm"

# Rounding leaves amplitudes below this where there should be none.
NEGLIGIBLE = 1e-9

_GATES = get_standard_gate_name_mapping() | {
    gate.name: gate.constructor for gate in qasm3.STDGATES_INC_GATES
}
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau}


class InvalidProgram(Exception):
    pass


@dataclass(frozen=True)
class Outcome:
    """`state` has an axis for each qubit, and a last one for the terms of a mixture."""

    state: np.ndarray
    registers: Mapping[str, tuple[int, ...]]
    gates: int


def by_qiskit(files: Mapping[str, str]) -> Outcome | None:
    """By Qiskit's importer and simulator alone, or None if they cannot."""
    try:
        statements = [s for s in _parse(files[MAIN]) if not isinstance(s, ast.Pragma)]
        circuit = convert(ast.Program(statements))
        amplitudes = Statevector(circuit).reverse_qargs().data
    except (ConversionError, QiskitError, TypeError):
        return None
    registers = {r.name: tuple(circuit.find_bit(q).index for q in r) for r in circuit.qregs}
    return Outcome(amplitudes.reshape((2,) * circuit.num_qubits + (1,)), registers, len(circuit))


def simulate(files: Mapping[str, str]) -> Outcome:
    unrolling = _Unrolling(files)
    try:
        steps = list(unrolling.block(_parse(files[MAIN]), unrolling.globals))
    except (LookupError, TypeError, ZeroDivisionError) as error:
        raise InvalidProgram(repr(error)) from error
    start = np.zeros((2,) * unrolling.qubits + (1,), complex)
    start.flat[0] = 1
    branches = {frozenset(): start}
    for step in steps:
        branches = step.apply(branches)
    gates = sum(isinstance(step, _Unitary) for step in steps)
    return Outcome(_mixed(list(branches.values())), unrolling.registers, gates)


# The state for each set of bits that are 1.
Branches = dict[frozenset[int], np.ndarray]


@dataclass(frozen=True)
class _Condition:
    bits: tuple[int, ...]
    compare: Callable[[int, int], bool]
    value: int

    def holds(self, ones: frozenset[int]) -> bool:
        number = sum(1 << place for place, bit in enumerate(self.bits) if bit in ones)
        return self.compare(number, self.value)


@dataclass(frozen=True)
class _Unitary:
    matrix: np.ndarray
    qubits: tuple[int, ...]
    conditions: tuple[_Condition, ...]

    def apply(self, branches: Branches) -> Branches:
        return {
            ones: self._evolve(state) if all(c.holds(ones) for c in self.conditions) else state
            for ones, state in branches.items()
        }

    def _evolve(self, state: np.ndarray) -> np.ndarray:
        # Qiskit's matrices have their first qubit least significant.
        axes, front = self.qubits[::-1], range(len(self.qubits))
        moved = np.moveaxis(state, axes, front)
        product = self.matrix @ moved.reshape(len(self.matrix), -1)
        return np.moveaxis(product.reshape(moved.shape), front, axes)


@dataclass(frozen=True)
class _Collapse:
    """A measurement into `bit`, or a reset if there is none."""

    qubit: int
    bit: int | None

    def apply(self, branches: Branches) -> Branches:
        parts = defaultdict(list)
        for ones, state in branches.items():
            for value in (0, 1):
                part, left = np.zeros_like(state), 0 if self.bit is None else value
                part.swapaxes(0, self.qubit)[left] = state.swapaxes(0, self.qubit)[value]
                if np.linalg.norm(part) > NEGLIGIBLE:
                    parts[ones | {self.bit} if left else ones - {self.bit}].append(part)
        return {ones: _mixed(states) for ones, states in parts.items()}


def _mixed(states: list[np.ndarray]) -> np.ndarray:
    """Their mixture, in the fewest terms."""
    terms = np.concatenate(states, axis=-1)
    vectors, sizes, _ = np.linalg.svd(terms.reshape(-1, terms.shape[-1]), full_matrices=False)
    return (vectors * sizes)[:, sizes > NEGLIGIBLE].reshape(*terms.shape[:-1], -1)


class _Unrolling:
    """A name stands for a number, or for a tuple of qubits or bits."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self.globals = dict(_CONSTANTS)
        self.registers = {}
        self.qubits = self._bits = 0
        self._files = files
        self._definitions = {}

    def block(self, statements: list, names: dict, conditions: tuple = ()) -> Iterator:
        for statement in statements:
            yield from self._statement(statement, names, conditions)

    def _statement(self, statement: ast.Statement, names: dict, conditions: tuple) -> Iterator:
        value = functools.partial(_value, names=names)
        match statement:
            case ast.Include("stdgates.inc") | ast.Pragma() | ast.ReturnStatement():
                pass
            case ast.Include(file):
                yield from self.block(_parse(self._files[file]), names)
            case ast.QuantumGateDefinition(name) | ast.SubroutineDefinition(name):
                self._definitions[name.name] = statement
            case ast.ConstantDeclaration(_, name, initial):
                names[name.name] = value(initial)
            case ast.QubitDeclaration(name, size):
                first, self.qubits = self.qubits, self.qubits + value(size)
                names[name.name] = self.registers[name.name] = tuple(range(first, self.qubits))
            case ast.ClassicalDeclaration(ast.BitType(size), name, None):
                first, self._bits = self._bits, self._bits + (value(size) if size else 1)
                names[name.name] = tuple(range(first, self._bits))
            case ast.ForInLoop(_, name, ast.RangeDefinition(first, last, step), body):
                stride = value(step) if step else 1
                for number in range(value(first), value(last) + np.sign(stride), stride):
                    yield from self.block(body, names | {name.name: number}, conditions)
            case ast.BranchingStatement(ast.BinaryExpression(op, left, right), body, []):
                condition = _Condition(value(left), _OPERATORS[op.name], value(right))
                yield from self.block(body, dict(names), (*conditions, condition))
            case ast.QuantumGate():
                yield from self._gate(statement, names, conditions)
            case ast.QuantumMeasurementStatement(measurement, target) if not conditions:
                yield _Collapse(*value(measurement.qubit), *value(target))
            case ast.QuantumReset(qubit) if not conditions:
                yield _Collapse(*value(qubit), None)
            case ast.ExpressionStatement(ast.FunctionCall(name, arguments)):
                yield from self._call(name.name, list(map(value, arguments)), None, conditions)
            case ast.ClassicalAssignment(target, _, ast.FunctionCall(name, arguments)):
                values = list(map(value, arguments))
                yield from self._call(name.name, values, value(target), conditions)
            case _:
                raise NotImplementedError(openqasm3.dumps(statement))

    def _call(self, name: str, values: list, result: tuple | None, conditions: tuple) -> Iterator:
        """A subroutine with a result declares it first, and so can measure into the caller's."""
        definition = self._definitions[name]
        _require_distinct([qubit for operand in values for qubit in operand])
        names, body = dict(self.globals), definition.body
        for argument, operand in zip(definition.arguments, values, strict=True):
            if len(operand) != (_value(argument.size, names) if argument.size else 1):
                raise InvalidProgram(f"the size of {argument.name.name}")
            names[argument.name.name] = operand
        if result:
            names[body[0].identifier.name], body = result, body[1:]
        yield from self.block(body, names, conditions)

    def _gate(self, call: ast.QuantumGate, names: dict, conditions: tuple) -> Iterator:
        angles = [float(_value(angle, names)) for angle in call.arguments]
        operands = [_value(operand, names) for operand in call.qubits]
        if any(modifier.modifier.name != "inv" for modifier in call.modifiers):
            raise NotImplementedError(openqasm3.dumps(call))
        width = max(map(len, operands))
        if any(len(operand) not in (1, width) for operand in operands):
            raise InvalidProgram("registers of different sizes")
        for place in range(width):
            qubits = tuple(operand[place % len(operand)] for operand in operands)
            _require_distinct(qubits)
            if definition := self._definitions.get(call.name.name):
                formals = [name.name for name in (*definition.arguments, *definition.qubits)]
                bound = dict(zip(formals, [*angles, *zip(qubits)], strict=True))
                steps = list(self.block(definition.body, self.globals | bound, conditions))
            else:
                steps = [_Unitary(_matrix(call.name.name, *angles), qubits, conditions)]
            if len(call.modifiers) % 2:
                steps = [_Unitary(s.matrix.conj().T, s.qubits, conditions) for s in steps[::-1]]
            yield from steps


def _require_distinct(qubits: list[int] | tuple[int, ...]) -> None:
    if len(set(qubits)) < len(qubits):
        raise InvalidProgram("a qubit is given twice")


@functools.lru_cache(4096)
def _matrix(name: str, *angles: float) -> np.ndarray:
    gate = _GATES["u" if name == "U" else name]
    return Operator((gate.base_class if isinstance(gate, Gate) else gate)(*angles)).data


def _divide(left: float, right: float) -> float:
    return int(left / right) if isinstance(left + right, int) else left / right


def _power(base: float, exponent: float) -> float:
    if isinstance(base + exponent, int) and exponent < 0:
        raise InvalidProgram("a negative power of an integer")
    return base**exponent


_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "**": _power,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _value(node: ast.QASMNode, names: dict) -> float | tuple[int, ...]:
    match node:
        case ast.IntegerLiteral(number) | ast.FloatLiteral(number) | ast.BooleanLiteral(number):
            return number
        case ast.Identifier(name):
            return names[name]
        case ast.IndexedIdentifier(register, [[index]]) | ast.IndexExpression(register, [index]):
            return (_value(register, names)[_value(index, names)],)
        case ast.UnaryExpression(op, operand) if op.name == "-":
            return -_value(operand, names)
        case ast.BinaryExpression(op, left, right):
            return _OPERATORS[op.name](_value(left, names), _value(right, names))
    raise NotImplementedError(openqasm3.dumps(node))


def _parse(text: str) -> list[ast.Statement]:
    """The reference parser is slow, so it reads each global statement once for all mutants."""
    statements, pending = [], ""
    for line in text.splitlines():
        pending += line.partition("//")[0] + "\n"
        if pending.strip() and pending.count("{") == pending.count("}"):
            statements += _parse_once(pending.strip())
            pending = ""
    return statements


@functools.cache
def _parse_once(text: str) -> list[ast.Statement]:
    try:
        return openqasm3.parse(text).statements
    except openqasm3.parser.QASM3ParsingError as error:
        raise InvalidProgram(text) from error
