"""Checks every statement's syntax, running the reference parser once for each distinct shape.

`rz(0.3) q[1];` and `rx(1.25) r[7];` have the same shape, so one is valid if the other is.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile, Span
from qasmproq.source.lexicon import COMMENT, QASM3_KEYWORDS, STRING, TRIVIA
from qasmproq.source.tree import ANNOTATION, BROKEN, DIRECTIVE, LOOPS, PRAGMA, Block, Statement

# Each costs a run of the slow parser, and nobody reads further.
MAX_SYNTAX_ERRORS = 100

_FLOAT = re.compile(r"\.(?<=[0-9]\.)[0-9]++")
# Zero too, since exporters write empty registers, which the reference parser refuses.
_INTEGER = re.compile(r'[0-9](?<![\w".].)[0-9]*+(?![\w"])')
_WORD_OR_GAP = re.compile(
    rf"{STRING}|((?:[ \t\r\n]|{COMMENT})++)|(?<![\w#@.])([A-Za-z_]\w*+)", re.A
)
_REPEATED_ITEM = re.compile(r"(, ?-?[\w.]+(?:\[[01]\])?)\1+(?=,)")
_MEANINGFUL_WORDS = QASM3_KEYWORDS | {"opaque", "sizeof", "dt", "ns", "us", "ms", "s"}
_VERSION = re.compile(rf"OPENQASM{TRIVIA}[23](?:\.[0-9]+)?{TRIVIA};")
_NOT_PARSED = frozenset({ANNOTATION, BROKEN, DIRECTIVE, PRAGMA, "OPENQASM"})

_OPERAND = r"(?:a(?:\[1\])?|\$1)"
_ANGLE = r"-?(?:a|1|1\.0)(?: ?[-+*/] ?(?:a|1|1\.0))*"
_IN_BOTH_VERSIONS = (
    rf"(?:(?:[as](?:\({_ANGLE}(?:, ?{_ANGLE})*\))?|barrier) {_OPERAND}(?:, ?{_OPERAND})*"
    rf"|reset {_OPERAND}|measure {_OPERAND} ?-> ?a(?:\[1\])?"
    r'|[qc]reg a\[1\]|include "[\w./]+");'
)
_IN_QASM3 = rf"(?:(?:qu)?bit(?:\[1\])? a|a(?:\[1\])? ?= ?measure {_OPERAND});"


class _Surroundings(NamedTuple):
    """Stand-ins for the enclosing blocks, which decide whether a `break` or `qubit` may stand."""

    before: str = ""
    after: str = ""

    def inside(self, block: Block) -> "_Surroundings":
        openings = {"gate": "gate g a {", "def": "def f() {"}
        opening = "while (a) {" if block.kind in LOOPS else openings.get(block.kind, "if (a) {")
        if opening in self.before:
            return self
        return _Surroundings(self.before + opening, "}" + self.after)

    def around_header(self, block: Block) -> "_Surroundings":
        if block.kind in ("case", "default"):
            return _Surroundings(self.before + "switch (a) {", " {}}" + self.after)
        return _Surroundings(self.before, " {}" + self.after)


def check_syntax(
    file: SourceFile, statements: list[Statement], qasm2: bool, diagnostics: Diagnostics
) -> None:
    pieces: dict[_Surroundings, list[Statement | Span]] = defaultdict(list)
    _gather(statements, _Surroundings(), pieces, diagnostics)
    errors = 0
    for surroundings, group in pieces.items():
        for span in _suspects(file, group, surroundings, qasm2):
            if errors == MAX_SYNTAX_ERRORS:
                diagnostics.error(span, "too many syntax errors; the rest are not listed")
                return
            errors += 1
            with diagnostics.collecting():
                _check(span, qasm2, surroundings)


def _gather(
    statements: list[Statement],
    surroundings: _Surroundings,
    pieces: dict[_Surroundings, list[Statement | Span]],
    diagnostics: Diagnostics,
) -> None:
    simple = pieces[surroundings]
    for statement in statements:
        if not statement.blocks and statement.kind not in _NOT_PARSED:
            simple.append(statement)
        elif statement.kind == "OPENQASM":
            is_first = not surroundings.before and statements[0] is statement
            _check_version(statement, is_first, diagnostics)
        for block in statement.blocks:
            if block.kind not in ("else", "{", BROKEN):
                pieces[surroundings.around_header(block)].append(block.header)
            _gather(block.statements, surroundings.inside(block), pieces, diagnostics)
        if statement.kind == "switch":
            _check_default_is_last(statement, diagnostics)


def _check_version(statement: Statement, is_first: bool, diagnostics: Diagnostics) -> None:
    if not _VERSION.fullmatch(statement.text):
        diagnostics.error(statement.span, "unknown version", "write `OPENQASM 3.0;`")
    elif not is_first:
        diagnostics.error(statement.span, "the version must be the first statement of the file")


def _check_default_is_last(switch: Statement, diagnostics: Diagnostics) -> None:
    for block in switch.blocks[:-1]:
        if block.kind == "default":
            diagnostics.error(block.header, "`default` must be the last arm of its `switch`")


def _suspects(
    file: SourceFile, pieces: list[Statement | Span], surroundings: _Surroundings, qasm2: bool
) -> Iterator[Span]:
    """The pieces whose shape does not parse."""
    # One substitution over all the pieces is far quicker than one for each.
    joined = "\0".join([file.text[piece.start : piece.end] for piece in pieces])
    outlines = _INTEGER.sub("1", _FLOAT.sub(".0", joined)).split("\0") if pieces else []
    shapes = {outline: _shape_of(outline) for outline in dict.fromkeys(outlines)}
    faulty = {s for s in dict.fromkeys(shapes.values()) if not _parses(s, surroundings, qasm2)}
    if faulty:
        for piece, outline in zip(pieces, outlines, strict=True):
            if shapes[outline] in faulty:
                yield Span(file, piece.start, piece.end)


def _shape_of(outline: str) -> str:
    return _REPEATED_ITEM.sub(r"\1", _WORD_OR_GAP.sub(_placeholder, outline))


def _placeholder(match: re.Match[str]) -> str:
    if match[1]:
        return " "
    return "a" if match[2] and match[2] not in _MEANINGFUL_WORDS else match[0]


# The files of one program share most of their shapes.
@lru_cache(maxsize=1024)
def _parses(shape: str, surroundings: _Surroundings, qasm2: bool) -> bool:
    if surroundings == _Surroundings() and is_everyday_shape(shape, qasm2):
        return True
    try:
        _check(Span.of_text(shape), qasm2, surroundings)
    except ProqError:
        return False
    return True


def is_everyday_shape(shape: str, qasm2: bool) -> bool:
    """These are valid as global statements, and most programs have no others."""
    pattern = _IN_BOTH_VERSIONS if qasm2 else f"{_IN_BOTH_VERSIONS}|{_IN_QASM3}"
    return re.fullmatch(pattern, shape) is not None


def _check(span: Span, qasm2: bool, surroundings: _Surroundings) -> None:
    # Loading the reference parser takes a quarter of a short compilation.
    from qasmproq.source.reference import check_statement

    check_statement(span, qasm2, *surroundings)
