"""Random expressions of a wanted type.

Divisors, indices, shifts and the arguments of functions are in range by their form, since a shot
that has failed an assertion runs on through states that the oracle never sees.
"""

from tests.properties.meaning.arithmetic import COMPARISONS
from tests.properties.meaning.tree import (
    BIT,
    BOOL,
    FLOAT,
    INT,
    Binary,
    Call,
    Cast,
    Literal,
    Name,
    Range,
    Set,
    Type,
    Unary,
    at,
    call,
    integer,
)

WIDTHS = {
    "bool": [None],
    "bit": [None, 2, 3, 4],
    "int": [None, None, 3, 4, 8, 32],
    "uint": [None, 2, 3, 4, 4, 8, 16],
    "float": [None, 32, 64],
    "angle": [2, 3, 4, 8, 12],
    "complex": [None, 64],
}


class Expressions:
    """`depth` is about how many operators may still be nested."""

    def __init__(self, rng, scope):
        self.rng, self.scope = rng, scope

    def chance(self, probability):
        return self.rng.random() < probability

    def one_of(self, *makers):
        """Calls one of the makers. One that does not apply is given as something false."""
        return self.rng.choice([maker for maker in makers if maker])()

    def type(self, *kinds):
        """Mostly the type of a variable, so that it can take part."""
        known = [v.type.element for v in self.scope.variables.values() if v.type.kind in kinds]
        return self.rng.choice(known) if known and self.chance(0.8) else self.new_type(*kinds)

    def new_type(self, *kinds):
        kind = self.rng.choice(kinds or [*WIDTHS, "int", "uint", "bit", "angle"])
        return Type(kind, self.rng.choice(WIDTHS[kind]))

    def variable(self, accepts=lambda type: True):
        """A variable or an element of an array, with its type; or None."""
        names = [n for n, v in self.scope.variables.items() if accepts(v.type.element)]
        return self.element(self.rng.choice(names)) if names else None

    def element(self, name):
        type = self.scope.variables[name].type
        if not type.shape:
            return Name(name), type
        indices = [Expressions(self.rng, self.scope.without(name)).index(n) for n in type.shape]
        if len(indices) == 2 and self.chance(0.3):
            return at(at(Name(name), indices[0]), indices[1]), type.element
        return at(Name(name), *indices), type.element

    def of(self, type, depth=2):
        """What can be stored in `type` without a cast."""
        if type.shape:
            inner = type._replace(shape=type.shape[1:])
            return Set(tuple(self.of(inner, 0) for _ in range(type.shape[0])))
        if depth and (functions := self._functions_giving(type.kind)) and self.chance(0.3):
            return self._function_call(self.rng.choice(functions))
        match type.kind:
            case "bool":
                return self.boolean(depth)
            case "bit":
                return self.pattern(type, depth)
            case "int" | "uint":
                return self.whole(depth)
            case "float":
                return self.whole(depth) if self.chance(0.15) else self.real(depth)
            case "angle":
                is_real = self.chance(0.4)
                return self.real(depth) if is_real else self.pattern(self.type("angle"), depth)
        return self.complex(depth)

    def _functions_giving(self, kind):
        """Those without effects, since the order within an expression is not specified."""
        return [
            function
            for function in self.scope.subroutines
            if function.returns
            and function.returns.kind == kind != "bit"
            and not any(p.type.kind == "qubit" or p.access for p in function.parameters)
        ]

    def _function_call(self, function):
        return Call(function.name, tuple(self.of(p.type, 0) for p in function.parameters))

    def constant(self, type):
        """A value in the plain form that an input is given in."""
        match type.kind:
            case "bool":
                return Literal(self.chance(0.5))
            case "bit":
                return Literal("".join(self.rng.choices("01", k=type.bits)))
            case "int":
                return integer(self.rng.randint(-4, 3))
            case "uint":
                return Literal(self.rng.randrange(min(2**type.bits, 20)))
            case "complex":
                return Binary(self.constant(FLOAT), "+", Literal(self.rng.randint(1, 20) / 10 * 1j))
        return self.one_of(
            lambda: Literal(self.rng.randint(1, 400) / 100),
            lambda: Literal(self.rng.randint(1, 9) / 2),
            lambda: Binary(Name("pi"), "/", Literal(self.rng.choice([2, 3, 4, 5]))),
            lambda: Name(self.rng.choice(["pi", "tau", "euler"])),
        )

    def natural(self, bound, depth=1):
        """An integer in range(bound)."""
        counters = [n for n, v in self.scope.variables.items() if v.bound and v.bound <= bound]
        if counters and self.chance(0.6):
            return Name(self.rng.choice(counters))
        if not depth or not self.scope.variables or self.chance(0.5):
            return Literal(self.rng.randrange(bound))
        value, bits = self.whole(depth - 1), bound.bit_length() - 1
        return self.one_of(
            lambda: Binary(Cast(Type("uint", 4), value), "%", Literal(bound)),
            lambda: call("mod", Cast(Type("uint", 5), value), Literal(bound)),
            lambda: Binary(value, "&", Literal(2**bits - 1)),
            bits and (lambda: Cast(Type("uint", bits), value)),
        )

    def index(self, size):
        return integer(-self.rng.randint(1, size)) if self.chance(0.15) else self.natural(size)

    def selection(self, size, count):
        """A range or a set of `count` different indices."""
        start = self.rng.randint(0, size - count)
        first, last = Literal(start), Literal(start + count - 1)
        return self.one_of(
            lambda: Range(first, last),
            lambda: Range(last, first, integer(-1)),
            lambda: Set(tuple(map(Literal, self.rng.sample(range(size), count)))),
            2 * count - 1 <= size
            and (lambda: Range(Literal(0), Literal(2 * count - 2), Literal(2))),
        )

    def as_whole(self, value, type):
        match type.kind:
            case "int" | "uint":
                return value
            case "bit":
                return Cast(
                    self.rng.choice([INT, *(Type(k, type.bits) for k in ("int", "uint"))]), value
                )
            case "angle":
                return Cast(Type("uint", type.width), Cast(Type("bit", type.width), value))
            case "complex":
                return Cast(INT, self.as_real(value, type))
        return Cast(INT, value)

    def as_real(self, value, type):
        """A float that changes whenever the value does, but for chance."""
        match type.kind:
            case "float":
                return value
            case "complex":
                return Binary(
                    call("real", value), "-", Binary(call("imag", value), "/", Literal(3))
                )
            case "bool":
                return Cast(FLOAT, value)
            case "bit":
                value = self.as_whole(value, type)
            case "int" | "uint" if type.bits > 8:
                value = Binary(value, "%", Literal(61))
        return Binary(Literal(self.rng.choice([0.3, 0.7, 1.1])), "*", value)

    def whole(self, depth):
        """A signed or an unsigned integer."""
        if depth <= 0:
            found = self.chance(0.7) and self.variable()
            return self.as_whole(*found) if found else self._literal_integer()
        arrays = {n: v.type.shape for n, v in self.scope.variables.items() if v.type.shape}
        return self.one_of(
            *[lambda: self.signed(depth)] * 6,
            *[lambda: self.pattern(self.type("uint"), depth)] * 3,
            lambda: self._as_whole_pattern(self.type("bit", "angle"), depth),
            lambda: self.one_of(
                lambda: call("popcount", self.pattern(self._register_type(), depth - 1)),
                lambda: self._angle_ratio(self.type("angle"), depth - 1),
                arrays and (lambda: self._size_of(*self.rng.choice(list(arrays.items())))),
            ),
        )

    def _literal_integer(self):
        return integer(self.rng.randint(-9, 20) if self.chance(0.9) else self.rng.randrange(300))

    def _register_type(self):
        type = self.type("bit", "uint")
        return type._replace(width=type.width or 3)

    def _as_whole_pattern(self, type, depth):
        return self.as_whole(self.pattern(type, depth), type)

    def _angle_ratio(self, type, depth):
        return Binary(
            self.pattern(type, depth), "/", Cast(type, Literal(self.rng.randint(1, 5) + 0.1))
        )

    def _size_of(self, name, shape):
        axis = [Literal(self.rng.randrange(len(shape)))] if self.chance(0.5) else []
        return call("sizeof", Name(name), *axis)

    def signed(self, depth):
        if depth <= 0:
            found = self.variable(lambda type: type.kind == "int")
            return found[0] if found else self._literal_integer()
        depth -= 1
        return self.one_of(
            *[lambda: self._operation(self.whole(depth), INT, "+ - * / % **", depth)] * 6,
            *[lambda: self._operation(self.signed(depth), INT, "& | ^ << >>", depth)] * 2,
            lambda: Binary(self.pattern(self._register_type(), depth), "&", Literal(6)),
            lambda: Unary("-", self.whole(depth)),
            lambda: Unary("~", self.signed(depth)),
            lambda: Cast(self.type("int"), self.whole(depth)),
            lambda: Cast(self.type("int"), self.real(depth)),
        )

    def _operation(self, left, type, operators, depth):
        operator = self.rng.choice(operators.split())
        return Binary(left, operator, self.right_operand(type, operator, depth))

    def right_operand(self, type, operator, depth):
        """What may follow a value of `type` and an operator."""
        match type.kind, operator:
            case _, "<<" | ">>":
                return self.natural(4 if type.kind == "int" else min(type.bits + 1, 5), depth)
            case "int" | "uint" | "float" | "complex", "**":
                return self.natural(4, depth)
            case "int" | "uint", "/" | "%":
                nonzero = integer(self.rng.choice([-3, -2, 2, 3, 4, 5, 7]))
                return Binary(self.whole(depth), "|", Literal(1)) if self.chance(0.3) else nonzero
            case "int" | "uint", _:
                return self.whole(depth)
            case "angle", "*":
                return self.pattern(Type("uint", type.width), depth)
            case "angle", "/":
                return Cast(Type("uint", type.width), Literal(self.rng.choice([2, 3])))
            case "angle" | "bit", _:
                return self.pattern(type, depth)
            case "float", "/":
                return (
                    Literal(self.rng.randint(2, 5)) if self.chance(0.5) else self._positive(depth)
                )
            case "complex", "/":
                return self.constant(type)
        return self.of(type, depth)

    def pattern(self, type, depth):
        """An expression of exactly this `bit`, `uint` or `angle` type."""
        if depth <= 0:
            return self._simple_pattern(type)
        depth -= 1
        value, is_angle = self.pattern(type, depth), type.kind == "angle"
        rotation = self.rng.choice(["rotl", "rotr"])
        return self.one_of(
            lambda: Unary("~", value),
            lambda: self._bitwise(value, type, depth),
            lambda: self._cast_to(type, depth),
            type != BIT and (lambda: self._operation(value, type, "<< >>", depth)),
            type.width and not is_angle and (lambda: call(rotation, value, self.natural(6, depth))),
            *[is_angle and (lambda: self._operation(value, type, "+ - * /", depth))] * 3,
            is_angle and (lambda: Unary("-", value)),
            is_angle and (lambda: Binary(self.right_operand(type, "*", depth), "*", value)),
        )

    def _bitwise(self, value, type, depth):
        if type.kind != "angle" and type.width and self.chance(0.3):
            type = Type(type.kind, self.rng.randint(2, type.width))
        left, right = self.rng.sample([value, self.pattern(type, depth)], 2)
        return Binary(left, self.rng.choice("&|^"), right)

    def _simple_pattern(self, type):
        if (found := self.variable(type.__eq__)) and self.chance(0.85):
            return found[0]
        if type.kind != "bit":
            return self._cast_to(type, 0)
        if (found := self.variable(lambda other: has_bits(other, type.bits))) and self.chance(0.8):
            return self.bits_of(*found, type.width)
        return self.constant(type) if type.width else Cast(BIT, Literal(self.chance(0.5)))

    def bits_of(self, value, type, count):
        """One bit if `count` is None."""
        return at(value, self.selection(type.width, count) if count else self.index(type.width))

    def _cast_to(self, type, depth):
        if type == BIT:
            return Cast(BIT, self.boolean(depth))
        if type.kind == "bit":
            source = Type(self.rng.choice(["int", "uint", "angle"]), type.width)
            return Cast(type, Cast(source, self.of(source, depth)))
        if type.kind == "angle" and type.width <= 4 and self.chance(0.2):
            return Cast(type, self.pattern(Type("bit", type.width), depth))
        return Cast(
            type, self.real(0) if type.kind == "angle" and not depth else self.of(type, depth)
        )

    def real(self, depth):
        """A float."""
        if depth <= 0:
            found = self.chance(0.65) and self.variable()
            return self.as_real(*found) if found else self.constant(FLOAT)
        depth -= 1
        return self.one_of(
            *[lambda: self._operation(self.real(depth), FLOAT, "+ - * / **", depth)] * 4,
            lambda: self.as_real(self.whole(depth + 1), INT),
            lambda: Binary(
                self.pattern(self.type("angle"), depth), self.rng.choice("+-*"), self.real(0)
            ),
            lambda: Unary("-", self.real(depth)),
            lambda: Cast(self.type("float"), self.of(FLOAT, depth)),
            *[lambda: self._real_function(depth)] * 3,
        )

    def _real_function(self, depth):
        choice = self.rng.choice
        return self.one_of(
            lambda: self._unit(depth),
            lambda: call(choice(["floor", "ceiling", "arctan"]), self.real(depth)),
            lambda: call(choice(["exp", "tan"]), self._unit(depth)),
            lambda: call(choice(["arcsin", "arccos"]), Binary(self._unit(depth), "/", Literal(2))),
            lambda: call(choice(["sqrt", "log"]), self._positive(depth)),
            lambda: call(choice(["real", "imag"]), self.complex(depth)),
            lambda: Binary(self._positive(depth), "**", choice([Literal(0.5), integer(-1)])),
            self._rounding_error,
        )

    def _unit(self, depth):
        angle = self.pattern(self.type("angle"), depth) if self.chance(0.3) else self.real(depth)
        return call(self.rng.choice(["sin", "cos"]), angle)

    def _positive(self, depth):
        return Binary(Literal(1.5), "+", self._unit(depth)) if depth else self.constant(FLOAT)

    def _rounding_error(self):
        """Single precision, magnified until it shows."""
        value = self.constant(FLOAT)
        return Binary(Binary(Cast(Type("float", 32), value), "-", value), "*", Literal(9000))

    def complex(self, depth):
        type = self.type("complex")
        if depth <= 0:
            found = self.variable(lambda other: other.kind == "complex")
            return found[0] if found else self.constant(type)
        depth -= 1
        return self.one_of(
            *[lambda: self._operation(self.complex(depth), type, "+ - * /", depth)] * 3,
            lambda: Binary(self.real(depth), self.rng.choice("+*"), self.complex(depth)),
            lambda: Binary(self.complex(depth), "**", Literal(2)),
            lambda: Unary("-", self.complex(depth)),
            lambda: call("exp", Binary(Literal(1j), "*", self.real(depth))),
            lambda: call("sqrt", self.constant(type)),
        )

    def boolean(self, depth):
        if depth <= 0:
            found = self.variable(lambda type: type.kind != "complex")
            if not found:
                return self.constant(BOOL)
            return found[0] if found[1] == BOOL else self._comparison(*found, 0)
        depth -= 1
        return self.one_of(
            *[lambda: self.boolean(0)] * 2,
            *[lambda: self._comparison_of(self.type(*list(WIDTHS)[:-1]), depth)] * 3,
            lambda: Binary(self.condition(depth), "&&", self.condition(depth)),
            lambda: Binary(self.condition(depth), "||", self.condition(depth)),
            lambda: Unary("!", self.condition(depth)),
            lambda: self.one_of(lambda: Cast(BOOL, self.whole(depth)), self._guarded_division),
        )

    def condition(self, depth):
        has_bit = any(variable.type.kind == "bit" for variable in self.scope.variables.values())
        return self.pattern(BIT, 0) if has_bit and self.chance(0.35) else self.boolean(depth)

    def _comparison_of(self, type, depth):
        is_pattern = type.kind in ("bit", "angle")
        value = self.pattern(type, depth + 1) if is_pattern else self.of(type, depth + 1)
        return self._comparison(value, type, depth)

    def _comparison(self, value, type, depth):
        operator = self.rng.choice(["==", "!="] if type in (BOOL, BIT) else list(COMPARISONS))
        match type.kind:
            case "bit" if self.chance(0.5):
                other = Literal(self.rng.randrange(2**type.bits))
            case "angle":
                other = self.real(0) if self.chance(0.5) else self.pattern(type, depth)
            case _:
                other = self.of(type, depth)
        return Binary(value, operator, other)

    def _guarded_division(self):
        """Defined only because `&&` and `||` stop early."""
        names = [n for n, v in self.scope.mutable.items() if v.type.kind in ("int", "uint")]
        if not names:
            return self.boolean(0)
        divisor = Binary(self.element(self.rng.choice(names))[0], "%", Literal(2))
        test = Binary(Binary(self.whole(0), "/", divisor), ">", Literal(1))
        guard, joint = self.rng.choice([("!=", "&&"), ("==", "||")])
        return Binary(Binary(divisor, guard, Literal(0)), joint, test)


def has_bits(type, count):
    return type.kind in ("bit", "int", "uint", "angle") and (type.width or 0) >= max(count, 2)
