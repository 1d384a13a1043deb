"""Edits as changes to the text."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from qasmproq.diagnostics import LINE_END, Span
from qasmproq.language.parser import contract_at
from qasmproq.localisation.variants import Size
from qasmproq.program.bodies import Place
from qasmproq.program.nodes import GateCall
from qasmproq.program.printer import printed_gate
from qasmproq.program.program import Program
from qasmproq.source.lexicon import tokens
from qasmproq.source.rewriting import rewritten
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA, Block, Statement

_SPACED_OPERATOR = re.compile(r"(?<=\S) (\*\*|[-+*/^%]) ")
# An inserted gate with less doubt than this fits in with its neighbours.
_FAMILIAR = 0.6
_NO_HOSTS = (DIRECTIVE, PRAGMA, ANNOTATION, "include", "OPENQASM", "gate", "def")


@dataclass(frozen=True)
class Edit:
    """`text` takes the place of `span`. Among edits of one size, less `doubt` ranks first.

    `remark` is a sentence for an edit whose new line does not speak for itself. One that
    `is_of_flow` may change which statements run.
    """

    span: Span
    text: str
    size: Size
    doubt: float = 0.0
    remark: str | None = None
    is_of_flow: bool = False

    @property
    def is_insertion(self) -> bool:
        return self.size >= Size.INSERTION

    @property
    def is_familiar(self) -> bool:
        return self.doubt < _FAMILIAR

    @property
    def line(self) -> Span:
        return self.span.file.line_span(self.span.line)

    @property
    def fix(self) -> str | None:
        """The new text of `line`, unless the edit goes beyond it."""
        line, span = self.line, self.span
        if span.end > line.end:
            return None
        before, after = line.text[: span.start - line.start], line.text[span.end - line.start :]
        if self.text:
            return before + self.text + after
        is_bare = not before.strip() and (not after.strip() or after.lstrip().startswith("//"))
        return "" if is_bare else (before + after.lstrip()).rstrip()

    def applied_to(self, program: Program) -> Program:
        """A file that is included twice changes in both places."""
        span, text = (self.span, self.text) if self.fix is None else (self.line, self.fix)
        copies = (
            f for f in program.files if f is span.file or f.path == span.file.path is not None
        )
        return rewritten(program, {Span(file, span.start, span.end): [text] for file in copies})


class Editor:
    """Knows how the statements of a program stand to each other.

    With `within`, only what lies in those global statements may be edited.
    """

    def __init__(self, program: Program, within: Collection[Statement] | None = None) -> None:
        self._qasm2 = program.qasm2
        self.places = {place.statement: place for place in program.places()}
        self.blocks: dict[Block | None, list[Statement]] = defaultdict(list)
        for place in self.places.values():
            self.blocks[_block_of(place)].append(place.statement)
        self.previous: dict[Statement | Block | None, Statement] = {}
        for block, statements in self.blocks.items():
            self.previous |= {b: a for a, b in pairwise(statements)} | {block: statements[-1]}
        self.next = {a: b for b, a in self.previous.items() if isinstance(b, Statement)}
        tops = set(self.blocks[None])
        self._editable = tops - self._named_by_directives() if within is None else set(within)

    def is_editable(self, at: Statement | Block | None) -> bool:
        """An edit of a gate or a constant that a directive names would change what it asserts."""
        statement = at if isinstance(at, Statement) else self.previous.get(at)
        return statement is not None and self.places[statement].top in self._editable

    def siblings(self, at: Statement | Block | None) -> list[Statement]:
        return self.blocks[_block_of(self.places[at]) if isinstance(at, Statement) else at]

    def hosts(self, gap: Statement | Block | None) -> list[Statement]:
        """The statements on either side of a gap whose lines can take another."""
        sides = (self.previous.get(gap), gap)
        return [
            side
            for side in sides
            if isinstance(side, Statement)
            and side.kind not in _NO_HOSTS
            and side.lead == side.start
        ]

    def spelled(self, call: GateCall, like: Statement) -> str:
        """With the spacing of a statement nearby."""
        text = printed_gate(call, self._qasm2) + ";"
        if not _SPACED_OPERATOR.search(like.text):
            text = _SPACED_OPERATOR.sub(r"\1", text)
        return text.replace(", ", ",") if re.search(r",\S", like.text) else text

    def replacing(self, statement: Statement, texts: Sequence[str]) -> tuple[Span, str]:
        """A body without braces must stay one statement."""
        place, span, joined = self.places[statement], statement.span, " ".join(texts)
        block = _block_of(place)
        if block is None or block.braced or len(texts) == 1:
            return _narrowed(span, joined)
        outer = place.enclosures[-1][0]
        if not texts and len(outer.blocks) == 1 and not LINE_END.search(outer.text):
            return self.replacing(outer, ())
        if self._qasm2 and texts:
            return span, f" {block.header.text.strip()} ".join(texts)
        return (outer.span, "") if self._qasm2 else (span, f"{{ {joined} }}")

    def inserting(self, text: str, host: Statement, is_before: bool) -> tuple[Span, str]:
        block = _block_of(self.places[host])
        if block and not block.braced:
            return self.replacing(host, [text, host.text] if is_before else [host.text, text])
        offset = host.start if is_before else host.end
        return Span(host.file, offset, offset), f"{text} " if is_before else f" {text}"

    def _named_by_directives(self) -> set[Statement]:
        """A contract's gates may be edited, since it is then decided again."""
        directives = (place for place in self.places.values() if place.statement.kind == DIRECTIVE)
        waiting = [place for place in directives if not contract_at(place.statement.span)]
        named: set[Statement] = set()
        while waiting:
            place = waiting.pop()
            is_directive = place.statement.kind == DIRECTIVE
            words = (
                re.findall(r"[^\W\d]\w*", place.statement.text)
                if is_directive
                else [token.text for token in tokens(place.statement.span)]
            )
            for word in set(words):
                for symbol in (place.scope.gate(word), place.scope.lookup(word)):
                    declaration = symbol and symbol.role in ("gate", "const") and symbol.declaration
                    if declaration and declaration.statement not in named:
                        named.add(declaration.statement)
                        waiting.append(self.places[declaration.statement])
        return named


def _block_of(place: Place) -> Block | None:
    return place.enclosures[-1][1] if place.enclosures else None


def _narrowed(span: Span, text: str) -> tuple[Span, str]:
    """In a statement of several lines, only the token that changes, if it is one."""
    if not text or not LINE_END.search(span.text):
        return span, text
    old, new = list(tokens(span)), list(tokens(Span.of_text(text)))
    while old and new and old[-1].text == new[-1].text and min(len(old), len(new)) > 1:
        old.pop(), new.pop()
    while old[0].text == new[0].text and min(len(old), len(new)) > 1:
        old.pop(0), new.pop(0)
    return old[0].through(old[-1]), new[0].through(new[-1]).text
