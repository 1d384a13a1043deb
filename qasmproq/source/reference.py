"""The reference parser as the judge of syntax, with its faults placed in the user's file."""

import re
from itertools import accumulate
from typing import Any, cast

from antlr4 import BailErrorStrategy, CommonTokenStream, InputStream
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import parser

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.source.lexicon import (
    COMMENT,
    MAX_BRACKET_DEPTH,
    QASM2_KEYWORDS,
    QASM3_KEYWORDS,
    STRING,
    tokens,
)

# The parser recurses for each sign in a row, after looking ahead through all of them.
_TOO_MANY_SIGNS = re.compile(rf"{COMMENT}|{STRING}|((?:[-~!]\s*+){{{MAX_BRACKET_DEPTH + 1}}})")

# OpenQASM 2 names start in lower case, so a capital hides these from the parser without a clash.
_QASM3_ONLY = QASM3_KEYWORDS - QASM2_KEYWORDS
_QASM2_DIFFERENCE = re.compile(rf"{COMMENT}|{STRING}|\b({'|'.join(sorted(_QASM3_ONLY))}|opaque)\b")
_BRACKET_STEP = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def check_statement(span: Span, qasm2: bool, before: str = "", after: str = "") -> None:
    """Raises unless `span` makes one statement between `before` and `after`."""
    _check_depth(span)
    text = before + (_as_qasm3(span.text) if qasm2 else span.text) + after
    generated = cast(Any, parser)
    lexer = generated.qasm3Lexer(InputStream(text))
    lexer.removeErrorListeners()
    lexer.addErrorListener(_LexerListener(span, len(before)))
    grammar = generated.qasm3Parser(CommonTokenStream(lexer))
    grammar.removeErrorListeners()
    grammar._errHandler = BailErrorStrategy()
    try:
        tree = grammar.program()
    except ParseCancellationException as failure:
        token = failure.args[0].offendingToken
        raise _unexpected(span, token.start - len(before), token.stop + 1 - len(before)) from None
    except RecursionError:
        raise error(span, "this statement is nested too deeply to read") from None
    try:
        statements = generated.QASMNodeVisitor().visitProgram(tree).statements
    except parser.QASM3ParsingError as failure:
        raise error(span, re.sub(r"^L\d+(:C\d+)?: ", "", str(failure))) from None
    except (AttributeError, RecursionError, TypeError, ValueError):
        return  # The syntax is valid, though the reference parser fails to build its tree.
    if len(statements) != 1:
        raise error(span, "syntax error: expected one statement")


def _check_depth(span: Span) -> None:
    text = span.text
    if any(match[1] for match in _TOO_MANY_SIGNS.finditer(text)):
        raise error(span, f"signs are nested deeper than the limit of {MAX_BRACKET_DEPTH}")
    if text.count("(") + text.count("[") + text.count("{") > MAX_BRACKET_DEPTH:
        depths = accumulate(_BRACKET_STEP.get(token.text, 0) for token in tokens(span))
        if any(depth > MAX_BRACKET_DEPTH for depth in depths):
            raise error(span, f"brackets are nested deeper than the limit of {MAX_BRACKET_DEPTH}")


def _as_qasm3(text: str) -> str:
    return _QASM2_DIFFERENCE.sub(_hide_word, text)


def _hide_word(match: re.Match[str]) -> str:
    if match[1] == "opaque":
        return " " * len("opaque")
    return match[1].capitalize() if match[1] else match[0]


class _LexerListener(ErrorListener):  # type: ignore[misc]
    def __init__(self, span: Span, shift: int) -> None:
        self.span = span
        self.shift = shift

    def syntaxError(self, recognizer: Any, *_: object) -> None:
        start = recognizer._tokenStartCharIndex - self.shift
        raise _unexpected(self.span, start, start + 1)


def _unexpected(span: Span, start: int, end: int) -> ProqError:
    if start >= len(span.text):
        return error(Span(span.file, span.end, span.end), "syntax error: this ends too early")
    found = Span(span.file, span.start + max(start, 0), min(span.start + end, span.end))
    earlier = list(tokens(Span(span.file, span.start, found.start)))
    hint = None
    if earlier and earlier[-1].line < found.line:
        hint = f"is a `;` missing at the end of line {earlier[-1].line}?"
    shown = f"`{found.text[:40]}`"
    if len(found.text) == 1 and not (found.text.isascii() and found.text.isprintable()):
        shown = f"character U+{ord(found.text):04X}"
    return error(found, f"syntax error: unexpected {shown}", hint)
