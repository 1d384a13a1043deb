"""Parsing a directive: its head, its name, its qubits and its options."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count, takewhile
from typing import Final

from qasmproq.diagnostics import ProqError, Span, did_you_mean, error
from qasmproq.language.condition_parser import parse_condition
from qasmproq.language.contract_parser import CONTRACT_HINT, parse_contract
from qasmproq.language.expression_parser import parse_expression, unexpected
from qasmproq.language.limits import MAX_DIRECTIVE_LENGTH
from qasmproq.language.syntax import (
    Assert,
    Condition,
    Contract,
    Directive,
    Expect,
    Expression,
    Groups,
    Let,
)
from qasmproq.language.tokens import Cursor, Token, quoted

_KEYWORDS = ("assert", "let", "expect", "contract")
_OPTIONS = ("eps", "local", "order")
_ASSERT_HINT = "an assertion reads `#pragma proq assert NAME: q[0], q[1] in |00> + |11>`"
_ONE_CLAIM_HINT = "an assertion has one `in`, or else is a condition; give each claim its own line"
_OPERAND_ENDS = ("name", "number", "]", ")", "in", "with", "not", "and", "or")
_TESTS: Final = ("uniform", "correlated", "independent")
_EXPECT_HINT = "write `uniform(q)`, `correlated(q[0]; q[1])` or `independent(q[0:1]; q[2])`"
_LOCAL_HINT = "write `local=2`, or groups as in `local=[(q[0], q[1]), (q[3])]`"
_LET_HINT = "a definition reads `#pragma proq let bell = |00> + |11>`"


def parse_directive(span: Span) -> Directive:
    """Parse from the `#`, `pragma` or `@` of a directive, or of a near miss, to its line's end."""
    if span.end - span.start > MAX_DIRECTIVE_LENGTH:
        message = f"this directive is longer than the limit of {MAX_DIRECTIVE_LENGTH:,} characters"
        raise error(span, message, 'keep amplitudes in a file, as in `state("psi.npy")`')
    cursor = Cursor(span)
    keyword = _head(cursor)
    parsers: dict[str, Callable[[Cursor, Token], Directive]] = {
        "assert": _assert,
        "let": _let,
        "expect": _expect,
        "contract": _contract,
    }
    directive = parsers[keyword.word](cursor, keyword)
    _end(cursor)
    return directive


def contract_at(span: Span) -> Contract | None:
    """The directive there, if it is a contract with no error."""
    with suppress(ProqError):
        if "contract" in span.text.lower() and isinstance(found := parse_directive(span), Contract):
            return found
    return None


def _head(cursor: Cursor) -> Token:
    """Read up to the keyword, and return it."""
    start = cursor.peek().span
    annotation = bool(cursor.accept("@"))
    if not annotation:
        cursor.accept("#")
        if cursor.peek().word != "pragma":
            raise cursor.unexpected("`pragma`", "did you mean `#pragma proq`?")
        cursor.take()
    _refuse_look_alikes(cursor)
    prefix = "@proq." if annotation else "#pragma proq "
    if cursor.peek().word != "proq":
        first = cursor.peek().word
        words = first if first in _KEYWORDS else first + cursor.peek(1).word
        meant = next((keyword for keyword in _KEYWORDS if words.endswith(keyword)), "assert")
        raise cursor.unexpected("`proq`", f"did you mean `{prefix}{meant}`?")
    cursor.take()
    dotted = cursor.accept(".")
    keyword = cursor.peek()
    if keyword.word not in _KEYWORDS:
        hint = did_you_mean(keyword.word, _KEYWORDS) or f"did you mean `{prefix}assert`?"
        raise cursor.unexpected("`assert`, `let`, `expect` or `contract`", hint)
    if annotation and not dotted:
        hint = f"did you mean `{prefix}{keyword.word}`?"
        raise error(start.through(keyword.span), "this annotation lacks its dot", hint)
    return cursor.take()


