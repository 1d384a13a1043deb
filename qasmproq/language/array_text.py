"""Arrays as text: printed by numpy, written by `savetxt`, or saved by a spreadsheet."""

import re
from collections.abc import Sequence

import numpy as np

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.language.expression_parser import parse_expression
from qasmproq.language.printed_rows import at_printed_row, parse_printed_row
from qasmproq.language.syntax import Array, Expression, Negation, Number, Sum
from qasmproq.language.tokens import PLAIN_SYMBOLS, Cursor, quoted
from qasmproq.passes.circuit import Matrix

_COMMENT = re.compile(r"(?:#|//)[^\r\n]*")
_HINT = "write one row a line, with numbers such as `0.5` or `0.5-0.5j` and no heading"


def parse_array_text(file: SourceFile) -> Matrix:
    # Blanking the comments keeps every offset.
    text = _COMMENT.sub(lambda comment: " " * len(comment[0]), file.text.translate(PLAIN_SYMBOLS))
    if opening := re.match(r"\s*(?=\[|(?:np\.|numpy\.)?array\()", text):
        return _bracketed(Span(file, opening.end(), len(text.rstrip())))
    rows, spans = [], []
    separator = ";" if ";" in text else "," if "," in text else None
    for line in re.finditer(r"[^\r\n]+", text):
        if line[0].replace(separator or " ", "").strip():
            spans.append(Span(file, *line.span()))
            rows.append(_row(line[0], separator, spans[-1]))
    return matrix_of(rows, spans)


def matrix_of(rows: Sequence[Sequence[complex]], spans: Sequence[Span]) -> Matrix:
    for row, span in zip(rows, spans, strict=True):
        if len(row) != len(rows[0]):
            message = f"this row has length {len(row)}, but the first has {len(rows[0])}"
            raise error(span, message, "give every row the same number of entries")
    return np.array(rows, dtype=np.complex128)


def _row(line: str, separator: str | None, span: Span) -> list[complex]:
    if separator is None and re.search(r"\s[-+]\S*[ijm](?!\S)|[-+]\s", line):
        cursor = Cursor(Span(span.file, span.start, span.start + len(line.rstrip())))
        if at_printed_row(cursor, "end"):
            return [number.value for number in parse_printed_row(cursor)]
    if separator == "," and re.search(r"[0-9],[0-9]+\s+-?[0-9]", line):
        raise error(span, "the commas in this row look like decimal commas", "write `0.5`")
    row = []
    for cell in line.rstrip().removesuffix(separator or "").split(separator):
        # A spreadsheet that separates cells with `;` writes decimal commas.
        plain = re.sub(r"\s*([-+])\s*", r"\1", cell.strip().strip('"')).replace(",", ".")
        try:
            row.append(complex(re.sub(r"im?\b", "j", plain)))
        except ValueError:
            start = span.start + line.index(cell)
            place = Span(span.file, start, start + len(cell)) if plain else span
            cause = f"{quoted(cell.strip())} is not a number" if plain else "a cell is empty"
            raise error(place, cause, _HINT) from None
    return row


def _bracketed(span: Span) -> Matrix:
    cursor = Cursor(span)
    array = parse_expression(cursor)
    cursor.expect("end", "the end of the file", "put all the rows in one pair of brackets")
    if not isinstance(array, Array):
        raise error(array.span, "this is not an array", _HINT)
    rows = [item for item in array.items if isinstance(item, Array)]
    if len(rows) < len(array.items):
        return np.array([_literal(item) for item in array.items], dtype=np.complex128)
    entries = [[_literal(item) for item in row.items] for row in rows]
    return matrix_of(entries, [row.span for row in rows])


def _literal(entry: Expression) -> complex:
    match entry:
        case Number():
            return entry.value
        case Negation():
            return -_literal(entry.operand)
        case Sum():
            return sum(map(_literal, entry.operands))
    raise error(entry.span, f"{quoted(entry.span.text)} is not a number", _HINT)
