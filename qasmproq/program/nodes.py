"""The typed form of a statement. Names are resolved to symbols."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Literal

from qasmproq.diagnostics import ProqError, Span
from qasmproq.program.symbols import Symbol
from qasmproq.program.types import VOID, Type
from qasmproq.program.values import Value

if TYPE_CHECKING:
    from qasmproq.program.bodies import Body


@dataclass(frozen=True, slots=True)
class Node:
    pass


@dataclass(frozen=True, slots=True)
class Expr(Node):
    """`start` and `end` count from the start of its statement, or of its block's header."""

    _: KW_ONLY
    type: Type = VOID
    start: int = field(default=0, compare=False)
    end: int = field(default=0, compare=False)

    def span_in(self, statement: Span) -> Span:
        return Span(statement.file, statement.start + self.start, statement.start + self.end)


@dataclass(frozen=True, slots=True)
class Const(Expr):
    """`text` is kept where the value alone would print differently, as for `pi`."""

    value: Value
    text: str | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Ref(Expr):
    symbol: Symbol


@dataclass(frozen=True, slots=True)
class Range(Expr):
    first: Expr | None
    last: Expr | None
    step: Expr | None


@dataclass(frozen=True, slots=True)
class Braced(Expr):
    """`{a, b}`: a set of indices, the values of a loop, or an array."""

    items: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Index(Expr):
    """One pair of brackets."""

    base: Expr
    subscripts: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Unary(Expr):
    operator: str
    operand: Expr


@dataclass(frozen=True, slots=True)
class Binary(Expr):
    """The operator may also be `++`."""

    operator: str
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Cast(Expr):
    """`sizes` are the expressions in the brackets of its type."""

    operand: Expr
    sizes: tuple[Expr, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Builtin(Expr):
    """A call of anything but a `def`."""

    name: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Call(Expr):
    """A call can measure, so it is made before its expression is evaluated, into `result`."""

    subroutine: Symbol
    arguments: tuple[Expr, ...]
    result: Symbol = field(compare=False)


@dataclass(frozen=True, slots=True)
class Modifier(Node):
    kind: Literal["inv", "pow", "ctrl", "negctrl"]
    argument: Expr | None = None


@dataclass(frozen=True, slots=True)
class Op(Node):
    """A statement. `has_calls` says that its own expressions hold a `Call`."""

    _: KW_ONLY
    has_calls: bool = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class GateCall(Op):
    """`definition` is None for a gate that the program does not declare."""

    modifiers: tuple[Modifier, ...]
    name: str
    definition: Symbol | None
    arguments: tuple[Expr, ...]
    operands: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Measure(Op):
    """`target` is bits of a register. Anything else takes the result from a temporary."""

    operand: Expr
    target: Expr | None


@dataclass(frozen=True, slots=True)
class Reset(Op):
    operand: Expr


@dataclass(frozen=True, slots=True)
class Declare(Op):
    """Of a variable, a constant, an alias or qubits. `sizes` are as in `Cast`."""

    symbol: Symbol
    value: Expr | None = None
    sizes: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Assign(Op):
    """`a += b` is `a = a + b`. An expression that stands alone has no target."""

    target: Expr | None
    value: Expr


@dataclass(frozen=True, slots=True)
class Jump(Op):
    keyword: str


@dataclass(frozen=True, slots=True)
class Chain(Op):
    """A statement that is several, as `bit c = measure q;` is. Its `temporaries` end with it."""

    ops: tuple[Op, ...]
    temporaries: tuple[Symbol, ...] = ()


@dataclass(frozen=True, slots=True)
class Arm(Node):
    """An `else` or a `default` has no condition. A `case` compares with what the `switch` read."""

    condition: Expr | None
    body: "Body"


@dataclass(frozen=True, slots=True)
class If(Op):
    """Also a `switch`, and with one arm that has no condition, a `box` or a `{ }`."""

    arms: tuple[Arm, ...]


@dataclass(frozen=True, slots=True)
class FeedForward(Op):
    """A gate that runs if a vendor's feedback bit is 1, as under an `if`."""

    gate: GateCall
    bit: Ref


@dataclass(frozen=True, slots=True)
class While(Op):
    condition: Expr
    body: "Body"


@dataclass(frozen=True, slots=True)
class For(Op):
    variable: Symbol
    collection: Expr
    body: "Body"


@dataclass(frozen=True, slots=True)
class Idle(Op):
    """What leaves the state alone: timing, definitions, directives and other tools' pragmas."""

    mentions: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Opaque(Op):
    """What only a vendor understands. It compiles as it is, but running it raises `fault`."""

    fault: ProqError
    mentions: tuple[Expr, ...] = ()


def children(node: Node) -> Iterator[Node]:
    """The nodes that it holds directly, in reading order. A body is no node."""
    names: tuple[str, ...] = node.__match_args__
    for name in names:
        part = getattr(node, name)
        if isinstance(part, Node):
            yield part
        elif isinstance(part, tuple):
            yield from (item for item in part if isinstance(item, Node))


def within(node: Node) -> Iterator[Node]:
    """`node` and all that it holds."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed([*children(node)])


def symbols_in(node: Node) -> list[Symbol]:
    return [part.symbol for part in within(node) if isinstance(part, Ref)]


def root_of(expr: Expr) -> Expr:
    """What is indexed in `a[i][j]`."""
    while isinstance(expr, Index):
        expr = expr.base
    return expr
