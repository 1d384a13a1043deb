"""One lossless pass over a file that finds its statements, blocks and directives.

The reference parser is a hundred times slower, drops comments, and refuses pragmas in blocks.
"""

import re
from itertools import pairwise

from qasmproq.diagnostics import Diagnostics, SourceFile, Span, error
from qasmproq.source.directive_lines import classify_line
from qasmproq.source.lexicon import COMMENT, QASM2_KEYWORDS, QASM3_KEYWORDS, STRING, TRIVIA, WORD
from qasmproq.source.tree import (
    ANNOTATION,
    BROKEN,
    DIRECTIVE,
    PLAIN,
    PRAGMA,
    SCOPE,
    Block,
    Statement,
)

MAX_NESTING = 100

_TRIVIA = re.compile(TRIVIA)
_WORD = re.compile(WORD)
# Most statements are a word and then no brace, string, comment or directive before the `;`.
_EASY_STATEMENT = re.compile(rf"""{TRIVIA}({WORD})(?:[^;{{}}"'/#@]++|/(?![/*])|@[ \t])*+;""")
# A pasted directive may follow spaces that OpenQASM does not know. They go when it goes.
_PASTED_SPACE = r"[^\S\r\n]|[\u200b-\u200f\u202a-\u202e\u2060\ufeff]"
_MARKED_LINE = re.compile(rf"(?:{_PASTED_SPACE})*+((?:[#@]|(?i:pragma)\b)[^\r\n]*)")
_LANDMARK = re.compile(
    rf"{COMMENT}|{STRING}|([;(){{}}\[\]=]|/\*|#(?!dim\b)|@(?=\w)|\b(?:in|pragma)\b)"
)
_LOOP_OPERAND = re.compile(rf"""{TRIVIA}(?:[-~!]{TRIVIA})*(?:[\w.$]++|{STRING})?""")
_BINARY_OPERATOR = re.compile(r"[-+*/%&|^<>]++=?|[=!]=")
_CALIBRATION_BRACE = re.compile(r"//[^\r\n{}]*+|/\*(?s:.*?)(?:\*/|\Z)|([{}])")
_COMPOUND = frozenset({"if", "while", "for", "switch", "box", "gate", "def", "cal", "defcal"})


def scan(file: SourceFile, qasm2: bool, diagnostics: Diagnostics) -> list[Statement]:
    """The top-level statements of `file`. Faults in its outline go to `diagnostics`."""
    scanner = _Scanner(file, QASM2_KEYWORDS if qasm2 else QASM3_KEYWORDS, diagnostics)
    statements = scanner.statements()
    while scanner.skip_trivia():
        diagnostics.error(scanner.here(), "this `}` closes nothing", "remove it, or add its `{`")
        scanner.position += 1
        statements += scanner.statements()
    return statements


