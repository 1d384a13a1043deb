"""From an operand such as `q[0:2]`, an alias or `q[i + 1]` to the single qubits that it names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from openqasm3 import ast

from qasmproq.diagnostics import Span, did_you_mean, error
from qasmproq.source.arithmetic import NotConstant, Undefined
from qasmproq.source.constants import Constants, inclusive_range
from qasmproq.source.lexicon import WORD, physical_name
from qasmproq.source.linear_index import LinearIndex, linear_index
from qasmproq.source.names_in import check_names
from qasmproq.source.reference import parse_from_directive
from qasmproq.source.scopes import Symbol

MAX_OPERAND_QUBITS = 100_000

# Nearly every operand is like this, and needs no run of the slow parser.
_PLAIN_OPERAND = re.compile(rf"({WORD})(?:\[([0-9]{{1,9}})\])?")


@dataclass(frozen=True)
class Qubit:
    """`text` names it at the assertion. Two are equal if they are surely the same qubit.

    `index` is None for a register of one qubit, and a LinearIndex if only known at run time.
    """

    register: str
    index: int | LinearIndex | None
    text: str = field(compare=False)
    register_size: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class _Register:
    """What a name stands for. Only an alias has `members`, since it may mix registers."""

    name: str
    size: int | None
    members: Sequence[Qubit] | None = None

    def at(self, index: int | LinearIndex | None) -> Qubit:
        text = self.name if index is None else f"{self.name}[{index}]"
        if self.members is None or isinstance(index, LinearIndex):
            return Qubit(self.name, index, text, self.size)
        return replace(self.members[index or 0], text=text)


def resolve_operand(operand: Span, constants: Constants) -> list[Qubit]:
    """The qubits that `operand` names, in order."""
    node = _parse_operand(operand, constants.scope.qasm2)
    try:
        qubits, _ = _Resolver(operand, constants, {}).qubits(node)
    except NotConstant as obstacle:
        raise error(
            operand,
            f"the number of qubits must be known at compile time, but depends on {obstacle}",
            "use a `const`, or list the qubits one by one",
        ) from None
    except Undefined as reason:
        raise error(operand, f"this operand has no value: {reason}") from None
    except RecursionError:
        raise error(operand, "this operand goes through too many aliases") from None
    return [_spelt_directly(qubit, constants) for qubit in qubits]


@lru_cache(maxsize=256)
def _parse_operand(operand: Span, qasm2: bool) -> ast.QASMNode:
    if plain := _PLAIN_OPERAND.fullmatch(operand.text):
        indices: list[ast.IndexElement] = [[ast.IntegerLiteral(int(plain[2]))]] if plain[2] else []
        return ast.IndexedIdentifier(ast.Identifier(plain[1]), indices)
    node = parse_from_directive(operand, qasm2, "barrier ", ";")
    if not isinstance(node, ast.QuantumBarrier) or len(node.qubits) != 1:
        raise error(operand, "expected a qubit or a register")
    return node.qubits[0]


def _spelt_directly(qubit: Qubit, constants: Constants) -> Qubit:
    """Names a qubit by its register where it can, as some toolchains mishandle aliases."""
    symbol = constants.scope.lookup(qubit.register)
    if isinstance(qubit.index, LinearIndex) or symbol is None or symbol.role != "qubit":
        return qubit
    return _Register(qubit.register, qubit.register_size).at(qubit.index)


@dataclass(frozen=True)
class _Resolver:
    operand: Span
    constants: Constants
    aliases: dict[Symbol, _Register]

    def qubits(self, node: ast.QASMNode) -> tuple[list[Qubit], bool]:
        """The qubits of an operand or alias expression, and whether it is one bare qubit."""
        if isinstance(node, ast.Concatenation):
            joined = [*self.members(node.lhs), *self.members(node.rhs)]
            self.check_count(len(joined))
            return joined, False
        name, selectors = _split_selectors(node)
        register = self.register(name)
        if not selectors:
            self.check_count(register.size or 1)
            indices = [None] if register.size is None else range(register.size)
            return [register.at(index) for index in indices], register.size is None
        chosen, is_bare = self.select(name, register.size, selectors[0])
        for selector in selectors[1:]:
            positions, is_bare = self.select(name, None if is_bare else len(chosen), selector)
            if any(isinstance(position, LinearIndex) for position in positions):
                raise NotConstant("a run-time index into a slice")
            chosen = [chosen[position] for position in positions if isinstance(position, int)]
        return [register.at(index) for index in chosen], is_bare

    def members(self, part: ast.QASMNode) -> Sequence[Qubit]:
        """One side of a `++`. The alias renames its qubits, so another's are taken as they are."""
        known = self.register(part.name).members if isinstance(part, ast.Identifier) else None
        return known or self.qubits(part)[0]

    def register(self, name: str) -> _Register:
        if name.startswith("$"):
            return _Register(physical_name(name), None)
        symbol = self.constants.scope.lookup(name)
        if symbol is None:
            known = self.constants.scope.names("qubit", "alias")
            hint = did_you_mean(name, known) or "declare it before the assertion"
            raise error(self.operand, f"unknown qubit `{name}`", hint)
        declared = replace(self, constants=self.constants.at(symbol.scope))
        match symbol.node:
            case ast.QubitDeclaration(size=size) | ast.QuantumArgument(size=size):
                length = declared.constants.integer(size) if size else None
                if length is not None and length < 1:
                    message = f"`{name}` is declared with {length} qubits"
                    raise error(self.operand, message, "a register needs at least one")
                return _Register(name, length)
            case ast.AliasStatement(value=value):
                if symbol not in self.aliases:
                    members, is_bare = declared.qubits(value)
                    size_of_alias = None if is_bare else len(members)
                    self.aliases[symbol] = _Register(name, size_of_alias, members)
                return self.aliases[symbol]
        raise error(self.operand, f"`{name}` is a {symbol.role}, not a qubit")

    def select(
        self, name: str, size: int | None, selector: ast.IndexElement
    ) -> tuple[list[int | LinearIndex], bool]:
        if size is None:
            raise error(self.operand, f"`{name}` is a single qubit", "leave out the index")
        match selector:
            case ast.DiscreteSet(values):
                return [self.index(name, size, value) for value in values], False
            case [ast.RangeDefinition() as bounds]:
                return self.slice(name, size, bounds), False
            case [ast.Expression() as value]:
                return [self.index(name, size, value)], True
        raise error(self.operand, "a register takes one index", f"write a set as {name}[{{0, 1}}]")

    def slice(self, name: str, size: int, bounds: ast.RangeDefinition) -> list[int | LinearIndex]:
        step = self.constants.integer(bounds.step) if bounds.step else 1
        ends = (0, size - 1) if step > 0 else (size - 1, 0)
        first = self.index(name, size, bounds.start) if bounds.start else ends[0]
        last = self.index(name, size, bounds.end) if bounds.end else ends[1]
        offsets = inclusive_range(0, LinearIndex.distance(first, last), step)
        if not offsets:
            raise error(
                self.operand, "this range is empty", "a range is start:end or start:step:end"
            )
        self.check_count(len(offsets))
        return [first + offset for offset in offsets]

    def index(self, name: str, size: int, expression: ast.Expression) -> int | LinearIndex:
        index = linear_index(expression, self.constants)
        if isinstance(index, LinearIndex):
            check_names(expression, self.constants.scope, self.operand)
            return index
        if not -size <= index < size:
            message = f"index {index} is out of range: `{name}` has {size} qubit{'s' * (size != 1)}"
            raise error(self.operand, message, f"use an index from 0 to {size - 1}")
        return index % size

    def check_count(self, count: int) -> None:
        if count > MAX_OPERAND_QUBITS:
            raise error(self.operand, f"this is more qubits than the limit of {MAX_OPERAND_QUBITS}")


def _split_selectors(node: ast.QASMNode) -> tuple[str, list[ast.IndexElement]]:
    match node:
        case ast.Identifier(name):
            return name, []
        case ast.IndexedIdentifier(name=ast.Identifier(name), indices=indices):
            return name, indices
        case ast.IndexExpression(collection, index):
            name, selectors = _split_selectors(collection)
            return name, [*selectors, index]
    raise Undefined("it does not name qubits")
