"""The tree that a directive is parsed to. Every node knows its place in the source."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from qasmproq.diagnostics import Span


@dataclass(frozen=True)
class Expression:
    span: Span


@dataclass(frozen=True)
class Number(Expression):
    value: complex


@dataclass(frozen=True)
class Name(Expression):
    word: str


@dataclass(frozen=True)
class Ket(Expression):
    """A product ket. Each of `symbols` is one of `01+-rl`."""

    symbols: str


@dataclass(frozen=True)
class Text(Expression):
    value: str


@dataclass(frozen=True)
class Array(Expression):
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class FunctionCall(Expression):
    function: Name
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Apply(Expression):
    """`gate` is OpenQASM, such as `inv @ prep(theta)`, and is left for the program to read."""

    gate: Span
    operand: Expression


@dataclass(frozen=True)
class Condition(Expression):
    """OpenQASM, such as `out == a + b`, which is left for the program to read."""


@dataclass(frozen=True)
class Choice(Expression):
    """`A if c else B if d else C`, side by side, so that a long chain does not make a deep tree."""

    options: tuple[tuple[Expression, Condition], ...]
    otherwise: Expression


@dataclass(frozen=True)
class Power(Expression):
    base: Expression
    exponent: Expression


@dataclass(frozen=True)
class Negation(Expression):
    operand: Expression


@dataclass(frozen=True)
class Reciprocal(Expression):
    """A divisor in a `Product`."""

    operand: Expression


@dataclass(frozen=True)
class Modulus(Expression):
    """What follows a `%` in a `Product`."""

    operand: Expression


@dataclass(frozen=True)
class Not(Expression):
    operand: Expression


@dataclass(frozen=True)
class Chain(Expression):
    """Operands side by side, so that a long chain does not make a deep tree."""

    operands: tuple[Expression, ...]


class Product(Chain):
    """`a * b`, `a ⊗ b`, `a b`, `a / b` or `a % b`."""


class Sum(Chain):
    """`a + b` or `a - b`."""


class And(Chain):
    """`a and b`."""


class Or(Chain):
    """`a or b`."""


# Each group is a list of OpenQASM operands.
Groups = tuple[tuple[Span, ...], ...]


@dataclass(frozen=True)
class Assert:
    """`operands` are OpenQASM, such as `q[0:2]`, and are left for the program to read.

    There are none if the predicate is a `Condition`, which names its own qubits.
    """

    span: Span
    name: Span | None
    operands: tuple[Span, ...]
    predicate: Expression
    eps: Expression | None = None
    little_endian: bool = False
    local: Expression | Groups | None = None


@dataclass(frozen=True)
class Let:
    span: Span
    name: Span
    predicate: Expression


@dataclass(frozen=True)
class Expect:
    """A statistical assertion. `uniform` has one group of operands, and the others two."""

    span: Span
    name: Span | None
    kind: Literal["uniform", "correlated", "independent"]
    groups: Groups


@dataclass(frozen=True)
class Contract:
    """`gate` equals `reference`, or with none, takes the first of `predicates` to the second."""

    span: Span
    name: Span | None
    gate: Span
    reference: Span | None
    predicates: tuple[Expression, ...]


Directive = Assert | Let | Expect | Contract


def operands_of(directive: Directive) -> Iterator[Span]:
    """The expressions in it that are OpenQASM."""
    if isinstance(directive, Assert):
        yield from directive.operands
    yield from (part.span for part in expressions_in(directive) if isinstance(part, Condition))
    groups = getattr(directive, "local", None) or getattr(directive, "groups", None)
    for group in groups if isinstance(groups, tuple) else ():
        yield from group


def expressions_in(node: object) -> Iterator[Expression]:
    """All but the names of functions, and the Pauli strings of `stabilizers`."""
    if isinstance(node, Expression):
        yield node
    if isinstance(node, FunctionCall):
        if node.function.word.lower() != "stabilizers":
            yield from expressions_in(node.arguments)
    elif isinstance(node, Assert | Let | Expression):
        yield from expressions_in(tuple(vars(node).values()))
    elif isinstance(node, tuple):
        for part in node:
            yield from expressions_in(part)
