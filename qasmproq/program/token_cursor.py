"""Reading the tokens of one statement, one at a time."""

import re

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.source.lexicon import COMMENT, STRING, WORD
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_DIGITS = r"[0-9][0-9_]*+"
_TOKEN = re.compile(
    rf"""{COMMENT} | (
        {WORD} | \$[0-9]+ | 0[xXbBo][0-9a-fA-F_]+
      | (?: {_DIGITS} (?:\.[0-9_]*+)? | \.{_DIGITS} ) (?:[eE][-+]?{_DIGITS})?
      | {STRING} | \#dim | -> | \+\+ | && | \|\| | (?: \*\* | << | >> | [-+*/%&|^~<>=!] ) =? | \S
    )""",
    re.VERBOSE,
)
END = ""


class TokenCursor:
    """Offsets count from the start of `span`. After the last token comes END, for ever."""

    def __init__(self, span: Span) -> None:
        self.span = span
        text = span.text
        # An operand or a gate call in a directive may have been pasted.
        plain = text if text.isascii() else text.translate(PLAIN_SYMBOLS)
        matches = [match for match in _TOKEN.finditer(plain) if match.lastindex]
        self._tokens = [*(match[1] for match in matches), END]
        self._starts = [*(match.start() for match in matches), len(text)]
        self.position = 0

    @property
    def token(self) -> str:
        return self._tokens[self.position]

    @property
    def start(self) -> int:
        """Of the next token."""
        return self._starts[self.position]

    @property
    def end(self) -> int:
        """Of the last token taken."""
        return self._starts[self.position - 1] + len(self._tokens[self.position - 1])

    def take(self) -> str:
        token = self._tokens[self.position]
        self.position += token != END
        return token

    def accept(self, *tokens: str) -> str | None:
        return self.take() if self._tokens[self.position] in tokens else None

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.unexpected()
        self.take()

    def after_brackets(self, position: int, opening: str) -> int:
        """The position that follows the brackets at `position`, if any open there."""
        closing, depth = {"(": ")", "[": "]"}[opening], 0
        while (token := self._tokens[position]) != END and (depth or token == opening):
            depth += (token == opening) - (token == closing)
            position += 1
            if not depth:
                break
        return position

    def at(self, position: int) -> str:
        return self._tokens[position]

    def since(self, start: int) -> Span:
        return Span(self.span.file, self.span.start + start, self.span.start + self.end)

    def unexpected(self) -> ProqError:
        start = self.span.start + self.start
        place = Span(self.span.file, start, start + len(self.token))
        cause = f"unexpected `{self.token[:40]}`" if self.token else "this ends too early"
        return error(place, f"syntax error: {cause}")
