"""Rewrites by which a condition's integers neither wrap nor grow past all bounds."""

from dataclasses import replace

from qasmproq.language.limits import MAX_TABULATED_QUBITS
from qasmproq.program.evaluation import known
from qasmproq.program.nodes import Binary, Builtin, Const, Expr, Node, Ref, within
from qasmproq.program.operators import MODULAR_POWER
from qasmproq.program.symbols import Symbol
from qasmproq.program.typed_nodes import binary, const, ref, rewritten, with_parts
from qasmproq.program.types import Type
from qasmproq.program.values import Word, integer


def without_wrapping(part: Expr) -> Expr:
    """For an expression whose own parts have been rewritten."""
    match part:
        # A program's `<<` drops the bits that leave a register. A sum has no width.
        case Binary("<<", left, right) if left.type.is_pattern and left.type.is_integral:
            return with_parts(part, [binary("+", left, const(0), left.start, left.end), right])
        case Binary("%", dividend, modulus) | Builtin("mod", [dividend, modulus]):
            if dividend.type.is_integral and modulus.type.is_integral:
                return _remainder(part, dividend, modulus)
    return part


def with_short_exponents(expr: Expr, positions: dict[Symbol, tuple[int, ...]]) -> Expr:
    """`7 ** x % 15` repeats after 4 steps, so it needs only the 2 lowest qubits of any `x`.

    The registers that this makes are added to `positions`.
    """

    def shortened(part: Expr) -> Expr:
        match part:
            case Builtin(name, [Const() as base, Ref(symbol) as exponent, Const() as modulus]) if (
                name == MODULAR_POWER and part.type.is_integral and integer(base.value) > 0
            ):
                for width in range(1, min(exponent.type.width, MAX_TABULATED_QUBITS + 1)):
                    if known(with_parts(part, [base, const(1 << width), modulus]), {}) == 1:
                        low = Symbol(symbol.name, "variable", type=Type("uint", width))
                        positions[low] = positions[symbol][:width]
                        return with_parts(part, [base, ref(low), modulus])
        return part

    return rewritten(expr, after=shortened)


def _remainder(whole: Expr, dividend: Expr, modulus: Expr) -> Expr:
    if power := _power(dividend):
        return _modular_power(whole, *power, modulus)
    if not any(map(_power, within(dividend))):
        return whole
    return with_parts(whole, [_reduced(dividend, modulus), modulus])


def _reduced(dividend: Expr, modulus: Expr) -> Expr:
    """One with the same remainder, in which each power is taken modulo `modulus` at once.

    A remainder has the sign of its dividend, which reducing a term of a difference could change.
    """
    if not _is_natural(dividend):
        return dividend
    if power := _power(dividend):
        return _modular_power(dividend, *power, modulus)
    if isinstance(dividend, Binary) and dividend.operator in ("+", "*"):
        return with_parts(dividend, [_reduced(x, modulus) for x in (dividend.left, dividend.right)])
    return dividend


def _power(part: Node) -> tuple[Expr, Expr] | None:
    match part:
        case Binary("**", base, exponent) | Builtin("pow", [base, exponent]):
            return base, exponent
    return None


def _modular_power(place: Expr, base: Expr, exponent: Expr, modulus: Expr) -> Expr:
    call = with_parts(Builtin(MODULAR_POWER, ()), [base, exponent, modulus])
    return replace(call, start=place.start, end=place.end)


def _is_natural(part: Expr) -> bool:
    """Whether it is surely a whole number, and not negative."""
    if not part.type.is_integral:
        return False
    if part.type.kind != "int":
        return True
    if power := _power(part):
        return all(map(_is_natural, power))
    if isinstance(part, Binary) and part.operator in ("+", "*", "/", "%", "<<", ">>"):
        return _is_natural(part.left) and _is_natural(part.right)
    value = known(part, {})
    return isinstance(value, int | Word) and integer(value) >= 0