def _refuse_look_alikes(cursor: Cursor) -> None:
    """`рrоq` in Cyrillic letters would else be told that it should be `proq`."""
    for token in map(cursor.peek, range(3)):
        if token.word in _KEYWORDS:
            return
        if odd := next((c for c in token.span.text if not c.isascii()), None):
            message = f"the start of this directive holds the character U+{ord(odd):04X}"
            raise error(token.span, message, "type `#pragma proq` and its keyword afresh")


def _let(cursor: Cursor, keyword: Token) -> Let:
    name = cursor.expect("name", "a name", _LET_HINT)
    cursor.expect("=", hint=_LET_HINT)
    predicate = parse_expression(cursor)
    return Let(cursor.since(keyword.span), name.span, predicate)


def _name(cursor: Cursor, hint: str) -> Span | None:
    if cursor.peek(1).kind != ":":
        return None
    name = cursor.expect("name", "a name that starts with a letter", hint).span
    cursor.take()
    return name


def _contract(cursor: Cursor, keyword: Token) -> Directive:
    return parse_contract(cursor, keyword.span, _name(cursor, CONTRACT_HINT))


def _expect(cursor: Cursor, keyword: Token) -> Expect:
    name = _name(cursor, _EXPECT_HINT)
    word = cursor.peek().word
    kind = next((kind for kind in _TESTS if kind == word), None)
    if kind is None:
        hint = did_you_mean(word, _TESTS) or _EXPECT_HINT
        raise cursor.unexpected("`uniform`, `correlated` or `independent`", hint)
    cursor.take()
    cursor.expect("(", hint=_EXPECT_HINT)
    groups = [_group(cursor, _EXPECT_HINT)]
    if kind != "uniform":
        cursor.expect(";", "`;` and a second group of qubits", _EXPECT_HINT)
        groups.append(_group(cursor, _EXPECT_HINT))
    cursor.expect(")", hint=_EXPECT_HINT)
    return Expect(cursor.since(keyword.span), name, kind, tuple(groups))


def _group(cursor: Cursor, hint: str) -> tuple[Span, ...]:
    operands: list[Span] = []
    while not operands or cursor.accept(","):
        operands.append(cursor.skip_openqasm("a qubit", hint, ",", ";", ")"))
    return tuple(operands)


def _assert(cursor: Cursor, keyword: Token) -> Assert:
    name = _name(cursor, _ASSERT_HINT)
    if _lists_qubits(cursor):
        operands = _operands(cursor)
        _refuse_integers(cursor, operands)
        predicate = parse_expression(cursor)
    else:
        operands, predicate = (), parse_condition(cursor, "with")
    assertion = Assert(keyword.span, name, operands, predicate)
    if cursor.accept("with"):
        assertion = _with_options(cursor, assertion)
    return replace(assertion, span=cursor.since(keyword.span))


def _lists_qubits(cursor: Cursor) -> bool:
    """Whether an `in` follows an operand. Elsewhere it is an OpenQASM 2 register of that name."""
    depth = 0
    for ahead in count():
        kind = cursor.peek(ahead).kind
        depth += (kind in ("(", "[", "{")) - (kind in (")", "]", "}"))
        if kind == "end" or (kind == "ket" and not depth):
            break
        if kind in _OPERAND_ENDS and cursor.peek(ahead + 1).kind == "in":
            return True
    return False


def _operands(cursor: Cursor) -> tuple[Span, ...]:
    """Read through the `in`."""
    operands = [_operand(cursor)]
    while cursor.accept(","):
        operands.append(_operand(cursor))
    if cursor.at(":"):
        hint = "a name is one word of letters, digits and `_`"
        raise error(cursor.since(operands[0]), "this cannot name an assertion", hint)
    cursor.expect("in", hint=_ONE_CLAIM_HINT if cursor.at("=") else _ASSERT_HINT)
    return tuple(operands)


