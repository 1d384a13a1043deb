"""The values of a running program. All are immutable, and each carries its own type."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qasmproq.diagnostics import ProqError, error
from qasmproq.program.symbols import Symbol
from qasmproq.program.types import ANY_SIZE, BOOL, COMPLEX, DURATION, FLOAT, INT, VOID, Type

Number = bool | int | float | complex

_LARGEST_FLOAT = 1e308
# A share of a turn that was computed from π is this far from the one that was meant, at most.
_ULPS_OF_A_TURN = 4


class Pending(NamedTuple):
    """A measurement's result that nothing has depended on yet. `source` is the caller's."""

    source: int


class Unknown(Exception):
    """A value is needed that is not known here: that of a name, or a pending result."""

    def __init__(self, cause: Symbol | Pending) -> None:
        self.cause = cause

    @property
    def pending(self) -> Pending:
        """In a run every variable has a value, unless the program is at fault."""
        if isinstance(self.cause, Symbol):
            raise self.fault()
        return self.cause

    def fault(self) -> ProqError:
        return error(None, f"{self} has no value here", "declare it before it is used")

    def __str__(self) -> str:
        return f"`{self.cause.name}`" if isinstance(self.cause, Symbol) else "a measurement"


@dataclass(frozen=True, slots=True)
class Bits:
    """A `bit` or a register of them. Index 0 is first, and least significant."""

    items: tuple[int | Pending, ...]

    @classmethod
    def of(cls, pattern: int, width: int) -> "Bits":
        return cls(tuple(pattern >> index & 1 for index in range(width)))

    @property
    def width(self) -> int:
        return len(self.items)

    @property
    def pattern(self) -> int:
        pattern = 0
        for index, bit in enumerate(self.items):
            if isinstance(bit, Pending):
                raise Unknown(bit)
            pattern |= bit << index
        return pattern


@dataclass(frozen=True, slots=True)
class Word:
    """An `int`, `uint` or `angle` as it is stored. `pattern` is its bits, read without a sign."""

    type: Type
    pattern: int = 0

    @property
    def width(self) -> int:
        return self.type.width


@dataclass(frozen=True, slots=True)
class Array:
    items: tuple["Value", ...]


class Wire(NamedTuple):
    """One qubit or bit of a register, or with index 0 the whole of another variable."""

    symbol: Symbol
    position: int

    def __str__(self) -> str:
        is_single = self.symbol.type is None or self.symbol.type.size is None
        return self.symbol.name if is_single else f"{self.symbol.name}[{self.position}]"


@dataclass(frozen=True)
class WholeRegister(Sequence[Wire]):
    """The wires of a declaration, which may be too many to list."""

    symbol: Symbol
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, position: Any) -> Any:
        return Wire(self.symbol, position)

    def __iter__(self) -> Iterator[Wire]:
        return (Wire(self.symbol, position) for position in range(self.size))


@dataclass(frozen=True, slots=True)
class Wires:
    """Qubits, or the bits of an alias. A gate is broadcast over all but a single one."""

    items: Sequence[Wire]
    is_single: bool = False


@dataclass(frozen=True, slots=True)
class Duration:
    """Any length of time. Gates are instant here, so which one makes no difference."""


Value = Number | Bits | Word | Array | Wires | Duration
Values = Mapping[Symbol, Value]

_PLAIN_TYPES = {bool: BOOL, int: INT, float: FLOAT, complex: COMPLEX, Duration: DURATION}


def type_of(value: Value) -> Type:
    if isinstance(value, Word):
        return value.type
    return (
        Type("bit", value.width) if isinstance(value, Bits) else _PLAIN_TYPES.get(type(value), VOID)
    )


def number(value: Value) -> Number:
    """An angle is its size in radians, from 0 up to 2π."""
    match value:
        case int() | float() | complex():
            return value
        case Word(Type("angle"), pattern):
            return pattern / (1 << value.width) * math.tau
        case Word(Type("int"), pattern):
            return pattern - (pattern >> (value.width - 1) << value.width)
        case Bits() | Word():
            return value.pattern
        case Duration():
            raise error(None, "durations are not simulated, so only timing can depend on one")
    found = "qubits" if isinstance(value, Wires) else "an array"
    raise error(None, f"expected a number, not {found}")


def integer(value: Value) -> int:
    if not isinstance(whole := number(value), int):
        raise error(None, f"{whole} is not an integer", "convert it, as in `int(x)`")
    return int(whole)


def real(value: Value) -> float:
    plain = number(value)
    if isinstance(plain, complex) or not abs(plain) < _LARGEST_FLOAT:
        shown = "so large a one" if isinstance(plain, int) else plain
        raise error(None, f"expected a finite real number, not {shown}")
    return float(plain)


def with_pattern(kind: Type, pattern: int) -> Bits | Word:
    """A value of this type, with as much of `pattern` as fits."""
    if kind.kind == "bit":
        return Bits.of(pattern, kind.width)
    return Word(kind, pattern % (1 << kind.width))


def zero(kind: Type) -> Value:
    """What a variable holds before it is assigned to."""
    if kind.element:
        return Array((zero(kind.element),) * kind.width)
    return Bits((0,) * kind.width) if kind.kind == "bit" else converted(0, kind)


def converted(value: Value, kind: Type) -> Value:
    """`value` as a variable of this type holds it."""
    match kind.kind, value:
        case "bit", Bits():
            _require_size(kind, value.width, "bit")
            return value
        case "qubit", Wires(items) if not items or items[0].symbol.role == "qubit":
            _require_size(kind, len(items), "qubit")
            return Wires(items, kind.size is None)
        case "array", Array(items) if kind.element:
            _require_size(kind, len(items), "element")
            return Array(tuple(settled(converted(item, kind.element)) for item in items))
        case "qubit" | "array", _:
            raise error(None, f"expected {'an array' if kind.element else 'qubits'} here")
        case "angle", Word(Type("angle")):
            return with_pattern(kind, (value.pattern << kind.width) >> value.width)
        case ("angle", Bits(pattern=pattern)) | ("bit", Word(Type("angle"), pattern)):
            return with_pattern(kind, pattern)
        case "angle", _:
            return with_pattern(kind, _nearest_step(real(value) / math.tau, kind.width))
        case "bit" | "int" | "uint", _:
            plain = number(value)
            return with_pattern(kind, plain if isinstance(plain, int) else int(real(plain)))
        case "bool", _:
            return bool(number(value))
        case "float", _:
            return _rounded(real(value), kind)
        case "complex", complex():
            return complex(_rounded(value.real, kind), _rounded(value.imag, kind))
        case "complex", _:
            return complex(_rounded(real(value), kind))
        case "duration", _:
            return Duration()
    raise error(None, "the size of this type is not a constant", "write a number or a `const`")


def settled(value: Value) -> Value:
    """`value`, which must hold no pending result: only registers keep those."""
    return Bits.of(value.pattern, value.width) if isinstance(value, Bits) else value


def _require_size(kind: Type, size: int, noun: str) -> None:
    if kind.size != ANY_SIZE and size != kind.width:
        raise error(None, f"expected {kind.width} {noun}(s), but there are {size}")


def _nearest_step(turns: float, width: int) -> int:
    """A tie goes to the even step, even where the rounding of π has moved it a little."""
    steps = Fraction(turns) * (1 << width)
    half = Fraction(round(2 * steps), 2)
    is_meant = abs(steps - half) <= Fraction(_ULPS_OF_A_TURN * math.ulp(turns)) * (1 << width)
    return round(half if is_meant else steps)


def _rounded(value: float, kind: Type) -> float:
    if kind.size not in (16, 32):
        return value
    with np.errstate(over="ignore"):
        return real(float(np.float32(value) if kind.size == 32 else np.float16(value)))
