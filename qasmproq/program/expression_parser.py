"""Parsing expressions and types to typed nodes.

The reference parser has checked the syntax, but takes 4 ms a line to build a tree. A name that is
undeclared or wrongly declared is no error here: its symbol raises when its value is needed.
"""

import re
from contextlib import suppress

from qasmproq.diagnostics import Code, ProqError, Span, did_you_mean, error
from qasmproq.program import typed_nodes
from qasmproq.program.evaluation import evaluate, whole_register, wires
from qasmproq.program.nodes import Braced, Builtin, Call, Cast, Const, Expr, Range, Ref, symbols_in
from qasmproq.program.operators import CONSTANTS, builtin_type
from qasmproq.program.printer import BINDING, UNARY_BINDING
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.token_cursor import END, TokenCursor
from qasmproq.program.types import (
    ANY_SIZE,
    DURATION,
    FLOAT,
    MAX_ELEMENTS,
    MAX_INTEGER_BITS,
    VOID,
    Kind,
    Type,
)
from qasmproq.program.values import Bits, Duration, Unknown, Value, converted, integer, type_of
from qasmproq.source.lexicon import CLASSICAL_TYPES, MAX_BRACKET_DEPTH

TOO_DEEP = "this goes through too many operations, aliases or constants to follow"

_KINDS: dict[str, Kind] = {
    "angle": "angle",
    "bit": "bit",
    "bool": "bool",
    "creg": "bit",
    "duration": "duration",
    "float": "float",
    "int": "int",
    "qreg": "qubit",
    "qubit": "qubit",
    "stretch": "duration",
    "uint": "uint",
}
_QUALIFIERS = ("const", "input", "output", "readonly", "mutable")
_TIME_UNITS = ("dt", "ns", "us", "µs", "μs", "ms", "s")
_BIT_STRING = re.compile(r'"[01][01_]*"')
# Above this, Python refuses to read a decimal integer.
_MOST_DIGITS = 4000
_MAX_QUBITS = 2**62


