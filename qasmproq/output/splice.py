"""Edits to the text of a program. Whatever no edit touches comes out as it went in."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import LINE_END, SourceFile, Span
from qasmproq.program.program import Program
from qasmproq.source.tree import Block, Statement

INDENT = "  "

_BLANK = re.compile(r"[\s\u200b\ufeff]*")
_REST_OF_LINE = re.compile(r"[ \t]*(?://[^\r\n]*)?(?=[\r\n]|\Z)")


@dataclass(frozen=True)
class _Edit:
    start: int
    end: int
    text: str


class Splicer:
    """Collects edits, which must not overlap. Insertions at one point keep their order."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._edits: dict[SourceFile, list[_Edit]] = defaultdict(list)
        self._braced: set[Block] = set()
        self._appended: list[str] = []
        self.newline = program.main.newline

    def replace(self, span: Span, text: str) -> None:
        self._edits[span.file].append(_Edit(span.start, span.end, text))

    def remove_line(self, directive: Statement) -> None:
        """Remove a statement that runs to the end of its line, and the line if that empties it."""
        file, line = directive.file, directive.file.line_span(directive.span.line)
        before = file.text[line.start : directive.start]
        if _BLANK.fullmatch(before):
            line_end = LINE_END.match(file.text, line.end)
            self.replace(Span(file, line.start, line_end.end() if line_end else line.end), "")
        else:
            self.replace(Span(file, line.start + len(before.rstrip()), line.end), "")

    def remove(self, statements: Iterable[Statement]) -> None:
        """Remove these statements, and each line that held nothing else."""
        lines: dict[Span, list[Statement]] = defaultdict(list)
        for statement in statements:
            lines[statement.file.line_span(statement.span.line)].append(statement)
        for line, held in lines.items():
            text = line.file.text
            starts, ends = (
                [line.start, *(s.end for s in held)],
                [*(s.start for s in held), line.end],
            )
            gaps = [text[start:end] for start, end in zip(starts, ends, strict=True)]
            if held[-1].end <= line.end and _BLANK.fullmatch("".join(gaps)):
                line_end = LINE_END.match(text, line.end)
                end = line_end.end() if line_end else line.end
                self.replace(Span(line.file, line.start, end), "")
            else:
                for statement in held:
                    self.replace(statement.span, "")

    def replace_by_lines(self, statement: Statement, lines: Sequence[str]) -> None:
        self.replace(statement.span, self._break(statement).join(lines))

    def replace_line(self, directive: Statement, lines: Sequence[str]) -> None:
        """Put `lines` in the place of a directive, ahead of any annotations that it follows."""
        file = directive.file
        if directive.lead < directive.start:
            self.remove_line(directive)
            self.insert_before(directive, lines)
            return
        line = file.line_span(directive.span.line)
        is_alone = _BLANK.fullmatch(file.text, line.start, directive.start)
        start = line.start + len(directive.span.indentation) if is_alone else directive.start
        self.replace(Span(file, start, directive.end), self._break(directive).join(lines))

    def insert_before(self, statement: Statement, lines: Sequence[str]) -> None:
        text = "".join(line + self._break(statement) for line in lines)
        self._insert(statement.file, statement.lead, text)

    def insert_after(self, statement: Statement, lines: Sequence[str], tight: bool = False) -> None:
        """A comment that ends the statement's line stays beside it, unless `tight`."""
        text = "".join(self._break(statement) + line for line in lines)
        rest = None if tight else _REST_OF_LINE.match(statement.file.text, statement.end)
        self._insert(statement.file, rest.end() if rest else statement.end, text)

    def insert_at_start(self, block: Block, lines: Sequence[str]) -> None:
        start = self.newline + block.header.indentation + INDENT
        self._insert(block.inside.file, block.inside.start, "".join(start + x for x in lines))

    def insert_at_end(self, block: Block, lines: Sequence[str]) -> None:
        end = self.newline + block.header.indentation
        self._insert(block.inside.file, block.inside.end, "".join(x + end for x in indented(lines)))

    def append(self, lines: Sequence[str]) -> None:
        """Add lines at the end of the program, after a blank one."""
        self._appended += ["", *lines]

    def render(self) -> str:
        text = self._render(self._program.main, self._program.statements)
        return with_lines_after(text, self._appended, self.newline)

    def brace(self, block: Block) -> None:
        """Give a body braces, if it has none, so that statements can be added to it."""
        if not block.braced and block not in self._braced:
            self._braced.add(block)
            inside, opening = block.inside, block.header.end
            # The brace goes ahead of whatever else is inserted there.
            self._edits[inside.file].insert(0, _Edit(opening, opening, " {"))
            self._insert(inside.file, inside.end, " }")

    def _render(self, file: SourceFile, statements: Iterable[Statement]) -> str:
        """An included file that has edits takes the place of its `include`."""
        edits = self._edits[file]
        for statement in statements:
            if statement.kind == "include" and statement.blocks:
                edits = edits + self._inlined(statement)
            elif statement.kind == "OPENQASM" and file is not self._program.main:
                version = _Edit(statement.start, statement.end, "")
                edits = [*edits, version] if self._has_edits(file, statements) else edits
        pieces, position = [], 0
        for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
            pieces += [file.text[position : edit.start], edit.text]
            position = max(position, edit.end)
        return "".join([*pieces, file.text[position:]])

    def _inlined(self, include: Statement) -> list[_Edit]:
        block = include.blocks[0]
        if not self._has_edits(block.inside.file, block.statements):
            return []
        text = LINE_END.sub(self.newline, self._render(block.inside.file, block.statements))
        return [_Edit(include.start, include.end, text.rstrip("\r\n") + self.newline)]

    def _has_edits(self, file: SourceFile, statements: Iterable[Statement]) -> bool:
        included = (s.blocks[0] for s in statements if s.kind == "include" and s.blocks)
        return bool(self._edits[file]) or any(
            self._has_edits(block.inside.file, block.statements) for block in included
        )

    def _insert(self, file: SourceFile, position: int, text: str) -> None:
        self.replace(Span(file, position, position), text)

    def _break(self, statement: Statement) -> str:
        return self.newline + statement.span.indentation


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line for line in lines]


def with_lines_after(text: str, lines: Sequence[str], newline: str) -> str:
    unfinished = lines and not text.endswith(("\n", "\r"))
    return text + newline * bool(unfinished) + "".join(line + newline for line in lines)
