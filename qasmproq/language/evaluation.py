"""Evaluating the tree of a directive to a number, a vector or a subspace."""

from collections.abc import Mapping
from dataclasses import dataclass

from qasmproq.diagnostics import Code, Diagnostics, Span, did_you_mean, error, placed_at
from qasmproq.language import arithmetic, syntax
from qasmproq.language.environment import Environment
from qasmproq.language.functions import FUNCTION_NAMES, call_function
from qasmproq.language.limits import MAX_NESTING
from qasmproq.language.syntax import Assert, Expression
from qasmproq.language.tokens import quoted
from qasmproq.language.values import (
    Space,
    Value,
    as_number,
    as_space,
    finite,
    require_equal_widths,
    require_width,
)
from qasmproq.passes.product_sums import operations
from qasmproq.passes.subspace import lattice, vectors
from qasmproq.passes.subspace.forms import Complement, Image, Subspace
from qasmproq.passes.subspace.rank import Doubt


def evaluate(
    expression: Expression,
    lets: Mapping[str, Value],
    environment: Environment,
    diagnostics: Diagnostics,
) -> Value:
    value = _ExpressionEvaluator(lets, environment, diagnostics).value(expression)
    # The parser bounds one line, but each `let` can wrap the one before.
    if isinstance(value, Space) and _nesting(value.subspace) > MAX_NESTING:
        message = f"`apply` and `not` are nested deeper than the limit of {MAX_NESTING}"
        raise error(expression.span, message, "define one gate that calls the others")
    return value


def evaluate_predicate(
    assertion: Assert, lets: Mapping[str, Value], environment: Environment, diagnostics: Diagnostics
) -> Subspace:
    """The asserted subspace, of rank at least 1. The caller reverses the qubits for `order`."""
    span = assertion.predicate.span
    value = evaluate(assertion.predicate, lets, environment, diagnostics)
    space = as_space(value, span)
    if isinstance(value, vectors.Vector) and not value.coefficient:
        raise error(span, "this is the zero vector", "no state equals it; check the coefficients")
    if not space.subspace.rank:
        hint = "`and` keeps the states that lie in both sides; `or` spans the two"
        message = "this predicate has rank 0, so no state can satisfy it"
        raise error(span, message, hint, Code.UNSATISFIABLE)
    if assertion.little_endian and space.applied:
        hint = "list the qubits in the order that the gate takes them, and drop `order=little`"
        raise error(span, "`order=little` cannot be used with `apply`", hint)
    return space.subspace


def evaluate_tolerance(
    assertion: Assert, lets: Mapping[str, Value], environment: Environment, diagnostics: Diagnostics
) -> float:
    if assertion.eps is None:
        return 0.0
    span = assertion.eps.span
    eps = as_number(evaluate(assertion.eps, lets, environment, diagnostics), span)
    if eps.imag or not 0 <= eps.real < 1:
        message = "`eps` must be a probability of at least 0 and below 1"
        raise error(span, message, "for 2%, write `eps=0.02`")
    return float(eps.real)


def evaluate_group_size(
    size: Expression, lets: Mapping[str, Value], environment: Environment, diagnostics: Diagnostics
) -> int:
    number = as_number(evaluate(size, lets, environment, diagnostics), size.span)
    if number.imag or number.real < 1 or number.real % 1:
        raise error(size.span, "`local` must be a whole number of qubits", "write `local=2`")
    return int(number.real)


