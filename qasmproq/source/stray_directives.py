"""Directives that OpenQASM takes for part of something else, where nobody meant to hide them."""

import re
from collections.abc import Iterator

from qasmproq.diagnostics import Diagnostics, SourceFile, Span
from qasmproq.source.directive_lines import classify_line
from qasmproq.source.lexicon import STRING
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Statement, descend

# A `/*` that is never closed ends the search, or each would be followed to the end of the file.
_COMMENT_OR_STRING = re.compile(rf"//[^\r\n]*+|/\*(?s:.*?)(?:\*/|\Z)|{STRING}")
# It only looks ahead, because another may start later on the same line.
_START = r"(?=((?:#\s*(?i:pragma)|\b(?i:pragma)\b|@)[^\r\n]{0,200}))[#@]?\s*\w*"
_START_ANYWHERE = re.compile(_START)
_START_IN_CODE = re.compile(rf"{_COMMENT_OR_STRING.pattern}|{_START}")
# Editors and web pages show a new line at each of these. OpenQASM does not.
_FALSE_LINE_END = re.compile(r"[\v\f\x1c-\x1e\x85\u2028\u2029]")
_START_AFTER_FALSE_LINE_END = re.compile(rf"{_FALSE_LINE_END.pattern}[ \t\xa0]*+{_START}")


def report_strays(file: SourceFile, statements: list[Statement], log: Diagnostics) -> None:
    for statement in descend(statements):
        if statement.kind in (PRAGMA, ANNOTATION):
            rest = Span(file, statement.start + 2, statement.end)
            for span in _directives(_START_IN_CODE, rest):
                message = "this directive is part of another tool's line, which runs to its end"
                log.error(span, message, "put it on a line of its own")
        elif statement.kind in ("cal", "defcal") and statement.blocks:
            for span in _directives(_START_IN_CODE, statement.blocks[0].inside):
                message = f"this directive is not compiled, because a `{statement.kind}` holds it"
                log.warn(span, message, "move it after the block's closing `}`")
    for comment in _comments_with_false_line_ends(file):
        for span in _directives(_START_AFTER_FALSE_LINE_END, comment):
            message = "this directive is part of a comment: OpenQASM sees no line end before it"
            log.error(span, message, "type a line break in place of the pasted separator")


def mentions_directive(file: SourceFile) -> bool:
    """Whether any text looks like one, even in a comment or where the syntax is broken."""
    return any(_directives(_START_ANYWHERE, Span(file, 0, len(file.text))))


def _directives(starts: re.Pattern[str], span: Span) -> Iterator[Span]:
    for match in starts.finditer(span.file.text, span.start, span.end):
        if match[1] and classify_line(match[1]) == DIRECTIVE:
            yield Span(span.file, *match.span(1))


def _comments_with_false_line_ends(file: SourceFile) -> Iterator[Span]:
    if _FALSE_LINE_END.search(file.text):
        for match in _COMMENT_OR_STRING.finditer(file.text):
            if match[0].startswith("//"):
                yield Span(file, *match.span())
