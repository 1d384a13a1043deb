"""The places between statements where a line can be added."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.program.program import Program
from qasmproq.source.lexicon import COMMENT
from qasmproq.source.outline import flatten
from qasmproq.source.tree import DIRECTIVE, LOOPS, PRAGMA, Block, Statement

_STILL = (DIRECTIVE, PRAGMA, "barrier")
_REST_OF_LINE = re.compile(r"(?:[ \t]|/\*[^\r\n]*?\*/)*+(?://[^\r\n]*)?(?=[\r\n]|\Z)")


@dataclass(frozen=True, eq=False)
class Suite:
    """The statements of a block, or with no `block` the main file's own."""

    file: SourceFile
    statements: list[Statement]
    block: Block | None = None
    # The kinds of that block and of those around it.
    within: frozenset[str] = frozenset()

    def inner(self, block: Block) -> "Suite":
        return Suite(self.file, block.statements, block, self.within | {block.kind})

    def gap_after(self, index: int) -> "Gap":
        end = self.statements[index].end
        rest = _REST_OF_LINE.match(self.file.text, end)
        return Gap(self, index + 1, rest.end() if rest else end)


@dataclass(frozen=True)
class Gap:
    """The text goes at `offset`, which is after `position` statements of the suite."""

    suite: Suite
    position: int
    offset: int

    @property
    def next(self) -> Statement | Block | None:
        """The statement that follows, or else the block that ends here."""
        return next(flatten(self.suite.statements[self.position :]), self.suite.block)

    @property
    def is_repeated(self) -> bool:
        return not self.suite.within.isdisjoint({*LOOPS, "def"})

    @property
    def neighbours(self) -> Iterator[Statement]:
        """The statements, directives among them, that see the same state."""
        statements = self.suite.statements
        for side in (statements[self.position :], statements[: self.position][::-1]):
            yield from takewhile(lambda statement: statement.kind in _STILL, side)

    @property
    def span(self) -> Span:
        """The line before, for messages."""
        return self.suite.file.line_span(self.suite.file.line_of(self.offset))

    @property
    def ends_line(self) -> bool:
        return self.offset == self.span.end

    @property
    def indentation(self) -> str:
        neighbours = self.suite.statements[max(0, self.position - 1) : self.position + 1]
        return (neighbours[0].span if neighbours else self.span).indentation


def gap_after_line(program: Program, line: int) -> Gap:
    file = program.main
    if not 1 <= line <= len(file.lines):
        raise error(None, f"--at: {file.name} has no line {line}", f"it has {len(file.lines)}")
    return _gap_at(Suite(file, program.statements), file.line_span(line))


def _gap_at(suite: Suite, line: Span) -> Gap:
    position = sum(statement.end <= line.end for statement in suite.statements)
    if position < len(suite.statements) and (around := suite.statements[position]).lead < line.end:
        for block in around.blocks:
            inside = block.inside
            if block.braced and block.kind != "gate" and inside.start <= line.end <= inside.end:
                return _gap_at(suite.inner(block), line)
        if around.kind == "gate":
            message = "--at: this line ends inside a `gate`, which may not measure"
            raise error(line, message, "name the line of a call to it")
        hint = f"it ends on line {suite.file.line_of(around.end)}"
        raise error(line, "--at: this line ends inside a statement", hint)
    opening = suite.block.inside.start if suite.block else 0
    start = suite.statements[position - 1].end if position else opening
    for comment in re.compile(COMMENT).finditer(suite.file.text, start):
        if comment.start() >= line.end:
            break
        if comment.end() > line.end:
            hint = f"it ends on line {suite.file.line_of(comment.end())}"
            raise error(line, "--at: this line ends inside a comment", hint)
    return Gap(suite, position, line.end)
