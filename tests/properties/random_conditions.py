"""Seeded conditions as text, each with its meaning in plain Python integers."""

import operator
from collections.abc import Callable
from typing import NamedTuple

from tests.properties.meaning.arithmetic import COMPARISONS

# Loosest first, from the table in OpenQASM's specification.
LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %", "unary", "**"]
LEVEL = {sign: level for level, signs in enumerate(LEVELS) for sign in signs.split()}
ATOM = len(LEVELS)


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
OPERATORS = COMPARISONS | BITWISE
OPERATORS |= {"+": operator.add, "-": operator.sub, "*": operator.mul, "**": operator.pow}
OPERATORS |= {"<<": operator.lshift, ">>": operator.rshift}
OPERATORS |= {"/": quotient, "%": lambda a, b: a - b * quotient(a, b)}


class Term(NamedTuple):
    """`value` takes the registers' values by name. `width` is of the bits that `~` flips."""

    text: str
    value: Callable
    level: int = ATOM
    width: int | None = None

    def within(self, level):
        return self.text if self.level >= level else f"({self.text})"


def truth(term, registers):
    """None where it divides by zero."""
    try:
        return bool(term.value(registers))
    except ZeroDivisionError:
        return None


def number(value):
    return Term(str(value), lambda _: value)


def joined(sign, left, right, gap=" "):
    level = LEVEL[sign]
    # Comparisons do not chain, and a power groups from the right.
    text = gap.join(
        [left.within(level + (sign in COMPARISONS or sign == "**")), sign, right.within(level + 1)]
    )
    width = None
    if sign in BITWISE and left.width and right.width:
        width = max(left.width, right.width)
    elif sign == ">>":
        width = left.width
    return Term(text, lambda r: int(OPERATORS[sign](left.value(r), right.value(r))), level, width)


def connected(sign, left, right):
    """Either side may settle it, so that one can guard the other's division."""
    level, decisive = LEVEL[sign], sign == "||"

    def value(registers):
        sides = [truth(left, registers), truth(right, registers)]
        if decisive not in sides and None in sides:
            raise ZeroDivisionError
        return int(decisive if decisive in sides else not decisive)

    return Term(f"{left.within(level)} {sign} {right.within(level + 1)}", value, level)


class Generator:
    """With `is_structured`, it keeps to the operations that work at any width."""

    def __init__(self, rng, widths, is_structured=False):
        self.rng, self.widths, self.is_structured = rng, widths, is_structured

    def condition(self, depth=2):
        rng, kind = self.rng, self.rng.random()
        if depth and kind < 0.3:
            sides = self.condition(depth - 1), self.condition(depth - 1)
            return connected(rng.choice(["&&", "&&", "||"]), *sides)
        if depth and kind < 0.38:
            inner = self.condition(depth - 1)
            return Term(f"!{inner.within(ATOM)}", lambda r: int(not inner.value(r)), LEVEL["unary"])
        sides = [self.integer(rng.choice([0, 1, 2])), self.integer_or_constant(rng.choice([0, 1]))]
        rng.shuffle(sides)
        return joined(rng.choice([*COMPARISONS, "==", "=="]), *sides, rng.choice([" ", " ", ""]))

    def integer_or_constant(self, depth):
        if self.rng.random() < 0.35:
            return number(self.rng.randrange(1 << self.rng.choice([1, 2, *self.widths.values()])))
        return self.integer(depth)

    def integer(self, depth):
        """It names a qubit."""
        rng = self.rng
        if not depth:
            return self.operand()
        inner = self.integer(depth - 1)
        match rng.choice([*"+++--*/%&|^", "<<", ">>", "**", "neg", "~", "popcount", "cast"]):
            case "neg":
                return Term(f"-{inner.within(ATOM)}", lambda r: -inner.value(r), LEVEL["unary"])
            case "~":
                ones = (1 << inner.width) - 1 if inner.width else -1
                text = f"~{inner.within(ATOM)}"
                return Term(text, lambda r: inner.value(r) ^ ones, LEVEL["unary"], inner.width)
            case "popcount":
                inner = inner if inner.width else self.operand()
                return Term(f"popcount({inner.text})", lambda r: bin(inner.value(r)).count("1"))
            case "cast":
                return self.cast(inner, rng.randint(1, max(self.widths.values())))
            case "**" if not self.is_structured:
                power = joined("**", self.integer_or_constant(0), self.operand())
                return joined("%", power, number(rng.randint(2, 21))) if depth > 1 else power
            case "<<" | ">>" as sign:
                is_fixed = self.is_structured or rng.random() < 0.7
                return joined(sign, inner, number(rng.randrange(4)) if is_fixed else self.operand())
            case "/" | "%" as sign if self.is_structured and inner.width and rng.random() < 0.5:
                size = 1 << inner.width
                return joined(sign, inner, number(rng.randint(size // 8 + 1, size)))
            case "*" | "/" | "%" as sign if self.is_structured or rng.random() < 0.6:
                choices = [1, 2, 4, 8] if self.is_structured and sign != "*" else range(1, 9)
                return joined(sign, inner, number(rng.choice(choices)))
            case "**":
                return inner
            case sign:
                return joined(sign, inner, self.integer_or_constant(depth - 1))

    def cast(self, inner, width):
        size = 1 << width
        if self.rng.random() < 0.6:
            text = f"uint[{width}]({inner.text})"
            return Term(text, lambda r: inner.value(r) % size, width=width)
        half = size // 2
        return Term(f"int[{width}]({inner.text})", lambda r: (inner.value(r) + half) % size - half)

    def operand(self):
        rng = self.rng
        name, width = rng.choice(list(self.widths.items()))
        first, last = sorted(rng.choices(range(width), k=2))
        shuffled = rng.sample(range(width), min(width, 2))
        text, digits = rng.choice(
            [
                *[(name, range(width))] * 5,
                (f"{name}[{first}]", [first]),
                (f"{name}[{first - width}]", [first]),
                (f"{name}[{first}:{last}]", range(first, last + 1)),
                (f"{name}[{{{', '.join(map(str, shuffled))}}}]", shuffled),
            ]
        )

        def value(registers):
            return sum((registers[name] >> digit & 1) << at for at, digit in enumerate(digits))

        return Term(text, value, width=len(digits))