def _refuse_integers(cursor: Cursor, operands: tuple[Span, ...]) -> None:
    """`q in |6>` and `q in {1, 2}` are no predicates, but say something of the register's value."""
    register = operands[0].text if len(operands) == 1 else "q"
    token = cursor.peek()
    inside = token.span.text[1:-1].strip()
    if token.kind == "ket" and inside.isascii() and inside.isdigit() and inside.strip("01"):
        hint = f"for the register's value, write `{register} == {inside}`"
        raise error(token.span, "a ket has one symbol for each qubit, not a number", hint)
    if token.kind == "{" or (token.kind == "[" and cursor.peek(2).kind == ":"):
        hint = (
            f"for the register's values, write `{register} == 1 || {register} == 4` or "
            f"`{register} < 4`; for states, write `span(|01>, |10>)`"
        )
        raise error(token.span, "`in` takes no set and no range", hint)


def _operand(cursor: Cursor) -> Span:
    first = cursor.peek().span
    # OpenQASM 2 lets a register be called `in`.
    if cursor.at("in") and cursor.peek(1).kind in ("[", ",", "in"):
        cursor.take()
        if not cursor.at("["):
            return first
    stops = ",", "in", ":", ";", "=", "ket"
    return first.through(cursor.skip_openqasm("a qubit", _ASSERT_HINT, *stops))


def _with_options(cursor: Cursor, assertion: Assert) -> Assert:
    seen: set[str] = set()
    while not seen or cursor.accept(","):
        option = cursor.expect("name", "an option", "write `eps=0.02` or `order=little`")
        if option.word not in _OPTIONS:
            hint = did_you_mean(option.word, _OPTIONS) or "the options are `eps`, `local`, `order`"
            raise error(option.span, f"unknown option {quoted(option.span.text)}", hint)
        if option.word in seen:
            raise error(option.span, f"`{option.word}` is given twice", "remove one")
        seen.add(option.word)
        cursor.expect("=")
        if option.word == "eps":
            assertion = replace(assertion, eps=parse_expression(cursor))
        elif option.word == "local":
            assertion = replace(assertion, local=_locality(cursor))
        elif isinstance(assertion.predicate, Condition) and cursor.peek().word == "big":
            message = "a condition always reads index 0 as the least significant"
            hint = "drop `order=big`, and reverse the register with a slice, as in `q[3:-1:0]`"
            raise error(cursor.peek().span, message, hint)
        elif cursor.peek().word in ("little", "big"):
            assertion = replace(assertion, little_endian=cursor.take().word == "little")
        else:
            raise cursor.unexpected("`little` or `big`")
    return assertion


def _locality(cursor: Cursor) -> Expression | Groups:
    if not cursor.accept("["):
        return parse_expression(cursor)
    groups: list[tuple[Span, ...]] = []
    while not groups or cursor.accept(","):
        cursor.expect("(", hint=_LOCAL_HINT)
        groups.append(_group(cursor, _LOCAL_HINT))
        cursor.expect(")", hint=_LOCAL_HINT)
    cursor.expect("]", hint=_LOCAL_HINT)
    return tuple(groups)


def _end(cursor: Cursor) -> None:
    closed = cursor.accept(";")
    if cursor.at("end"):
        return
    wanted = "the end of the directive"
    if closed or cursor.at("#", "@", "}"):
        raise cursor.unexpected(wanted, "a directive takes its whole line; move this to the next")
    rest = takewhile(lambda token: token.kind != "end", map(cursor.peek, count()))
    if any(token.kind == "in" for token in rest):
        raise cursor.unexpected(wanted, _ONE_CLAIM_HINT)
    if cursor.rest.text.startswith(("==", "!=", "<=", ">=")):
        hint = (
            "a comparison is an assertion by itself, with no `in` or `let`: `assert out == a + b`"
        )
        raise cursor.unexpected(wanted, hint)
    if cursor.at(",") or cursor.peek(1).kind == "=":
        raise cursor.unexpected(wanted, "options read `with eps=0.02, order=little`")
    raise unexpected(cursor, wanted)
