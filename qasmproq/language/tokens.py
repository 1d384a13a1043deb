"""Cutting a directive into tokens, and reading them one at a time."""

import re
from bisect import bisect_left
from dataclasses import dataclass

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_ALIASES = {"**": "^", "∈": "in", "¬": "not", "∧": "and", "∨": "or"}
_KEYWORDS = frozenset({"in", "with", "not", "and", "or"})
_CLOSERS = {"(": ")", "[": "]", "{": "}"}

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?P<blank> \s+ | //[^\r\n]* | /\*.*?\*/ )
       | (?P<unclosed> /\* )
       | (?P<ket> \| [^|>()\[\]{{}}]* > )
       | (?P<integer> 0[xX][0-9a-fA-F]+ | 0[bB][01]+ | 0o[0-7]+ )
       | (?P<decimal> (?:{_DIGITS}(?:\.(?:{_DIGITS})?)? | \.{_DIGITS}) (?:[eE][-+]?[0-9]+)? )
         (?P<imaginary> (?:\s*im|[ijJ]) (?!\w) )?
       | (?P<name> [ij](?=π\b) | π(?=[ij]\b) | [^\W\d]\w* )
       | (?P<text> "[^"]*" | '[^']*' )
       | (?P<symbol> \*\* | \.\.\. | . )""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class Token:
    """`kind` is `name`, `number`, `ket`, `text`, `end`, or the keyword or symbol itself."""

    kind: str
    span: Span
    value: complex = 0

    @property
    def word(self) -> str:
        return self.span.text.lower()


def tokenize(span: Span) -> list[Token]:
    """The tokens of `span` without its comments, and then one of kind `end`."""
    tokens = []
    for match in _TOKEN.finditer(span.text.translate(PLAIN_SYMBOLS)):
        if match.lastgroup != "blank":
            place = Span(span.file, span.start + match.start(), span.start + match.end())
            tokens.append(_token(match, place))
    end = tokens[-1].span.end if tokens else span.end
    return [*tokens, Token("end", Span(span.file, end, end))]


def _token(match: re.Match[str], span: Span) -> Token:
    match match.lastgroup:
        case "unclosed":
            raise error(
                span, "this comment is not closed on its line", "use `//` after a directive"
            )
        case "integer":
            value = int(match[0], 0)
            return Token("number", span, value if value.bit_length() < 1024 else float("inf"))
        case "decimal":
            return Token("number", span, float(match["decimal"]))
        case "imaginary":
            return Token("number", span, complex(0, float(match["decimal"])))
        case "name" if match[0].lower() in _KEYWORDS:
            return Token(match[0].lower(), span)
        case "name" | "ket" | "text" as kind:
            return Token(kind, span)
        case _:
            return Token(_ALIASES.get(match[0], match[0]), span)


class Cursor:
    """A position in the tokens of a span. It never moves past the `end` token."""

    def __init__(self, span: Span) -> None:
        self._span = span
        self._tokens = tokenize(span)
        self._position = 0

    @property
    def rest(self) -> Span:
        """From the next token to the end."""
        return Span(self._span.file, self.peek().span.start, self._span.end)

    def skip(self, openqasm: Span) -> None:
        """Take text that starts at the next token. If it ends inside one, the rest is cut afresh.

        In OpenQASM, `a | b > c` holds no ket, and `with` or a comment may stand inside that.
        """
        last = bisect_left(self._tokens, openqasm.end, key=lambda token: token.span.end)
        if last < len(self._tokens) - 1 and self._tokens[last].span.end == openqasm.end:
            rest = self._tokens[last + 1 :]
        else:
            rest = tokenize(Span(openqasm.file, openqasm.end, self._span.end))
        self._tokens[self._position :] = [Token("openqasm", openqasm), *rest]
        self._position += 1

    def count(self, word: str) -> int:
        """How many of the tokens to come are this."""
        return sum(token.span.text == word for token in self._tokens[self._position :])

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)]

    def at(self, *kinds: str) -> bool:
        return self._tokens[self._position].kind in kinds

    def take(self) -> Token:
        token = self._tokens[self._position]
        self._position += token.kind != "end"
        return token

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.at(*kinds) else None

    def expect(self, kind: str, wanted: str | None = None, hint: str | None = None) -> Token:
        if not self.at(kind):
            raise self.unexpected(wanted or f"`{kind}`", hint)
        return self.take()

    def since(self, start: Span) -> Span:
        """From `start` to the last token taken."""
        return start.through(self._tokens[self._position - 1].span)

    def unexpected(self, wanted: str, hint: str | None = None) -> ProqError:
        token = self.peek()
        found = "the end of the line" if token.kind == "end" else quoted(token.span.text)
        return error(token.span, f"expected {wanted}, but found {found}", hint)

    def skip_openqasm(self, wanted: str, hint: str, *stops: str) -> Span:
        """Pass over OpenQASM, up to one of `stops` that stands outside all brackets."""
        start = self.peek().span
        if self.at("end", *stops):
            raise self.unexpected(wanted, hint)
        opened: list[Token] = []
        while not self.at("end") and (opened or not self.at(*stops)):
            token = self.take()
            if token.kind in _CLOSERS:
                opened.append(token)
            elif token.kind in _CLOSERS.values() and (
                not opened or _CLOSERS[opened.pop().kind] != token.kind
            ):
                raise error(token.span, f"this `{token.kind}` has no bracket to match it")
        if opened:
            raise error(opened[-1].span, f"this `{opened[-1].kind}` is never closed")
        return self.since(start)


def quoted(text: str, limit: int = 40) -> str:
    """The user's text as a message shows it."""
    return f"`{text}`" if len(text) <= limit else f"`{text[:limit]}...`"