@dataclass(frozen=True)
class _ExpressionEvaluator:
    lets: Mapping[str, Value]
    environment: Environment
    diagnostics: Diagnostics

    def value(self, expression: Expression) -> Value:
        span = expression.span
        match expression:
            case syntax.Number():
                self._warn_if_ambiguous(expression)
                return finite(expression.value, span)
            case syntax.Ket():
                require_width(len(expression.symbols), span)
                return vectors.ket(expression.symbols)
            case syntax.Name():
                return self._lookup(expression)
            case syntax.Negation():
                return arithmetic.negate(self.value(expression.operand), span)
            case syntax.Reciprocal():
                return arithmetic.invert(self.value(expression.operand), span)
            case syntax.Power(base=base, exponent=exponent):
                return arithmetic.power(self.value(base), self.value(exponent), exponent.span, span)
            case syntax.Not():
                space = self._space(expression.operand)
                return Space(lattice.complement(space.subspace), space.applied)
            case syntax.Apply():
                inner = self._space(expression.operand).subspace
                with placed_at(expression.gate):
                    gate = self.environment.gate(expression.gate, inner.width)
                return Space(lattice.image(gate, inner), applied=True)
            case syntax.Choice(options=options, otherwise=otherwise):
                chosen = (option for option, test in options if self.environment.holds(test))
                return self.value(next(chosen, otherwise))
            case syntax.FunctionCall():
                with placed_at(span):
                    return call_function(expression, self)
            case syntax.Chain():
                with placed_at(span):
                    return self._chain(expression)
        hint = "write `state(...)` around amplitudes, and `projector(...)` around a matrix"
        raise error(span, "an array or a file name cannot stand alone", hint)

    def doubt(self, span: Span) -> Doubt:
        def warn(share: float) -> None:
            self.diagnostics.warn(
                span,
                f"the rank here depends on a singular value of only {share:.1e}, "
                "which may be rounding",
                "give the numbers exactly, or leave out vectors that are meant to be dependent",
            )

        return warn

    def _warn_if_ambiguous(self, number: syntax.Number) -> None:
        letter = number.span.text[-1]
        if number.value.imag and letter in self.environment.constant_names():
            message = f"this is an imaginary number, not a multiple of the program's `{letter}`"
            hint = f"write `{number.span.text[:-1]}*{letter}` or `{number.span.text[:-1]}im`"
            self.diagnostics.warn(number.span, message, hint)

    def _space(self, expression: Expression) -> Space:
        return as_space(self.value(expression), expression.span)

    def _chain(self, chain: syntax.Chain) -> Value:
        if isinstance(chain, syntax.Product):
            return arithmetic.multiply(self._factors(chain), chain.span)
        spans = [operand.span for operand in chain.operands]
        if isinstance(chain, syntax.Sum):
            return arithmetic.add(list(map(self._term, chain.operands)), spans, chain.span)
        spaces = list(map(self._space, chain.operands))
        hint = "both sides need the same qubits; leave one free with `* any(1)`"
        require_equal_widths([space.width for space in spaces], spans, hint)
        operation = lattice.intersection if isinstance(chain, syntax.And) else operations.union
        subspace = operation([space.subspace for space in spaces], self.doubt(chain.span))
        return Space(subspace, any(space.applied for space in spaces))

    def _factors(self, product: syntax.Product) -> list[Value]:
        """Stops at the factor that makes the product too wide, before building the rest."""
        factors: list[Value] = []
        width = 0
        for operand in product.operands:
            if isinstance(operand, syntax.Modulus):
                dividend = arithmetic.multiply(factors, product.span)
                modulus = self.value(operand.operand)
                factors = [arithmetic.remainder(dividend, modulus, product.span)]
                continue
            factors.append(factor := self.value(operand))
            if isinstance(factor, vectors.Vector | Space):
                width = require_width(width + factor.width, product.span)
        return factors

    def _term(self, term: Expression) -> Value:
        """A subtracted subspace is left as it is, for the sum to explain what is wrong."""
        if not isinstance(term, syntax.Negation):
            return self.value(term)
        value = self.value(term.operand)
        return value if isinstance(value, Space) else arithmetic.negate(value, term.span)

    def _lookup(self, name: syntax.Name) -> Value:
        word = name.word
        if word in self.lets:
            return self.lets[word]
        if (constant := self.environment.constant(name.span)) is not None:
            return arithmetic.calculate(name.span, complex, constant)
        if word in arithmetic.CONSTANTS:
            return complex(arithmetic.CONSTANTS[word])
        known = [*arithmetic.CONSTANTS, *self.environment.constant_names(), *self.lets]
        hint = did_you_mean(word, known) or "define it first, with `#pragma proq let` or `const`"
        if word.lower() in FUNCTION_NAMES:
            hint = f"`{word}` is a function: give its argument in brackets"
        elif word == "e":
            hint = "write `exp(i*pi/4)`, or `euler` for the number"
        elif word.lower() in ("nan", "inf"):
            hint = "every number in a predicate must be finite"
        raise error(name.span, f"unknown name {quoted(word)}", hint)


def _nesting(subspace: Subspace) -> int:
    forms = (factor.form for factor in subspace.factors)
    inners = {id(form): form.inner for form in forms if isinstance(form, Image | Complement)}
    return max((1 + _nesting(inner) for inner in inners.values()), default=0)
