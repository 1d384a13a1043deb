"""OpenQASM's types, and the type that each operator gives."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "bool", "bit", "int", "uint", "angle", "float", "complex", "duration", "array", "qubit", "void"
]

# The size of a slice whose ends are known only at run time, or of an array parameter.
ANY_SIZE = -1
# The width of an `int`, `uint` or `angle` that is declared without one.
DEFAULT_WIDTH = 64
# Far above any index or size, and small enough that `9**9**9` is refused before it is computed.
MAX_INTEGER_BITS = 4096
MAX_ELEMENTS = 1_000_000

COMPARISONS = frozenset({"==", "!=", "<", "<=", ">", ">="})
CONNECTIVES = frozenset({"&&", "||"})
SHIFTS = frozenset({"<<", ">>"})
BITWISE = frozenset({"&", "|", "^"})


@dataclass(frozen=True, slots=True)
class Type:
    """`size` is a width in bits, or the length of a register or array. A single bit has none."""

    kind: Kind
    size: int | None = None
    element: "Type | None" = None

    def __str__(self) -> str:
        return self.kind if self.size is None else f"{self.kind}[{self.size}]"

    @property
    def width(self) -> int:
        if self.size is not None:
            return self.size
        return 1 if self.kind in ("bool", "bit", "qubit") else DEFAULT_WIDTH

    @property
    def is_integral(self) -> bool:
        return self.kind in ("bool", "bit", "int", "uint")

    @property
    def is_pattern(self) -> bool:
        """Whether bitwise operators work on a fixed number of its bits."""
        return self.kind in ("bit", "uint", "angle")


BOOL, INT, FLOAT = Type("bool"), Type("int"), Type("float")
COMPLEX, DURATION, QUBIT = Type("complex"), Type("duration"), Type("qubit")
# Also the type of a name whose declaration is missing or faulty.
VOID = Type("void")


def unary_type(operator: str, operand: Type) -> Type:
    if operator == "!":
        return BOOL
    if operator == "~":
        return operand if operand.is_pattern or operand == BOOL else INT
    return operand if operand.kind == "angle" else _promoted(operand, operand)


def binary_type(operator: str, left: Type, right: Type) -> Type:
    if operator in COMPARISONS or operator in CONNECTIVES:
        return BOOL
    if operator in SHIFTS:
        return left if left.is_pattern else INT
    if operator in BITWISE:
        patterns = [side for side in (left, right) if side != BOOL]
        if all(side.is_pattern for side in patterns):
            return max(patterns, key=_width, default=BOOL)
        return INT
    match left.kind, operator, right.kind:
        case "angle", "+" | "-", "angle":
            return max(left, right, key=_width)
        case "angle", "/", "angle":
            return Type("uint", max(left.width, right.width))
        case "angle", "*" | "/", _ if right.is_integral:
            return left
        case _, "*", "angle" if left.is_integral:
            return right
    return _promoted(left, right)


def _promoted(left: Type, right: Type) -> Type:
    """As in C, arithmetic is done in a wide integer, and wraps only when its result is stored."""
    for kind in (VOID, DURATION, COMPLEX):
        if kind.kind in (left.kind, right.kind):
            return kind
    return INT if left.is_integral and right.is_integral else FLOAT


def _width(kind: Type) -> int:
    return kind.width
