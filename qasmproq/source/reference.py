"""The reference parser, run on one piece of a file, with its faults placed in that file."""

import re
from itertools import accumulate
from typing import Any, cast

from antlr4 import BailErrorStrategy, CommonTokenStream, InputStream
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import ast, parser
from openqasm3.visitor import QASMVisitor

from qasmproq.diagnostics import Code, ProqError, SourceFile, Span, error
from qasmproq.source.lexicon import COMMENT, QASM2_KEYWORDS, QASM3_KEYWORDS, STRING, tokens
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

# The parser recurses several frames for each bracket.
MAX_BRACKET_DEPTH = 64
# It also recurses for each sign in a row, after looking ahead through all of them.
_TOO_MANY_SIGNS = re.compile(rf"{COMMENT}|{STRING}|((?:[-~!]\s*+){{{MAX_BRACKET_DEPTH + 1}}})")

# OpenQASM 2 names start in lower case, so a capital hides these from the parser without a clash.
_QASM3_ONLY = QASM3_KEYWORDS - QASM2_KEYWORDS
_QASM2_DIFFERENCE = re.compile(rf"{COMMENT}|{STRING}|\b({'|'.join(sorted(_QASM3_ONLY))}|opaque)\b")
_BRACKET_STEP = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def parse_statement(span: Span, qasm2: bool, before: str = "", after: str = "") -> ast.Statement:
    """The statement that `span` makes between `before` and `after`."""
    program = cast(ast.Program, _parse(span, qasm2, before, after))
    if len(program.statements) != 1:
        raise error(span, "syntax error: expected one statement")
    return cast(ast.Statement, program.statements[0])


def parse_from_directive(span: Span, qasm2: bool, before: str, after: str) -> ast.Statement:
    """As `parse_statement`, for an operand or a gate call, whose symbols may have been pasted."""
    plain = SourceFile(span.file.name, span.text.translate(PLAIN_SYMBOLS), origins=[(0, span)])
    return parse_statement(Span(plain, 0, len(plain.text)), qasm2, before, after)


def expression_in(span: Span) -> ast.Expression | None:
    """The OpenQASM 3 expression or array literal that `span` holds, if it holds one."""
    try:
        node = parse_statement(span, False, "int value = ", ";")
    except ProqError:
        return None
    value = getattr(node, "init_expression", None)
    return value if isinstance(value, ast.Expression) else None


def parse_header(header: Span, qasm2: bool) -> ast.Statement:
    """The statement that a block's header makes with an empty body."""
    return parse_statement(header, qasm2, after=" {}")


def _parse(span: Span, qasm2: bool, before: str, after: str) -> ast.QASMNode:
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
        node: ast.QASMNode = generated.QASMNodeVisitor().visitProgram(tree)
    except parser.QASM3ParsingError as failure:
        raise error(span, re.sub(r"^L\d+(:C\d+)?: ", "", str(failure))) from None
    except (AttributeError, RecursionError, TypeError, ValueError):
        message, hint = "the OpenQASM parser cannot read this", "write it in a simpler way"
        raise error(span, message, hint, Code.BEYOND_THE_PARSER) from None
    if qasm2:
        _RestoreQasm2().visit(node)
    return node


def _check_depth(span: Span) -> None:
    text = span.text
    if any(match[1] for match in _TOO_MANY_SIGNS.finditer(text)):
        raise error(span, f"signs are nested deeper than the limit of {MAX_BRACKET_DEPTH}")
    if text.count("(") + text.count("[") + text.count("{") > MAX_BRACKET_DEPTH:
        depths = accumulate(_BRACKET_STEP.get(token.text, 0) for token in tokens(span))
        if any(depth > MAX_BRACKET_DEPTH for depth in depths):
            raise error(span, f"brackets are nested deeper than the limit of {MAX_BRACKET_DEPTH}")


def _as_qasm3(text: str) -> str:
    return _QASM2_DIFFERENCE.sub(_hide_word, text).replace("^", "**")


def _hide_word(match: re.Match[str]) -> str:
    if match[1] == "opaque":
        return " " * len("opaque")
    return match[1].capitalize() if match[1] else match[0]


class _RestoreQasm2(QASMVisitor[None]):
    """Gives the hidden names back, and keeps `1/2` from being an integer division."""

    def visit_BinaryExpression(self, node: ast.BinaryExpression) -> None:
        self.generic_visit(node)
        if node.op.name == "/" and not _is_surely_real(node.lhs) and not _is_surely_real(node.rhs):
            if isinstance(node.rhs, ast.IntegerLiteral):
                node.rhs = ast.FloatLiteral(float(node.rhs.value))
            else:
                node.rhs = ast.BinaryExpression(
                    ast.BinaryOperator["*"], ast.FloatLiteral(1.0), node.rhs
                )

    def visit_Identifier(self, node: ast.Identifier) -> None:
        if node.name.lower() in _QASM3_ONLY:
            node.name = node.name.lower()


def _is_surely_real(operand: ast.Expression) -> bool:
    return isinstance(operand, ast.FloatLiteral | ast.Identifier)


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
