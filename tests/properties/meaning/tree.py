"""The syntax tree of a random program. Expressions are values; statements have an identity."""

from dataclasses import dataclass, field, fields, is_dataclass
from typing import NamedTuple


class Type(NamedTuple):
    """With a `shape`, an array of the rest. `width` is None where the source gives none."""

    kind: str
    width: int | None = None
    shape: tuple[int, ...] = ()

    @property
    def bits(self):
        return self.width or (1 if self.kind in ("bit", "bool") else 64)

    @property
    def element(self):
        return self._replace(shape=())


BOOL, BIT, INT, UINT = Type("bool"), Type("bit"), Type("int"), Type("uint")
FLOAT, COMPLEX, QUBIT = Type("float"), Type("complex"), Type("qubit")


@dataclass(frozen=True)
class Literal:
    """A number without a sign, a truth value, or the digits of a bit string."""

    value: bool | int | float | complex | str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Range:
    start: object
    stop: object
    step: object = None


@dataclass(frozen=True)
class Set:
    """An index set, the values of a loop, or an array literal."""

    items: tuple


@dataclass(frozen=True)
class Index:
    base: object
    indices: tuple


@dataclass(frozen=True)
class Unary:
    operator: str
    operand: object


@dataclass(frozen=True)
class Binary:
    left: object
    operator: str
    right: object


@dataclass(frozen=True)
class Cast:
    type: Type
    operand: object


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple


@dataclass(frozen=True)
class Measure:
    qubits: object


@dataclass(frozen=True)
class Modifier:
    name: str
    argument: object = None


@dataclass(frozen=True)
class Parameter:
    """`access` is `readonly` or `mutable` for an array."""

    type: Type
    name: str
    access: str = ""


@dataclass(eq=False)
class Statement:
    """`redraw` has, for each field that may be mutated, a function that draws another value."""

    redraw: dict = field(default_factory=dict, kw_only=True, repr=False)


@dataclass(eq=False)
class Declare(Statement):
    type: Type
    name: str
    value: object = None
    # `const`, or `input`, whose value is given from outside.
    qualifier: str = ""


@dataclass(eq=False)
class Alias(Statement):
    name: str
    value: object


@dataclass(eq=False)
class Assign(Statement):
    """`operator` is what precedes the `=`."""

    target: object
    operator: str
    value: object


@dataclass(eq=False)
class Gate(Statement):
    name: str
    arguments: tuple
    operands: tuple
    modifiers: tuple = ()


@dataclass(eq=False)
class Reset(Statement):
    qubits: object


@dataclass(eq=False)
class Evaluate(Statement):
    value: object


@dataclass(eq=False)
class Jump(Statement):
    """`break`, `continue` or `return`."""

    keyword: str
    value: object = None


@dataclass(eq=False)
class If(Statement):
    condition: object
    body: list
    otherwise: list


@dataclass(eq=False)
class Case(Statement):
    """The default has no labels."""

    labels: tuple
    body: list


@dataclass(eq=False)
class Switch(Statement):
    value: object
    cases: list


@dataclass(eq=False)
class For(Statement):
    type: Type
    name: str
    values: object
    body: list


@dataclass(eq=False)
class While(Statement):
    condition: object
    body: list


@dataclass(eq=False)
class GateDefinition(Statement):
    name: str
    parameters: tuple
    qubits: tuple
    body: list


@dataclass(eq=False)
class Subroutine(Statement):
    name: str
    parameters: tuple
    returns: Type | None
    body: list


@dataclass(eq=False)
class Assert(Statement):
    """Without a predicate, a place where an assertion could stand."""

    operands: tuple
    predicate: str | None = None
    name: str = ""


def integer(value):
    return Literal(value) if value >= 0 else Unary("-", Literal(-value))


def at(base, *indices):
    return Index(base, tuple(integer(i) if isinstance(i, int) else i for i in indices))


def call(name, *arguments):
    return Call(name, arguments)


def walk(node):
    """Every statement and expression in a tree, in source order."""
    if isinstance(node, list | tuple):
        for item in node:
            yield from walk(item)
    elif is_dataclass(node):
        yield node
        yield from walk([getattr(node, part.name) for part in fields(node)])


def statements_in(body):
    for statement in body:
        yield statement
        for part in ("body", "otherwise", "cases"):
            yield from statements_in(getattr(statement, part, ()))
