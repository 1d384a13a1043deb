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
class Call(Expression):
    function: Name
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Apply(Expression):
    """`gate` is OpenQASM, such as `inv @ prep(theta)`, and is left for the program to read."""

    gate: Span
    operand: Expression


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
class Not(Expression):
    operand: Expression


@dataclass(frozen=True)
class Chain(Expression):
    """Operands side by side, so that a long chain does not make a deep tree."""

    operands: tuple[Expression, ...]


class Product(Chain):
    """`a * b`, `a ⊗ b`, `a b` or `a / b`."""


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
    """`operands` are OpenQASM, such as `q[0:2]`, and are left for the program to read."""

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


Directive = Assert | Let | Expect


def openqasm_spans(node: object) -> Iterator[Span]:
    """The parts of a directive that are OpenQASM: its operands, and the gates that it applies."""
    if isinstance(node, Assert):
        yield from node.operands
        for group in node.local if isinstance(node.local, tuple) else ():
            yield from group
    if isinstance(node, Expect):
        yield from (operand for group in node.groups for operand in group)
    if isinstance(node, Apply):
        yield node.gate
    if isinstance(node, Assert | Let | Expression):
        yield from openqasm_spans(tuple(vars(node).values()))
    elif isinstance(node, tuple):
        for part in node:
            yield from openqasm_spans(part)
