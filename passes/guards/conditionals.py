"""Putting gates under a guard with only those `if`s that every toolchain and device takes.

Each tests one bit or one register's value, holds only gates, and as a rule stands in no other. So a
gate that needs two tests at once is a commutator: if P is a half turn about an axis at right angles
to that of R, then R(θ/2)^a P^b R(-θ/2)^a P^b is R(θ) if both a and b hold, and otherwise nothing.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Literal, NamedTuple, NoReturn

import numpy as np

from ..circuit import Call, Circuit, Gate, Operation, ProgramGate, cost_of, qubits_of
from ..decomposition.one_qubit_gates import gates_for_matrix, merge_run
from ..gates import inverse, relabel, target_matrix
from .guard import Cube, Guard, TooIntricate

# For one guard. Each takes a device about as long as ten two-qubit gates.
MOST_TESTS = 1024
# A product of n tests takes n² flat `if`s.
_MOST_FLAT_TESTS = 8
_MOST_VALUES = 256
_MOST_REMAINDERS = 2000
# The search for products goes one call deeper for each.
_MOST_SEARCHED_BITS = 128
_Axis = Literal["rx", "ry", "rz"]
_HALF_TURNS: dict[str, _Axis] = {"x": "rx", "y": "ry", "z": "rz"}


class Test(NamedTuple):
    """Whether `bits`, the least significant first, spell `value`; or else do not."""

    bits: tuple[int, ...]
    value: int
    is_equal: bool = True

    @property
    def cube(self) -> Cube:
        """That of the value."""
        return tuple((bit, bool(self.value >> n & 1)) for n, bit in enumerate(self.bits))

    def holds(self, read: Callable[[int], int]) -> bool:
        return all(read(bit) == value for bit, value in self.cube) == self.is_equal


@dataclass(frozen=True)
class Conditional(ProgramGate):
    """An `if` around `operations`. To the other passes it is a gate that they cannot open."""

    test: Test
    operations: tuple[Operation, ...]


@dataclass(frozen=True)
class Testable:
    """What a target's `if` can test: each single bit, and the values of some whole `registers`.

    With `only_palindromes`, a value must read the same from both ends. Where an `if`
    `may_nest`, it does so around two-qubit gates, which would otherwise be doubled, and for a
    long product.
    """

    single_bits: bool = True
    registers: tuple[tuple[int, ...], ...] = ()
    only_palindromes: bool = False
    has_else: bool = False
    may_nest: bool = False


# Tests that must all hold.
_Product = tuple[Test, ...]


def under(guard: Guard, operations: Sequence[Operation], testable: Testable) -> list[Operation]:
    """What does `operations` just if `guard` holds, up to a phase. Raises `TooIntricate`."""
    if guard.is_never or not operations:
        return []
    is_own_inverse = all(isinstance(o, Gate) and o.name in _HALF_TURNS for o in operations)
    candidates = _Search(testable).sums(guard, is_own_inverse)
    terms = min(candidates, key=lambda each: (_count_of_tests(each), len(each)), default=None)
    if terms is None or _count_of_tests(terms) > MOST_TESTS:
        raise TooIntricate
    is_joint = any(len(qubits_of(operation)) > 1 for operation in operations)

    def under_all(tests: _Product) -> Sequence[Operation]:
        is_dear = is_joint or len(tests) > _MOST_FLAT_TESTS
        return (_nested if testable.may_nest and is_dear else _under_all)(tests, operations)

    return [step for tests in terms for step in under_all(tests)]


def conditional_of(operation: Operation) -> Conditional | None:
    gate = operation.gate if isinstance(operation, Call) else None
    return gate if isinstance(gate, Conditional) else None


def as_run(operations: Sequence[Operation], read: Callable[[int], int]) -> Iterator[Operation]:
    """Those that a shot with these bits runs."""
    for operation in operations:
        if not (conditional := conditional_of(operation)):
            yield operation
        elif conditional.test.holds(read):
            yield from as_run(relabel(conditional.operations, qubits_of(operation)), read)


def _count_of_tests(terms: Sequence[Sequence[object]]) -> int:
    return sum(len(term) ** 2 for term in terms)


@dataclass
class _Search:
    testable: Testable
    _shortest: dict[Guard, list[Cube]] = field(default_factory=dict)

    def sums(self, guard: Guard, may_overlap: bool) -> Iterator[list[_Product]]:
        """Lists of products, of which an odd number holds just if the guard does.

        Unless they `may_overlap`, that number is one.
        """
        yield from self._disjoint(guard)
        for terms in self._disjoint(~guard):
            if may_overlap:
                yield [(), *terms]
            elif self.testable.has_else and [len(term) for term in terms] == [1]:
                yield [(terms[0][0]._replace(is_equal=False),)]
        if may_overlap and len(guard.diagram.support) <= _MOST_SEARCHED_BITS:
            with suppress(TooIntricate):
                yield self._in_tests(self._exclusive_sum(guard), as_values=False)

    def _disjoint(self, guard: Guard) -> Iterator[list[_Product]]:
        cubes = list(islice(guard.cubes(), MOST_TESTS + 1))
        for as_values in (False, True) if len(cubes) <= MOST_TESTS else ():
            with suppress(TooIntricate):
                yield self._in_tests(cubes, as_values)

    def _exclusive_sum(self, guard: Guard) -> list[Cube]:
        """The shortest that Shannon's and Davio's expansions give, bit by bit."""
        if guard.is_never or guard.is_always:
            return list(guard.cubes())
        if guard not in self._shortest:
            if len(self._shortest) > _MOST_REMAINDERS or len(guard.diagram.nodes) > _MOST_VALUES:
                raise TooIntricate
            bit, if_zero, if_one = guard.split()
            low, high, change = map(self._exclusive_sum, (if_zero, if_one, if_zero ^ if_one))

            def given(value: bool, cubes: list[Cube]) -> list[Cube]:
                return [((bit, value), *cube) for cube in cubes]

            expansions = (
                low + given(True, change),
                high + given(False, change),
                given(False, low) + given(True, high),
            )
            self._shortest[guard] = min(expansions, key=_count_of_tests)
            if len(self._shortest[guard]) > MOST_TESTS:
                raise TooIntricate
        return self._shortest[guard]

    def _in_tests(self, cubes: Sequence[Cube], as_values: bool) -> list[_Product]:
        """With `as_values`, a register is tested for each value that a cube allows it."""
        terms: list[_Product] = []
        for cube in cubes:
            left, choices = dict(cube), list[list[Test]]()
            for register in self.testable.registers:
                if tests := self._values(register, left, as_values):
                    choices.append(tests)
                    left = {bit: value for bit, value in left.items() if bit not in register}
            choices += ([Test((bit,), int(value))] for bit, value in left.items())
            count = len(terms) + math.prod(map(len, choices))
            if count > MOST_TESTS or (left and not self.testable.single_bits):
                raise TooIntricate
            terms += product(*choices)
        return terms

    def _values(
        self, register: tuple[int, ...], cube: dict[int, bool], may_be_free: bool
    ) -> list[Test]:
        free = sum(bit not in cube for bit in register)
        most = _MOST_VALUES if may_be_free or not self.testable.single_bits else 1
        if free == len(register) or 1 << free > most:
            return []
        rows = list(product(*([cube[bit]] if bit in cube else [False, True] for bit in register)))
        if self.testable.only_palindromes and any(row != row[::-1] for row in rows):
            return []
        return [Test(register, sum(bit << n for n, bit in enumerate(row))) for row in rows]


def _nested(tests: _Product, operations: Sequence[Operation]) -> Sequence[Operation]:
    for test in tests:
        operations = [_conditional(test, operations)]
    return operations


def _under_all(tests: _Product, operations: Sequence[Operation]) -> list[Operation]:
    if len(tests) < 2:
        return list(_nested(tests, operations))
    return [step for gate in opened(operations) for step in _gate_under_all(tests, gate)]


def opened(operations: Sequence[Operation]) -> Iterator[Gate]:
    for operation in operations:
        if isinstance(operation, Call):
            gates = relabel(operation.gate.gates(), operation.qubits)
            yield from opened(inverse(gates) if operation.inverted else gates)
        else:
            assert isinstance(operation, Gate), "no measurement stands under an `if`"
            yield operation


def _gate_under_all(tests: _Product, gate: Gate) -> list[Operation]:
    *controls, target = gate.qubits
    if controls:
        # CZ is a quarter turn of each qubit, and one back of their parity.
        parity, turn = Gate("cx", gate.qubits), [Gate("h", (target,))] * (gate.name == "cx")
        each = (step for q in gate.qubits for step in _turn(tests, "rz", math.pi / 2, q))
        return [*turn, *each, parity, *_turn(tests, "rz", -math.pi / 2, target), parity, *turn]
    if gate.name in _HALF_TURNS:
        return _turn(tests, _HALF_TURNS[gate.name], math.pi, target)
    # Any other is a turn about some axis, which is moved to Z in every shot.
    matrix = target_matrix(gate)
    (up, down) = np.linalg.eig(matrix)[1][:, 0]
    axis = np.array([[up, -down.conjugate()], [down, up.conjugate()]], dtype=np.complex128)
    first, second = (axis.conj().T @ matrix @ axis).diagonal()
    back = gates_for_matrix(axis, target)
    return [*inverse(back), *_turn(tests, "rz", cmath.phase(second / first), target), *back]


def _turn(tests: _Product, axis: _Axis, angle: float, qubit: int) -> list[Operation]:
    if len(tests) == 1:
        gate = Gate(axis, (qubit,), (angle,))
        return [_conditional(tests[0], merge_run([gate]) if angle == math.pi else [gate])]
    first, second = tests[: len(tests) // 2], tests[len(tests) // 2 :]
    mirror = _turn(second, "rx" if axis == "rz" else "rz", math.pi, qubit)
    there, back = (_turn(first, axis, sign * angle / 2, qubit) for sign in (1, -1))
    return [*there, *mirror, *back, *mirror]


def _conditional(test: Test, operations: Sequence[Operation]) -> Call:
    qubits = sorted({qubit for operation in operations for qubit in qubits_of(operation)})
    own = relabel(operations, {qubit: position for position, qubit in enumerate(qubits)})
    cost = cost_of(Circuit(len(qubits), 0, own)).two_qubit_gates
    return Call(Conditional("if", len(qubits), cost, _closed, _closed, test, own), tuple(qubits))


def _closed() -> NoReturn:
    raise AssertionError("what a conditional does depends on the bits")
