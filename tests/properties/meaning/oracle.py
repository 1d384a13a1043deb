"""Executes a tree on every outcome of its measurements, with no code of the product.

A path is a plain sequential execution that is told which outcomes to take. At a measurement that it
has no instruction for, it takes the first possible outcome and leaves the other for a later path.
"""

import math
from collections import ChainMap
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from tests.properties.meaning import arithmetic, gates, predicates, tree
from tests.properties.meaning.arithmetic import Value, convert, literal, require
from tests.properties.meaning.tree import BOOL, FLOAT, Type

# A probability below the first is rounding. One between the two might be taken for rounding.
IMPOSSIBLE, RARE = 1e-20, 1e-7
MOST_PATHS = 32

CONSTANTS = {"pi": math.pi, "tau": math.tau, "euler": math.e}
OUTCOME_PROJECTORS = np.diag([1, 0]), np.diag([0, 1])


class BreakSignal(Exception):
    pass


class ContinueSignal(Exception):
    pass


class ReturnSignal(Exception):
    pass


class AlwaysFailsSignal(Exception):
    pass


SIGNALS = {"break": BreakSignal, "continue": ContinueSignal, "return": ReturnSignal}


def probability(state):
    return np.vdot(state, state).real


@dataclass(frozen=True)
class Branch:
    """The squared norm of `state` is the probability of coming here and failing no assertion."""

    state: np.ndarray
    names: dict
    visited: frozenset = frozenset()


@dataclass(frozen=True)
class Visit:
    """One arrival at an assertion. `failure` is the probability of arriving thus and failing."""

    assertion: tree.Assert
    qubits: tuple
    state: np.ndarray
    names: dict
    is_first: bool
    failure: float


@dataclass(frozen=True)
class Execution:
    """A visit is listed after all that preceded it on its path."""

    branches: tuple = (Branch(np.ones(()), {k: literal(v) for k, v in CONSTANTS.items()}),)
    visits: tuple = ()

    def then(self, statements):
        """The execution after more global statements. Raises `UndefinedError`."""
        execution = self
        for statement in statements:
            execution = execution._then(statement)
        return execution

    def _then(self, statement):
        branches, visits = [], list(self.visits)
        pending = [(branch, ()) for branch in self.branches]
        while pending:
            path = Path(*pending.pop(), pending, visits)
            with suppress(AlwaysFailsSignal):
                path.execute(statement)
                branches.append(Branch(path.state, path.globals, path.visited))
            require(len(branches) <= MOST_PATHS)
        return Execution(tuple(branches), tuple(visits))

    def visits_of(self, assertion):
        return [visit for visit in self.visits if visit.assertion is assertion]

    def reaching(self, assertion):
        return sum(probability(v.state) for v in self.visits_of(assertion) if v.is_first)

    def failing(self, assertion):
        return sum(visit.failure for visit in self.visits_of(assertion))


