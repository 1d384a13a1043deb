"""Arrays as text: printed by numpy, written by `savetxt`, or saved by a spreadsheet."""

import cmath
import re
from collections.abc import Mapping, Sequence

import numpy as np

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile, Span, error
from qasmproq.language.data_lines import data_text
from qasmproq.language.expression_parser import parse_expression
from qasmproq.language.limits import MAX_DIRECTIVE_LENGTH
from qasmproq.language.printed_rows import at_printed_row, parse_printed_row
from qasmproq.language.syntax import Array, Expression, Negation, Number, Sum
from qasmproq.language.table_labels import SAVE_WITHOUT_LABELS, check_labels
from qasmproq.language.tokens import Cursor, quoted
from qasmproq.passes.circuit import Matrix

_HINT = "write one row a line, with numbers such as `0.5` or `0.5-0.5j` and no heading"
_HEADING_HINT = f"write no heading, or start its line with `#`; {SAVE_WITHOUT_LABELS}"
# What no number holds, even a mistyped one: a word, a ket, or a letter that starts a cell.
_WORDS = re.compile(r"(?i)\||(?<![\w.#])(?!(?:nan|inf|infinity|im?|j)\b)[^\W\d]")
_QUOTED_CELL = re.compile(r'"[^"\r\n]*"')
# A number below 1 with a decimal comma, or one of the whole amplitudes that need none.
_LONE_AMPLITUDE = re.compile(r"\s*-?(?:[01]|0,[0-9]+|[0-9],[0-9]+[eE]-[0-9]+)\s*")


def parse_array_text(file: SourceFile, diagnostics: Diagnostics) -> Matrix:
    text = data_text(file)
    if opening := re.match(r"\s*(?=\[|(?:np\.|numpy\.)?array\()", text):
        return _bracketed(Span(file, opening.end(), len(text.rstrip())))
    # A spreadsheet quotes a cell that holds a decimal comma, or separates cells with `;`.
    text = _QUOTED_CELL.sub(lambda cell: f" {cell[0][1:-1].replace(',', '.')} ", text)
    separator = ";" if ";" in text else "," if "," in text else None
    lines = {
        Span(file, *line.span()): line[0].rstrip(f" \t{separator or ''}")
        for line in re.finditer(r"[^\r\n]+", text)
        if line[0].replace(separator or " ", "").strip()
    }
    cells = [[cell.strip() for cell in line.split(separator)] for line in lines.values()]
    _refuse_heading(lines, separator)
    check_labels(cells, list(lines), diagnostics)
    if separator == ",":
        _refuse_decimal_commas(lines)
    return matrix_of([_row(line, separator, span) for span, line in lines.items()], list(lines))


def _refuse_heading(lines: Mapping[Span, str], separator: str | None) -> None:
    """It is not passed over, since it may say that the columns are `re,im` or `index,value`."""
    if len(lines) < 2:
        return
    span, line = next(iter(lines.items()))
    try:
        _row(line, separator, span)
    except ProqError:
        if _WORDS.search(line):
            message = "this row is not all numbers: it looks like a header or a title"
            raise error(span, message, _HEADING_HINT) from None


def _refuse_decimal_commas(lines: Mapping[Span, str]) -> None:
    """`0,6` above `0,8` could be a matrix, but is far more likely a column."""
    is_column = all(map(_LONE_AMPLITUDE.fullmatch, lines.values()))
    telltale = r",(?![01]\b)" if is_column else r"[0-9],[0-9]+\s+-?[0-9]"
    for span, line in lines.items():
        if re.search(telltale, line):
            hint = "write `0.5`, or separate the entries with `;`"
            raise error(span, "the commas in this row look like decimal commas", hint)


def matrix_of(rows: Sequence[Sequence[complex]], spans: Sequence[Span]) -> Matrix:
    for row, span in zip(rows, spans, strict=True):
        if len(row) != len(rows[0]):
            message = f"this row has length {len(row)}, but the first has {len(rows[0])}"
            hint = "give every row the same number of entries, with no header or title above them"
            raise error(span, message, hint)
    return np.array(rows, dtype=np.complex128)


def _row(line: str, separator: str | None, span: Span) -> list[complex]:
    if separator is None and re.search(r"\s[-+]\S*[ijm](?!\S)|[-+]\s", line):
        cursor = Cursor(Span(span.file, span.start, span.start + len(line.rstrip())))
        if at_printed_row(cursor, "end"):
            return [number.value for number in parse_printed_row(cursor)]
    row = []
    for cell in line.split(separator):
        plain = re.sub(r"\s*([-+])\s*", r"\1", cell.strip().removeprefix("'")).replace(",", ".")
        try:
            row.append(number_in(plain))
        except ValueError:
            start = span.start + line.index(cell)
            place = Span(span.file, start, start + len(cell)) if plain else span
            cause = f"{quoted(cell.strip())} is not a number" if plain else "a cell is empty"
            raise error(place, cause, _HINT) from None
    return row


def number_in(text: str) -> complex:
    """The finite number that a cell holds, or a ValueError."""
    number = complex(re.sub(r"im?\b", "j", text))
    # Python brackets a complex number, but a spreadsheet brackets a negative one.
    if not cmath.isfinite(number) or re.fullmatch(r"\([^ijJ]*\)", text):
        raise ValueError(text)
    return number


def _bracketed(span: Span) -> Matrix:
    if span.end - span.start > MAX_DIRECTIVE_LENGTH:
        message = f"this array is longer than the limit of {MAX_DIRECTIVE_LENGTH:,} characters"
        raise error(span, message, "save it as .json or .npy, or with numpy.savetxt")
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