class ExpressionParser:
    """While `is_real` holds, whole numbers are floats, and in OpenQASM 2 `^` is the power."""

    def __init__(self, span: Span, scope: Scope) -> None:
        self.tokens = TokenCursor(span)
        self.scope = scope
        self.is_real = False
        self.has_calls = False
        # The expressions in the types that were read, and what was wrong with one of them.
        self.sizes: list[Expr] = []
        self.size_fault: ProqError | None = None
        self._depth = 0

    def expression(self, least: int = 0) -> Expr:
        """One whose operators bind at least this tightly."""
        tokens, start = self.tokens, self.tokens.start
        if sign := tokens.accept("-", "!", "~"):
            left: Expr = typed_nodes.unary(sign, self.expression(UNARY_BINDING), start, tokens.end)
        else:
            left = self.indexed(self._atom(), start)
        while True:
            is_power = tokens.token == "^" and self.is_real and self.scope.qasm2
            operator = "**" if is_power else tokens.token
            if BINDING.get(operator, -1) < least:
                return left
            tokens.take()
            right = self.expression(BINDING[operator] + (operator != "**"))
            left = typed_nodes.binary(operator, left, right, start, tokens.end)

    def expressions(self, closing: str) -> tuple[Expr, ...]:
        """A list up to `closing`, which is taken too. Its items may be ranges."""
        self._depth += 1
        if self._depth > MAX_BRACKET_DEPTH:
            message = f"brackets are nested deeper than the limit of {MAX_BRACKET_DEPTH}"
            raise error(self.tokens.span, message)
        items = []
        while self.tokens.token != closing:
            items.append(self._item())
            if not self.tokens.accept(","):
                break
        self.tokens.expect(closing)
        self._depth -= 1
        return tuple(items)

    def indexed(self, base: Expr, start: int) -> Expr:
        while self.tokens.accept("["):
            was_real, self.is_real = self.is_real, False
            base = typed_nodes.index(base, self.expressions("]"), start, self.tokens.end)
            self.is_real = was_real
        return base

    def reference(self) -> Ref:
        tokens, start = self.tokens, self.tokens.start
        if not is_name(tokens.token):
            raise tokens.unexpected()
        name = tokens.take()
        symbol = self.scope.physical_qubit(name) if name[0] == "$" else self.scope.lookup(name)
        if symbol is None:
            known = [symbol.name for symbol in self.scope.symbols() if symbol.role != "gate"]
            fault = error(None, f"unknown name `{name}`", did_you_mean(name, known) or "declare it")
            symbol = Symbol(name, "variable", type=VOID, fault=fault)
        return Ref(symbol, type=resolved(symbol), start=start, end=tokens.end)

    def mentions(self, stop: int | None = None) -> tuple[Expr, ...]:
        """The declared names in text that is not parsed, up to the position `stop`."""
        tokens, found = self.tokens, []
        while tokens.token != END and tokens.position != stop:
            if is_name(name := tokens.token) and (name[0] == "$" or self.scope.lookup(name)):
                found.append(self.reference())
            else:
                tokens.take()
        return tuple(found)

    def declared_type(self) -> Type:
        """Reads a declaration through its name."""
        self.tokens.accept(*_QUALIFIERS)
        is_old_style = self.tokens.token in ("creg", "qreg")
        kind = self.type()
        self.tokens.take()
        return self._sized(kind.kind) if is_old_style else kind

    def type(self) -> Type:
        tokens = self.tokens
        if tokens.accept("complex"):
            if not tokens.accept("["):
                return Type("complex")
            part = self.type()
            tokens.expect("]")
            return Type("complex", part.size)
        if tokens.accept("array"):
            return self._array_type()
        if tokens.token not in _KINDS:
            raise tokens.unexpected()
        return self._sized(_KINDS[tokens.take()])

    def _sized(self, kind: Kind) -> Type:
        if not self.tokens.accept("["):
            return Type(kind)
        limits = {"qubit": (0, _MAX_QUBITS), "bit": (0, MAX_ELEMENTS)}
        size = self._size(*limits.get(kind, (1, MAX_INTEGER_BITS)))
        self.tokens.expect("]")
        return VOID if size is None else Type(kind, size)

    def _array_type(self) -> Type:
        tokens, room = self.tokens, MAX_ELEMENTS
        tokens.expect("[")
        kind, lengths = self.type(), list[int | None]()
        while tokens.accept(",") and tokens.token != "]":
            if tokens.accept("#dim"):
                tokens.expect("=")
                lengths += [ANY_SIZE] * (self._size(1, MAX_BRACKET_DEPTH) or 1)
            else:
                lengths.append(length := self._size(0, room))
                room //= length or 1
        tokens.expect("]")
        for length in reversed(lengths):
            kind = VOID if length is None or kind == VOID else Type("array", length, kind)
        return kind

    def _size(self, least: int, most: int) -> int | None:
        self.sizes.append(expr := self.expression())
        given = self.scope.inputs
        inputs = {
            s: given[s.name] for s in symbols_in(expr) if s.role == "input" and s.name in given
        }
        try:
            if least <= (size := integer(evaluate(expr, inputs))) <= most:
                return size
            message = f"a size here must be from {least} to the limit of {most:,}"
            code = Code.TOO_WIDE if size > most else Code.INVALID
            self.size_fault = error(None, message, "check its size", code)
        except Unknown as obstacle:
            message = f"a size must be known at compile time, but this one depends on {obstacle}"
            self.size_fault = error(None, message, "use a `const`")
        except ProqError as fault:
            self.size_fault = fault
        return None

    def _item(self) -> Expr:
        tokens, start = self.tokens, self.tokens.start
        parts = [None if tokens.token == ":" else self.expression()]
        while len(parts) < 3 and tokens.accept(":"):
            parts.append(None if tokens.token in (":", ",", "]") else self.expression())
        if len(parts) == 1 and parts[0]:
            return parts[0]
        step = parts[1] if len(parts) == 3 else None
        return Range(parts[0], parts[-1], step, start=start, end=tokens.end)

    def _atom(self) -> Expr:
        tokens, start, token = self.tokens, self.tokens.start, self.tokens.token
        is_keyword = not self.scope.qasm2
        if token[:1].isdigit() or (token[:1] == "." and token[1:]):
            value, text = self._number()
        elif _BIT_STRING.fullmatch(token):
            digits = tokens.take().strip('"').replace("_", "")
            value, text = Bits.of(int(digits, 2), len(digits)), None
        elif is_keyword and token in ("true", "false"):
            value, text = tokens.take() == "true", None
        elif token in CONSTANTS and not self.scope.lookup(token):
            value, text = CONSTANTS[token], tokens.take()
        else:
            return self._compound_atom(start, is_keyword and token in CLASSICAL_TYPES)
        return Const(value, text, type=type_of(value), start=start, end=tokens.end)

    def _compound_atom(self, start: int, is_cast: bool) -> Expr:
        tokens = self.tokens
        if tokens.accept("{"):
            items = self.expressions("}")
            kind = Type("array", len(items), items[0].type if items else FLOAT)
            return Braced(items, type=kind, start=start, end=tokens.end)
        if is_cast:
            first_size, kind = len(self.sizes), self.type()
            sizes = tuple(self.sizes[first_size:])
            return Cast(self._bracketed(), sizes, type=kind, start=start, end=tokens.end)
        if tokens.token == "(":
            return self._bracketed()
        is_call = is_name(tokens.token) and tokens.at(tokens.position + 1) == "("
        return self._call(start) if is_call else self.reference()

    def _bracketed(self) -> Expr:
        tokens, start = self.tokens, self.tokens.start
        tokens.expect("(")
        match self.expressions(")"):
            case [inner] if not isinstance(inner, Range):
                return inner
        raise error(tokens.since(start), "syntax error: expected one expression in these brackets")

    def _call(self, start: int) -> Expr:
        tokens, name = self.tokens, self.tokens.take()
        if name == "durationof":
            mentions = self.mentions(tokens.after_brackets(tokens.position, "("))
            return Builtin(name, mentions, type=DURATION, start=start, end=tokens.end)
        tokens.take()
        arguments, symbol = self.expressions(")"), self.scope.lookup(name)
        if symbol and symbol.role == "subroutine" and symbol.declaration:
            kind = resolved(symbol)
            if symbol.declaration.statement.blocks:
                self.has_calls = True
                result = Symbol(name, "variable", type=kind)
                return Call(symbol, arguments, result, type=kind, start=start, end=tokens.end)
        kind = builtin_type(name, [argument.type for argument in arguments])
        return Builtin(name, arguments, type=kind, start=start, end=tokens.end)

    def _number(self) -> tuple[Value, str | None]:
        tokens, start = self.tokens, self.tokens.start
        digits = tokens.take().replace("_", "")
        if not self.scope.qasm2 and tokens.accept(*_TIME_UNITS):
            return Duration(), tokens.since(start).text
        try:
            has_prefix = digits[1:2].lower() in ("x", "b", "o")
            is_whole = has_prefix or (digits.isdigit() and len(digits) < _MOST_DIGITS)
            value = int(digits, 0 if has_prefix else 10) if is_whole else float(digits)
            if not self.scope.qasm2 and tokens.accept("im"):
                return complex(0, value), None
            return (float(value), digits) if self.is_real and is_whole else (value, None)
        except (ValueError, OverflowError):
            raise error(tokens.since(start), "this is no number that can be held") from None


