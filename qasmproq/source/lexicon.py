"""The words and lexical patterns of OpenQASM."""

import re
from collections.abc import Iterator

from qasmproq.diagnostics import Span

COMMENT = r"//[^\r\n]*+|/\*(?s:.*?)\*/"
STRING = r""""[^"\r\n]*+"|'[^'\r\n]*+'"""
TRIVIA = rf"(?:[ \t\r\n]++|{COMMENT})*+"
WORD = r"[^\W\d]\w*+"

# A parser recurses several frames for each bracket.
MAX_BRACKET_DEPTH = 64

CLASSICAL_TYPES = frozenset(
    {"angle", "array", "bit", "bool", "complex", "duration", "float", "int", "stretch", "uint"}
)
QASM2_KEYWORDS = frozenset(
    {"OPENQASM", "barrier", "creg", "gate", "if", "include", "measure", "opaque", "qreg", "reset"}
)
QASM3_KEYWORDS = (
    (QASM2_KEYWORDS - {"opaque"})
    | CLASSICAL_TYPES
    | {"box", "break", "case", "continue", "default", "else", "end", "for", "in", "return"}
    | {"switch", "while", "cal", "def", "defcal", "defcalgrammar", "extern", "let", "pragma"}
    | {"const", "input", "mutable", "output", "qubit", "readonly", "void", "false", "im", "true"}
    | {"ctrl", "delay", "durationof", "gphase", "inv", "negctrl", "nop", "pow"}
)

_QASM2_VERSION = re.compile(rf"{TRIVIA}(?:OPENQASM{TRIVIA}2\b|include{TRIVIA}\"qelib1\.inc\")")
_TOKEN = re.compile(rf"{COMMENT}|({STRING}|\$[0-9]+|{WORD}|\.?[0-9][\w.]*|->|\S)")


def is_qasm2(text: str) -> bool:
    """Whether a program opens with version 2 or, having no version line, with its gate library."""
    return _QASM2_VERSION.match(text) is not None


def tokens(span: Span) -> Iterator[Span]:
    """The words, numbers, strings and single symbols in `span`, without comments."""
    for match in _TOKEN.finditer(span.file.text, span.start, span.end):
        if match.lastindex:
            yield Span(span.file, match.start(), match.end())


def identifier(name: str) -> str:
    """`name` if OpenQASM can spell it. Otherwise, as in Qiskit, θ[0] becomes _θ_0_."""
    spelled = "".join(c if c.isalpha() or c in "0123456789" else "_" for c in name)
    return name if name and spelled == name and not name[0].isdigit() else f"_{spelled}"
