"""The generators of `stabilizers(...)`, from its arguments or from a file."""

import re
from collections.abc import Sequence

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.language.data_lines import data_text
from qasmproq.language.limits import MAX_STABILIZER_LINES
from qasmproq.language.table_labels import SAVE_WITHOUT_LABELS
from qasmproq.language.tokens import quoted
from qasmproq.language.values import require_equal_widths, require_width
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.passes.subspace.paulis import anticommuting_pair, stabilized_by
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_PADDING = " \t,;\"'"
# Two letters that are no Paulis, or the `0` that pandas puts above a column.
_HEADING = re.compile(r"(?i)[^\W\dixyz_].*[^\W\dixyz_]|^0$")


def lines_of(file: SourceFile) -> list[Span]:
    """What each line of a file holds, without padding and `#` or `//` comments."""
    if max(map(file.text.count, "\r\n")) > MAX_STABILIZER_LINES:
        message = f"this file has more than the limit of {MAX_STABILIZER_LINES:,} lines"
        raise error(Span(file, 0, 0), message, "list the generators, not the whole group")
    spans = []
    for line in re.finditer(r"[^\r\n]+", data_text(file)):
        if trimmed := line[0].strip(_PADDING):
            start = line.start() + line[0].index(trimmed)
            spans.append(Span(file, start, start + len(trimmed)))
    if len(spans) > 1 and _HEADING.search(spans[0].text) and not _HEADING.search(spans[-1].text):
        message = (
            f"{quoted(spans[0].text)} is not a Pauli string: it looks like a header or a title"
        )
        raise error(spans[0], message, f"start its line with `#`; {SAVE_WITHOUT_LABELS}")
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
    # A paper writes `X⊗Z`.
    text = re.sub(r"(?<=[IXYZ])\*(?=[IXYZ])", "", text) if "⊗" in string.text else text
    if not (match := re.fullmatch("([-+]?)([IXYZ_ixyz]+)", text)):
        hint = "write one of `I`, `X`, `Y`, `Z` for each qubit, after an optional sign: `-XZI`"
        raise error(string, f"{quoted(string.text)} is not a Pauli string", hint)
    if re.match("i[IXYZ_]*[IXYZ]", match[2]):
        raise error(string, "a stabilizer cannot have an imaginary sign", "the identity is `I`")
    require_width(len(match[2]), string)
    return (match[1] or "+") + match[2].upper().replace("I", "_")
