"""Finding where a condition ends, and what a near miss was meant to be."""

import re

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.language.syntax import Condition
from qasmproq.language.tokens import Cursor, quoted
from qasmproq.program.expression_parser import TOO_DEEP, ExpressionParser, is_name
from qasmproq.program.symbols import Scope
from qasmproq.program.token_cursor import END, TokenCursor
from qasmproq.program.types import COMPARISONS, CONNECTIVES
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_KET = re.compile(r"(?<!\|)\|[01+\-rlRL]+>")
_FORMS = (
    "an assertion reads `assert NAME: q[0], q[1] in |00> + |11>` or `assert NAME: out == a + b`"
)
# What other languages and papers write for an operator.
_SPELLINGS = {
    "==": ("=", "is", "equals", "===", ":=", "≡"),
    "!=": ("<>", "≠", "~=", "/=", "=/=", "!=="),
    "<=": ("=<", "≤"),
    ">=": ("=>", "≥"),
    "&&": ("and", "∧", ","),
    "||": ("or", "∨"),
    "!": ("not", "¬"),
    "^": ("xor", "⊕"),
    "%": ("mod",),
}
_MEANT = {other: operator for operator, others in _SPELLINGS.items() for other in others}
_COMPARING = COMPARISONS | CONNECTIVES


def parse_condition(cursor: Cursor, *stops: str) -> Condition:
    """Pass over OpenQASM, up to one of the words `stops`, a `;` or the end of the line.

    Only its syntax is judged here. Its names mean something once its place is known.
    """
    faults = []
    # OpenQASM 2 lets a register be called `bit` or `angle`, which in 3 would start a cast.
    for is_qasm2 in (False, True):
        parser = ExpressionParser(cursor.rest, Scope(is_qasm2))
        tokens = parser.tokens
        try:
            parser.expression()
            if tokens.token.lower() not in (END, ";", *stops):
                raise tokens.unexpected()
        except RecursionError:
            raise error(tokens.span, TOO_DEEP) from None
        except ProqError as fault:
            near_miss = _misspelt_operator if "else" in stops else _near_miss
            faults.append(near_miss(tokens) or fault)
        else:
            condition = Condition(tokens.since(0))
            cursor.skip(condition.span)
            return condition
    raise faults[0]


def _near_miss(tokens: TokenCursor) -> ProqError | None:
    """For a condition that is a whole assertion, if the intention can be guessed."""
    span, token = tokens.span, tokens.token
    place = tokens.unexpected().diagnostics[0].span
    before = [tokens.at(position) for position in range(tokens.position)]
    compares = not _COMPARING.isdisjoint(before)
    if token == ":" and not compares and "[" not in before:
        hint = "a name is one word of letters, digits and `_`"
        return error(tokens.since(0), "this cannot name an assertion", hint)
    if ket := _KET.search(span.text.translate(PLAIN_SYMBOLS).partition("//")[0]):
        place = Span(span.file, span.start + ket.start(), span.start + ket.end())
        hint = f"list the qubits and then write `in`, as in `q in {ket[0]}`"
        return error(place, "expected `in` before this state", hint)
    if (token != "," or compares) and (found := _misspelt_operator(tokens)):
        return found
    if token == "?":
        return error(place, "a condition has no `? :`", "write `(c && a) || (!c && b)`")
    if is_name(token) and tokens.at(tokens.position + 1) == "=":
        return error(place, "expected `with` before the options", "write `with eps=0.02`")
    found_instead = "the end of the line" if token == END else quoted(token)
    if not before:
        return error(place, f"expected a qubit or a condition, but found {found_instead}", _FORMS)
    if not compares and (token == "," or is_name(token)):
        return error(place, f"expected `in` or an operator, but found {found_instead}", _FORMS)
    return None


def _misspelt_operator(tokens: TokenCursor) -> ProqError | None:
    """It may have started at the token before, as `<>` and `not a` do."""
    span = tokens.span
    starts = [tokens.start]
    if tokens.position:
        starts.insert(0, tokens.end - len(tokens.at(tokens.position - 1)))
    for start in starts:
        written = re.match(r"\w+|[=<>!~/:]+|.?", span.text[start:])
        if written and (meant := _MEANT.get(written[0].lower())):
            place = Span(span.file, span.start + start, span.start + start + written.end())
            hint = "write `!(...)`" if meant == "!" else f"write `{meant}`"
            return error(place, f"`{written[0]}` is no operator of a condition", hint)
    return None
