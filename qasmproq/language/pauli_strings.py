"""The generators of `stabilizers(...)`, from its arguments or from a file."""

import re
from collections.abc import Sequence

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.language.tokens import PLAIN_SYMBOLS, quoted
from qasmproq.language.values import require_equal_widths, require_width
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.passes.subspace.paulis import anticommuting_pair, stabilized_by

_LINE = re.compile(r"(?P<content>[^\r\n#/]*(?:/(?!/)[^\r\n#/]*)*)[^\r\n]*")
_PADDING = " \t\xa0,;\"'"


def lines_of(file: SourceFile) -> list[Span]:
    """What each line of a file holds, without padding and `#` or `//` comments."""
    spans = []
    for line in _LINE.finditer(file.text):
        content = line["content"]
        if (trimmed := content.strip(_PADDING)).strip():
            start = line.start() + content.index(trimmed)
            spans.append(Span(file, start, start + len(trimmed)))
    return spans


def stabilized_subspace(strings: Sequence[Span], call: Span) -> Subspace:
    paulis = [_pauli(string) for string in strings]
    widths = [len(pauli) - 1 for pauli in paulis]
    require_equal_widths(widths, strings, "write `I` for each qubit that a generator leaves alone")
    if pair := anticommuting_pair(paulis):
        first, second = (strings[index] for index in pair)
        message = f"{quoted(second.text)} anticommutes with {quoted(first.text)}"
        raise error(second, message, "no state is stabilized by both; check their letters")
    subspace = stabilized_by(paulis)
    if not subspace.rank:
        message = "these stabilizers contradict each other: a product of them is -I"
        raise error(call, message, "check their signs")
    return subspace


def _pauli(string: Span) -> str:
    text = "".join(string.text.translate(PLAIN_SYMBOLS).split()).strip("\"'")
    if not (match := re.fullmatch("([-+]?)([IXYZ_ixyz]+)", text)):
        hint = "write one of `I`, `X`, `Y`, `Z` for each qubit, after an optional sign: `-XZI`"
        raise error(string, f"{quoted(string.text)} is not a Pauli string", hint)
    if re.match("i[IXYZ_]*[IXYZ]", match[2]):
        raise error(string, "a stabilizer cannot have an imaginary sign", "the identity is `I`")
    require_width(len(match[2]), string)
    return (match[1] or "+") + match[2].upper().replace("I", "_")