def is_name(token: str) -> bool:
    return token.isidentifier() or (token[:1] == "$" and len(token) > 1)


def resolved(symbol: Symbol) -> Type:
    """The symbol's type. Its declaration is read when this is first asked for."""
    if symbol.type is None:
        try:
            symbol.type = VOID if symbol.fault else _read_declaration(symbol)
        except ProqError as fault:
            symbol.type, symbol.fault = VOID, fault
    if symbol.role == "qubit" and symbol.value is None and symbol.type != VOID:
        symbol.value = None if symbol.is_parameter else whole_register(symbol, symbol.type)
    return symbol.type


def _read_declaration(symbol: Symbol) -> Type:
    assert symbol.declaration
    parser = ExpressionParser(symbol.declaration.span, symbol.declaration.before)
    tokens = parser.tokens
    if symbol.role == "subroutine":
        while tokens.token != END and tokens.take() != "->":
            pass
        kind = parser.type() if tokens.token not in (END, ";") else VOID
    elif symbol.role == "alias":
        tokens.position += len(("let", symbol.name, "="))
        symbol.initialiser = parser.expression()
        kind = symbol.initialiser.type
        with suppress(Unknown):
            symbol.value = wires(symbol.initialiser, {})
    else:
        tokens.accept("for")
        kind = parser.declared_type()
    if parser.size_fault:
        raise parser.size_fault
    if symbol.role == "const" and tokens.accept("="):
        symbol.initialiser = parser.expression()
        with suppress(Unknown):
            symbol.value = converted(evaluate(symbol.initialiser, {}), kind)
    return kind