class Path:
    def __init__(self, start, forced, pending, visits):
        self.start, self.forced, self.pending, self.visits = start, forced, pending, visits
        self.outcomes = ()
        self.state, self.visited = start.state, start.visited
        self.globals = dict(start.names)
        self.names = ChainMap(self.globals)

    @contextmanager
    def scope(self, names, is_call=False):
        outer = self.names
        self.names = ChainMap(names, self.globals) if is_call else outer.new_child(names)
        try:
            yield
        finally:
            self.names = outer

    def block(self, body, names=None, is_call=False):
        with self.scope(names or {}, is_call):
            for statement in body:
                self.execute(statement)

    def execute(self, statement):
        match statement:
            case tree.Declare(Type("qubit", width) as type, name):
                self.names[name] = Value(type, tuple(range(width)))
                self.state = np.eye(2**width, dtype=complex)[0].reshape([2] * width)
            case tree.Declare(type, name, None):
                self.names[name] = arithmetic.zero(type)
            case tree.Declare(type, name, value):
                self.names[name] = convert(self.value(value), type)
            case tree.Alias(name, value):
                self.names[name] = self.value(value)
            case tree.Assign(target, operator, value):
                self.store(
                    target, self.value(tree.Binary(target, operator, value) if operator else value)
                )
            case tree.Gate():
                self.apply(statement)
            case tree.Reset(qubits):
                for qubit in self.value(qubits).raw:
                    if self.measure(qubit):
                        self.state = gates.applied(gates.X, [qubit], self.state)
            case tree.Evaluate(value):
                self.value(value)
            case tree.Jump(keyword, value):
                raise SIGNALS[keyword](value and self.value(value))
            case tree.If(condition, body, otherwise):
                self.block(body if self.holds(condition) else otherwise)
            case tree.Switch(value, cases):
                chosen = self.value(value).raw
                taken = [c for c in cases if not c.labels or chosen in self.raws(c.labels)]
                self.block(taken[0].body if taken else [])
            case tree.For(type, name, values, body):
                self.loop(({name: convert(item, type)} for item in self.items(values)), body)
            case tree.While(condition, body):
                self.loop(({} for _ in iter(lambda: self.holds(condition), False)), body)
            case tree.GateDefinition(name) | tree.Subroutine(name):
                self.names[name] = statement
            case tree.Assert():
                self.check(statement)

    def loop(self, iterations, body):
        with suppress(BreakSignal):
            for names in iterations:
                with suppress(ContinueSignal):
                    self.block(body, names)

    def store(self, target, value):
        indices = []
        while isinstance(target, tree.Index):
            indices[:0] = map(self.index, target.indices)
            target = target.base
        names = next(names for names in self.names.maps if target.name in names)
        names[target.name] = arithmetic.with_part(names[target.name], indices, value)

    def value(self, node):
        match node:
            case tree.Literal(value):
                return literal(value)
            case tree.Name(name):
                return self.names[name]
            case tree.Index(base, indices):
                value = self.value(base)
                for index in indices:
                    value = arithmetic.part(value, self.index(index))
                return value
            case tree.Binary(left, "&&", right):
                return literal(self.holds(left) and self.holds(right))
            case tree.Binary(left, "||", right):
                return literal(self.holds(left) or self.holds(right))
            case tree.Binary(left, "++", right):
                qubits = self.value(left).raw + self.value(right).raw
                return Value(Type("qubit", len(qubits)), qubits)
            case tree.Binary(left, operator, right):
                return arithmetic.binary(self.value(left), operator, self.value(right))
            case tree.Unary(operator, operand):
                return arithmetic.unary(operator, self.value(operand))
            case tree.Cast(type, operand):
                return convert(self.value(operand), type)
            case tree.Call(name, arguments) if name in self.globals:
                return self.call(self.globals[name], arguments)
            case tree.Call(name, arguments):
                return arithmetic.built_in(name, *map(self.value, arguments))
            case tree.Set():
                return Value(None, self.items(node))
            case tree.Measure(operand):
                qubits = self.value(operand)
                bits = sum(self.measure(qubit) << k for k, qubit in enumerate(qubits.raw))
                return Value(Type("bit", qubits.type.width), bits)
        raise TypeError(node)

    def raws(self, nodes):
        return [self.value(node).raw for node in nodes]

    def holds(self, condition):
        return convert(self.value(condition), BOOL).raw

    def items(self, node):
        match node:
            case tree.Set(items):
                return [self.value(item) for item in items]
            case tree.Range(start, stop, step):
                start, stop, step = self.raws([start, stop, step or tree.Literal(1)])
                return [literal(k) for k in range(start, stop + (1 if step > 0 else -1), step)]
        whole = self.value(node)
        size = whole.type.shape[0] if whole.type.shape else whole.type.width
        return [arithmetic.part(whole, k) for k in range(size)]

    def index(self, node):
        if isinstance(node, tree.Range | tree.Set):
            return [item.raw for item in self.items(node)]
        return self.value(node).raw

    def call(self, subroutine, arguments):
        pairs = list(zip(subroutine.parameters, arguments, strict=True))
        names = {p.name: convert(self.value(argument), p.type) for p, argument in pairs}
        result = None
        try:
            self.block(subroutine.body, names, is_call=True)
        except ReturnSignal as signal:
            result = subroutine.returns and convert(*signal.args, subroutine.returns)
        for parameter, argument in pairs:
            if parameter.access == "mutable":
                self.store(argument, names[parameter.name])
        return result

    def apply(self, gate):
        matrix = self.matrix(gate.name, [convert(self.value(a), FLOAT) for a in gate.arguments])
        for modifier in reversed(gate.modifiers):
            argument = modifier.argument and arithmetic.number(self.value(modifier.argument))
            matrix = gates.modified(matrix, modifier.name, argument)
        operands = self.raws(gate.operands)
        for k in range(max(map(len, operands), default=1)):
            qubits = [operand[k % len(operand)] for operand in operands]
            self.state = gates.applied(matrix, qubits, self.state)

    def matrix(self, name, arguments):
        """A defined gate's matrix is what its body makes of the identity."""
        if name in gates.MATRICES:
            return gates.MATRICES[name](*(argument.raw for argument in arguments))
        definition, state = self.globals[name], self.state
        names = dict(zip(definition.parameters, arguments, strict=True))
        names |= {qubit: Value(tree.QUBIT, (k,)) for k, qubit in enumerate(definition.qubits)}
        width = len(definition.qubits)
        self.state = np.eye(2**width).reshape([2] * 2 * width)
        self.block(definition.body, names, is_call=True)
        matrix, self.state = self.state.reshape(2**width, -1), state
        return matrix

    def measure(self, qubit):
        states = [gates.applied(p, [qubit], self.state) for p in OUTCOME_PROJECTORS]
        if self.is_replaying:
            outcome = self.forced[len(self.outcomes)]
        else:
            outcome, *others = (bit for bit in (0, 1) if _is_possible(states[bit]))
            self.pending += [(self.start, (*self.outcomes, other)) for other in others]
        self.outcomes += (outcome,)
        self.state = states[outcome]
        return outcome

    @property
    def is_replaying(self):
        return len(self.outcomes) < len(self.forced)

    def check(self, assertion):
        qubits, before = sum(self.raws(assertion.operands), ()), self.state
        if assertion.predicate:
            projector = predicates.projector(assertion.predicate, self.names)
            self.state = gates.applied(projector, qubits, before)
        if not self.is_replaying:
            is_first, failure = assertion not in self.visited, probability(before - self.state)
            self.visits.append(
                Visit(assertion, qubits, before, dict(self.names), is_first, failure)
            )
        self.visited |= {assertion}
        if not _is_possible(self.state):
            raise AlwaysFailsSignal


def _is_possible(state):
    chance = probability(state)
    require(not IMPOSSIBLE < chance < RARE)
    return chance >= RARE
