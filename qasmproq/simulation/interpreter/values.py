"""The values of a running program. All are immutable, and each carries its own type."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.source.arithmetic import Number

MAX_ELEMENTS = 1_000_000


@dataclass(frozen=True, slots=True)
class Reading:
    """The result of measuring `qubit`, for as long as nothing has depended on it."""

    qubit: int


class Unread(Exception):
    """A result is needed now, so the branch must be split by it."""

    def __init__(self, qubit: int) -> None:
        self.qubit = qubit


@dataclass(frozen=True, slots=True)
class Bits:
    """A `bit` or a register of them. Index 0 is first, and least significant."""

    items: tuple[int | Reading, ...]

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
            if isinstance(bit, Reading):
                raise Unread(bit.qubit)
            pattern |= bit << index
        return pattern


@dataclass(frozen=True, slots=True)
class Word:
    """A number of `width` bits. `pattern` is what they spell without a sign."""

    kind: Literal["int", "uint", "angle"]
    width: int
    pattern: int = 0


@dataclass(frozen=True, slots=True)
class Array:
    items: tuple["Value", ...]


@dataclass(frozen=True, slots=True)
class Qubits:
    """Numbers of qubits in the state. A gate is broadcast over all but a single one."""

    items: tuple[int, ...]
    is_single: bool = False


@dataclass(frozen=True, slots=True)
class Duration:
    """Any length of time. Gates are instant here, so which one makes no difference."""


@dataclass(frozen=True, eq=False)
class Variable:
    """One execution of a declaration. Each branch has its own value for it."""

    name: str


@dataclass(frozen=True, slots=True)
class BitAlias:
    """What a `let` of bits holds: a variable and an index for each."""

    items: tuple[tuple[Variable, int], ...]


Value = Number | Bits | Word | Array | Qubits | Duration | BitAlias


def number(value: Value) -> Number:
    match value:
        case int() | float() | complex():
            return value
        case Word("angle", width, pattern):
            return pattern / (1 << width) * math.tau
        case Word("int", width, pattern):
            return pattern - (pattern >> (width - 1) << width)
        case Bits() | Word():
            return value.pattern
        case Duration():
            raise Fault("durations are not simulated, so nothing but timing can depend on one")
    raise Fault(f"expected a number, not {'qubits' if isinstance(value, Qubits) else 'an array'}")


def integer(value: Value) -> int:
    if not isinstance(whole := number(value), int):
        raise Fault(f"expected an integer, not {whole}")
    return int(whole)


def real(value: Value) -> float:
    plain = number(value)
    if isinstance(plain, complex) or not abs(plain) < 1e308:
        raise Fault(f"expected a finite real number, not {str(plain)[:40]}")
    return float(plain)


def with_pattern(like: Bits | Word, pattern: int) -> Bits | Word:
    """A value of the same type, with as much of `pattern` as fits."""
    if isinstance(like, Bits):
        return Bits.of(pattern, like.width)
    return replace(like, pattern=pattern % (1 << like.width))


def converted(value: Value, like: Value) -> Value:
    """`value` as a variable holds it that now holds `like`."""
    if isinstance(like, Bits | Qubits | Array) and isinstance(value, type(like)):
        return _of_equal_size(value, like)
    match like, value:
        case Duration(), _:
            return like
        case Word("angle", width), Word("angle"):
            return with_pattern(like, (value.pattern << width) >> value.width)
        case Word("angle"), Bits():
            return with_pattern(like, value.pattern)
        case Bits(), Word("angle"):
            return with_pattern(like, value.pattern)
        case Word("angle", width), _:
            numerator, denominator = (real(value) / math.tau).as_integer_ratio()
            return with_pattern(like, ((numerator << width) + denominator // 2) // denominator)
        case Bits() | Word(), _:
            plain = number(value)
            return with_pattern(like, plain if isinstance(plain, int) else int(real(plain)))
        case bool(), _:
            return bool(number(value))
        case float(), _:
            return real(value)
        case complex(), _:
            return value if isinstance(value, complex) else complex(real(value))
    raise Fault(f"expected {'qubits' if isinstance(like, Qubits) else 'an array'} here")


def _of_equal_size(value: Bits | Qubits | Array, like: Bits | Qubits | Array) -> Value:
    if len(value.items) != len(like.items):
        noun = {Bits: "bit", Qubits: "qubit", Array: "element"}[type(like)]
        raise Fault(f"expected {len(like.items)} {noun}(s), but there are {len(value.items)}")
    if isinstance(value, Array) and isinstance(like, Array):
        return Array(tuple(map(converted, value.items, like.items)))
    if isinstance(value, Qubits) and isinstance(like, Qubits):
        return Qubits(value.items, like.is_single)
    return value
