"""Parsing a predicate, with one method for each level of binding."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.language import syntax
from qasmproq.language.condition_parser import parse_condition
from qasmproq.language.limits import MAX_CASE_BITS, MAX_NESTING
from qasmproq.language.printed_rows import at_printed_row, parse_printed_row
from qasmproq.language.syntax import Expression
from qasmproq.language.tokens import Cursor, Token, quoted
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_KET_HINT = "a ket holds one of `0`, `1`, `+`, `-`, `r`, `l` for each qubit, as in `|0+>`"
_CHOICE_HINT = "a choice reads `A if m[0] else B`; `any(n)` is the side that asks nothing"
_NUMPY_WRAPPERS = ("array", "int32", "int64", "float32", "float64", "complex64", "complex128")
_HINTS = {
    "|": "a ket ends with `>`, as in `|01>`; the span of two predicates is `A or B`",
    "&": "the intersection of two predicates is `A and B`",
    "!": "the complement of a predicate is `not A`",
    "~": "the complement of a predicate is `not A`",
    "<": "write the ket alone: it stands for its projector",
    "⟨": "write the ket alone: it stands for its projector",
    '"': "close the quotation marks",
    "'": "close the quotation marks",
    "\\": "a directive ends with its line; name its parts with `#pragma proq let`",
    "...": "numpy left entries out; save the array with numpy.save and name the file",
    "number": "put an operator or a comma before the number",
    "[": "a predicate names measured bits only to choose, as in `A if m[0] else B`",
    "not": "put brackets around `not A`",
}


def parse_expression(cursor: Cursor) -> Expression:
    return _Parser(cursor).choice()


def unexpected(cursor: Cursor, wanted: str) -> ProqError:
    """The error for a token that does not fit, with a guess at what was meant."""
    return cursor.unexpected(wanted, _HINTS.get(cursor.peek().kind))


class _Parser:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._depth = 0
        self._has_choice = False

    def choice(self) -> Expression:
        cursor = self._cursor
        start, options, last = cursor.peek().span, [], self._disjunction()
        while _at_word(cursor, "if"):
            if not self._has_choice and cursor.count("if") >= (most := 1 << MAX_CASE_BITS):
                message = f"this has more than the limit of {most:,} cases"
                raise error(cursor.peek().span, message, "write several assertions")
            self._has_choice = True
            cursor.take()
            options.append((last, parse_condition(cursor, "else", "with", ")", ",", "]")))
            if not _at_word(cursor, "else"):
                raise cursor.unexpected("`else`", _CHOICE_HINT)
            cursor.take()
            last = self._disjunction()
        return syntax.Choice(cursor.since(start), tuple(options), last) if options else last

    def _disjunction(self) -> Expression:
        with self._nested():
            return self._joined(syntax.Or, "or", self._conjunction)

    def _conjunction(self) -> Expression:
        return self._joined(syntax.And, "and", self._complement)

    def _joined(
        self, chain: type[syntax.Chain], keyword: str, operand: Callable[[], Expression]
    ) -> Expression:
        start = self._cursor.peek().span
        operands = [operand()]
        while self._cursor.accept(keyword):
            operands.append(operand())
        return self._chain(chain, start, operands)

    def _complement(self) -> Expression:
        if not (keyword := self._cursor.accept("not")):
            return self._sum()
        with self._nested():
            operand = self._complement()
        return syntax.Not(self._cursor.since(keyword.span), operand)

    def _sum(self) -> Expression:
        start = self._cursor.peek().span
        terms = [self._product()]
        while sign := self._cursor.accept("+", "-"):
            term = self._product()
            terms.append(syntax.Negation(term.span, term) if sign.kind == "-" else term)
        return self._chain(syntax.Sum, start, terms)

    def _product(self) -> Expression:
        cursor = self._cursor
        start = cursor.peek().span
        factors = [self._signed()]
        while True:
            if sign := cursor.accept("/", "%"):
                divisor = self._signed()
                kind = syntax.Reciprocal if sign.kind == "/" else syntax.Modulus
                factors.append(kind(divisor.span, divisor))
            elif cursor.accept("*") or self._at_juxtaposed_factor():
                factors.append(self._signed())
            else:
                return self._chain(syntax.Product, start, factors)

    def _at_juxtaposed_factor(self) -> bool:
        # A name before `=` is an option that lacks its `with`.
        cursor = self._cursor
        is_factor = cursor.at("ket", "name", "(", "√") and not _at_word(cursor, "if", "else")
        return is_factor and cursor.peek(1).kind != "="

    def _signed(self) -> Expression:
        if not (sign := self._cursor.accept("+", "-")):
            return self._power()
        with self._nested():
            operand = self._signed()
        if sign.kind == "+":
            return operand
        return syntax.Negation(self._cursor.since(sign.span), operand)

    def _power(self) -> Expression:
        cursor = self._cursor
        start = cursor.peek().span
        base = self._atom()
        if not cursor.accept("^"):
            return base
        if cursor.peek().word == "⊗":
            cursor.take()
        with self._nested():
            exponent = self._signed()
        return syntax.Power(cursor.since(start), base, exponent)

    def _atom(self) -> Expression:
        cursor = self._cursor
        if not cursor.at("number", "ket", "text", "name", "(", "[", "√"):
            raise unexpected(cursor, "a ket, a number or a name")
        token = cursor.take()
        match token.kind:
            case "number":
                return syntax.Number(token.span, token.value)
            case "ket":
                return _ket(token.span)
            case "text":
                return syntax.Text(token.span, token.span.text[1:-1])
            case "name":
                return self._named(token)
            case "[":
                return self._array(token)
            case "√":
                return self._root(token)
            case _:
                inner = self.choice()
                self._close(token, ")")
                return inner

    def _root(self, sign: Token) -> Expression:
        cursor = self._cursor
        if cursor.at("number") and cursor.peek().value.imag:
            place = sign.span.through(cursor.peek().span)
            message = "it is unclear whether the `i` is under the root"
            raise error(place, message, "put it first, as in `i√2` or `i/√2`")
        with self._nested():
            operand = self._atom()
        return syntax.FunctionCall(
            cursor.since(sign.span), syntax.Name(sign.span, "sqrt"), (operand,)
        )

    def _named(self, token: Token) -> Expression:
        cursor = self._cursor
        if token.word in ("np", "numpy", "math", "cmath") and cursor.accept("."):
            token = cursor.expect("name", "a name")
        name = syntax.Name(token.span, token.span.text)
        if not (opener := cursor.accept("(")):
            return name
        if token.word == "apply":
            return self._apply(token, opener)
        if token.word in _NUMPY_WRAPPERS:
            return self._numpy_array(opener)
        arguments = self._items(opener, ")")
        return syntax.FunctionCall(cursor.since(token.span), name, arguments)

    def _apply(self, keyword: Token, opener: Token) -> Expression:
        hint = "write the gate and then the predicate, as in `apply(prep(theta), |00>)`"
        gate = self._cursor.skip_openqasm("a gate", hint, ",", ")")
        self._cursor.expect(",", hint=hint)
        operand = self.choice()
        self._close(opener, ")")
        return syntax.Apply(self._cursor.since(keyword.span), gate, operand)

    def _numpy_array(self, opener: Token) -> Expression:
        """`array([...], dtype=...)` and `float64(0.5)` are their first argument."""
        array = self.choice()
        while self._cursor.accept(","):
            if self._cursor.peek().word not in ("dtype", "shape"):
                raise self._cursor.unexpected("`dtype=`")
            self._cursor.skip_openqasm("`dtype=`", "remove the comma", ",", ")")
        self._close(opener, ")")
        return array

    def _array(self, opener: Token) -> Expression:
        cursor = self._cursor
        if at_printed_row(cursor, "]"):
            items: tuple[Expression, ...] = tuple(parse_printed_row(cursor))
            cursor.take()
        else:
            items = self._items(opener, "]")
        return syntax.Array(cursor.since(opener.span), items)

    def _items(self, opener: Token, closer: str) -> tuple[Expression, ...]:
        cursor = self._cursor
        items = []
        while not cursor.at(closer, "end"):
            items.append(self.choice())
            # numpy prints the rows of a matrix with no commas between them.
            if not cursor.accept(",") and not (closer == "]" and cursor.at("[")):
                break
        self._close(opener, closer)
        return tuple(items)

    def _close(self, opener: Token, closer: str) -> None:
        if self._cursor.at("end"):
            hint = f"add `{closer}`; a directive ends with its line"
            raise error(opener.span, f"this `{opener.kind}` is never closed", hint)
        if not self._cursor.accept(closer):
            raise unexpected(self._cursor, f"`{closer}`")

    def _chain(
        self, chain: type[syntax.Chain], start: Span, operands: list[Expression]
    ) -> Expression:
        if len(operands) == 1:
            return operands[0]
        return chain(self._cursor.since(start), tuple(operands))

    @contextmanager
    def _nested(self) -> Iterator[None]:
        if self._depth > MAX_NESTING:
            message = f"this expression is nested deeper than the limit of {MAX_NESTING}"
            raise error(self._cursor.peek().span, message, "remove the needless brackets")
        self._depth += 1
        yield
        self._depth -= 1


def _at_word(cursor: Cursor, *words: str) -> bool:
    """`If` and `ELSE` stay free as names, which they have been."""
    return cursor.at("name") and cursor.peek().span.text in words


def _ket(span: Span) -> syntax.Ket:
    inside = span.text.translate(PLAIN_SYMBOLS)[1:-1]
    for offset, symbol in enumerate(inside, span.start + 1):
        if symbol not in "01+-rlRL" and not symbol.isspace():
            place = Span(span.file, offset, offset + 1)
            raise error(place, f"{quoted(symbol)} cannot stand in a ket", _KET_HINT)
    if not (symbols := "".join(inside.lower().split())):
        raise error(span, "this ket is empty", _KET_HINT)
    return syntax.Ket(span, symbols)