class _Scanner:
    def __init__(self, file: SourceFile, keywords: frozenset[str], log: Diagnostics) -> None:
        self.file = file
        self.text = file.text
        self.kinds = {keyword: keyword for keyword in keywords}
        self.diagnostics = log
        self.position = 0
        self.depth = 0

    def statements(self) -> list[Statement]:
        """Everything up to the next unmatched `}` or the end of the file."""
        statements: list[Statement] = []
        while True:
            easy = _EASY_STATEMENT.match(self.text, self.position)
            if easy and easy[1] not in _COMPOUND and easy[1].lower() not in ("pragma", "else"):
                start, self.position = easy.start(1), easy.end()
                kind = self.kinds.get(easy[1], PLAIN)
                statements.append(Statement(kind, self.file, start, start, self.position))
            elif self.skip_trivia() in ("", "}"):
                return statements
            else:
                statements += self.annotated_statement()

    def annotated_statement(self) -> list[Statement]:
        """A statement, after the annotations that are attached to it."""
        group = [self.statement()]
        while self.is_annotation(group[-1]) and self.skip_trivia() not in ("", "}"):
            group.append(self.statement())
        annotations = [statement for statement in group if self.is_annotation(statement)]
        if annotations and group[-1].kind in (ANNOTATION, DIRECTIVE, PRAGMA):
            self.diagnostics.error(
                annotations[-1].span,
                "this annotation has no statement after it",
                "an assertion that stands alone is written `#pragma proq assert ...`",
            )
        for earlier, statement in pairwise(group):
            if earlier.kind == ANNOTATION or earlier.lead < earlier.start:
                statement.lead = earlier.lead
        return group

    def is_annotation(self, statement: Statement) -> bool:
        if statement.kind != DIRECTIVE:
            return statement.kind == ANNOTATION
        line = _MARKED_LINE.match(self.text, statement.start)
        return line is not None and line[1][0] == "@"

    def statement(self) -> Statement:
        start = self.position
        if line := _MARKED_LINE.match(self.text, start):
            kind = classify_line(line[1])
            if kind or line[1][0] in "#@":
                return self.marked_line(kind, start, line.end())
        kind = self.kinds.get(self.word(), PLAIN)
        if self.text[start] == "{":
            kind = SCOPE
        elif kind == "else":
            self.diagnostics.error(
                self.here(len(kind)),
                "this `else` follows no `if`",
                "nothing may stand between an `if` body and its `else`, not even a pragma",
            )
            self.position += len(kind)
            return self.finish(BROKEN, start, (self.body(BROKEN, start),))
        elif kind not in _COMPOUND:
            return self.simple_statement(kind, start)
        return self.finish(kind, start, self.blocks_of(kind, start))

    def marked_line(self, kind: str | None, start: int, end: int) -> Statement:
        self.position = end
        if kind is None:
            self.diagnostics.error(
                Span(self.file, start, end),
                "syntax error: this line is neither a pragma nor an annotation",
                "a pragma starts with `#pragma `, and a comment with `//`",
            )
        return self.finish(kind or BROKEN, start)

    def simple_statement(self, kind: str, start: int) -> Statement:
        stop = self.advance_to(";")
        if stop == ";":
            self.position += 1
            return self.finish(kind, start)
        written = self.text[start : self.position].rstrip()
        if stop == "{":
            self.diagnostics.error(self.here(), "syntax error: unexpected `{`")
            return self.finish(BROKEN, start, (self.body(BROKEN, start),))
        self.diagnostics.error(
            Span(self.file, start, start + len(written)),
            "syntax error: this statement does not end with `;`",
            "a directive stands between statements, not inside one" if stop in ("#", "@") else None,
        )
        self.position = max(self.position, start + 1)
        return self.finish(BROKEN, start)

    def blocks_of(self, kind: str, start: int) -> tuple[Block, ...]:
        if kind == "if":
            return self.if_chain(start)
        if kind == "while":
            self.skip_condition(kind)
        elif kind == "for":
            self.skip_loop_header()
        elif self.advance_to("{") != "{":
            raise error(Span(self.file, start, start + len(kind)), f"this `{kind}` has no `{{`")
        if kind == "switch":
            return self.switch_arms(start)
        if kind in ("cal", "defcal"):
            return (self.calibration(kind, start),)
        return (self.body(kind, start),)

    def if_chain(self, start: int) -> tuple[Block, ...]:
        """An `else if` is one more block of the same statement, so long chains do not nest."""
        self.skip_condition("if")
        blocks = [self.body("if", start)]
        while blocks[-1].kind != "else":
            end = self.position
            self.skip_trivia()
            if self.kinds.get(self.word()) != "else":
                self.position = end
                break
            start = self.position
            self.position += len("else")
            self.skip_trivia()
            if self.word() == "if":
                start = self.position
                self.skip_condition("if")
                blocks.append(self.body("else if", start))
            else:
                self.position = start + len("else")
                blocks.append(self.body("else", start))
        return tuple(blocks)

    def switch_arms(self, start: int) -> tuple[Block, ...]:
        """An empty block that carries the header, then one block for each arm."""
        opening = self.here()
        blocks = [Block("switch", Span(self.file, start, self.position), self.here(0), True, [])]
        self.position += 1
        while self.skip_trivia() not in ("", "}"):
            start, kind = self.position, self.word()
            if kind not in ("case", "default") or self.advance_to("{") != "{":
                raise error(
                    Span(self.file, start, start + max(len(kind), 1)),
                    "syntax error: a `switch` holds only `case ... { }` and `default { }`",
                    "statements and directives go inside the braces of a case",
                )
            blocks.append(self.body(kind, start))
        self.close(opening)
        return tuple(blocks)

    def calibration(self, kind: str, start: int) -> Block:
        opening, depth = self.here(), 0
        for brace in _CALIBRATION_BRACE.finditer(self.text, self.position):
            depth += {"{": 1, "}": -1, None: 0}[brace[1]]
            if depth == 0:
                self.position = brace.end()
                inside = Span(self.file, opening.end, brace.start())
                return Block(kind, Span(self.file, start, opening.start), inside, True, [])
        raise error(opening, "this `{` is never closed")

    def body(self, kind: str, header_start: int) -> Block:
        header = Span(self.file, header_start, self.position)
        first = self.skip_trivia()
        opening = self.here()
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise error(opening, f"blocks are nested deeper than the limit of {MAX_NESTING}")
        if first == "{":
            self.position += 1
            statements = self.statements()
            inside = Span(self.file, opening.end, self.position)
            self.close(opening)
        else:
            statements = self.braceless_body(header)
            inside = Span(self.file, opening.start, self.position)
        self.depth -= 1
        return Block(kind, header, inside, first == "{", statements)

    def braceless_body(self, header: Span) -> list[Statement]:
        if self.skip_trivia() in ("", "}"):
            self.diagnostics.error(header, "syntax error: this has no body")
            return []
        statements = self.annotated_statement()
        if len(statements) == 1 and statements[0].kind in (DIRECTIVE, PRAGMA):
            self.diagnostics.error(
                statements[0].span,
                "a pragma cannot be the whole body of an `if` or a loop",
                "put braces around the body",
            )
        return statements

    def skip_condition(self, keyword: str) -> None:
        self.position += len(keyword)
        if self.skip_trivia() != "(":
            raise error(self.here(), f"syntax error: expected `(` after `{keyword}`")
        self.skip_brackets()

    def skip_loop_header(self) -> None:
        """The body needs no braces, so the header ends where its expression cannot go on."""
        keyword = self.here(len("for"))
        if self.advance_to("in") != "in":
            raise error(keyword, "syntax error: this `for` has no `in`", "for int i in [0:3] { }")
        self.position += len("in")
        if self.skip_trivia() in ("[", "{"):
            self.skip_brackets()
            return
        while operand := _LOOP_OPERAND.match(self.text, self.position):
            end = self.position = operand.end()
            while self.skip_trivia() in ("(", "["):
                self.skip_brackets()
                end = self.position
            operator = _BINARY_OPERATOR.match(self.text, self.position)
            self.position = operator.end() if operator else end
            if not operator:
                return

    def skip_brackets(self) -> None:
        opening = self.here()
        closing = {"(": ")", "[": "]", "{": "}"}[opening.text]
        self.position += 1
        if self.advance_to(closing) != closing:
            raise error(opening, f"syntax error: this `{opening.text}` is never closed")
        self.position += 1

    def advance_to(self, goal: str) -> str:
        """Move to `goal` outside brackets, or to a sign that it is missing, and return that."""
        brackets = braces = 0
        assigns = False
        for landmark in _LANDMARK.finditer(self.text, self.position):
            mark, self.position = landmark[1], landmark.start()
            if mark == "/*":
                raise error(self.here(2), "this comment is never closed", "end it with `*/`")
            if mark == "@" and not self.at_directive():
                continue
            if mark in ("#", "@") or (mark == "pragma" and mark in self.kinds):
                return "#" if mark == "pragma" else mark
            if not braces and (mark in (";", "}") or (mark == goal and not brackets)):
                return mark
            # In a statement, braces belong to a set, an array literal or a `durationof`.
            if mark == "{" and not (brackets or braces or assigns):
                return mark
            assigns = assigns or mark == "="
            brackets = max(0, brackets + (mark in ("(", "[")) - (mark in (")", "]")))
            braces += (mark == "{") - (mark == "}")
        self.position = len(self.text)
        return ""

    def close(self, opening: Span) -> None:
        if self.skip_trivia() == "}":
            self.position += 1
        else:
            self.diagnostics.error(opening, "this `{` is never closed", "add the missing `}`")

    def skip_trivia(self) -> str:
        """Move past spaces and comments. Returns the next character, or nothing at the end."""
        if trivia := _TRIVIA.match(self.text, self.position):
            self.position = trivia.end()
        return self.text[self.position : self.position + 1]

    def at_directive(self) -> bool:
        line = _MARKED_LINE.match(self.text, self.position, self.position + 200)
        return line is not None and classify_line(line[1]) == DIRECTIVE

    def word(self) -> str:
        match = _WORD.match(self.text, self.position)
        return match[0] if match else ""

    def here(self, length: int = 1) -> Span:
        return Span(self.file, self.position, self.position + length)

    def finish(self, kind: str, start: int, blocks: tuple[Block, ...] = ()) -> Statement:
        return Statement(kind, self.file, start, start, self.position, blocks)
