"""Outcomes and their counts as CSV, or one shot on each line, perhaps saved by a spreadsheet."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from qasmproq.diagnostics import Span
from qasmproq.results.readers import spreadsheets
from qasmproq.results.readers.context import SEE_THE_FORMS, ReadContext, shown
from qasmproq.results.readers.counts import GIVE_COUNTS, NO_SHOT_COUNT, check_total
from qasmproq.results.readers.limits import MAX_ROWS, check_size
from qasmproq.results.readers.spreadsheets import ERROR_VALUE, SCIENTIFIC, Cell

_DELIMITERS = ",;\t:"
_LINES_SAMPLED = 50
_TOTALS = {"total", "sum"}

_OUTCOME = re.compile(r"[01][01 ]*|0[xX][0-9a-fA-F]+|[(\[].*[)\]]")
_NUMBER = re.compile(r"[-+]?\d[\d.,' ’]*%?")
_SMALL_COUNT = re.compile("[1-9][0-9]{0,2}")
_OUTCOME_TITLE = re.compile(r"(?i)(outcome|bit[ _]?string|bit|state|key|result|measurement)s?")
_COUNT_TITLE = re.compile(r"(?i)(count|shot|occurrence)s?|frequency")
_SHARE_TITLE = re.compile(r"(?i)prob|percent|%")


class _Row(NamedTuple):
    place: Span
    cells: Sequence[str]

    def cell(self, column: int) -> Cell:
        return Cell(self.cells[column] if column < len(self.cells) else "", self.place)


def read_table(context: ReadContext) -> Counter[str] | list[str]:
    """The counts of the outcomes, or with one column the list of shots."""
    check_size(context.file, _DELIMITERS, MAX_ROWS)
    lines = _filled_lines(context)
    delimiter = max(_DELIMITERS, key=lambda d: _fit(lines[:_LINES_SAMPLED], d, context))
    rows = [row for row in _rows(lines, delimiter, context) if any(row.cells)]
    start = next((i for i, row in enumerate(rows) if _is_data(row)), None)
    if start is None:
        raise context.error("found no results in it", SEE_THE_FORMS)
    header, rows = rows[start - 1] if start else None, rows[start:]
    header, rows = _without_pandas_labels(header, rows, context)
    columns = _columns(header, rows, context)
    footer = rows.pop() if rows[-1].cell(columns[0]).text.lower() in _TOTALS else None
    outcomes = _outcomes([row.cell(columns[0]) for row in rows], context)
    if len(columns) == 1:
        if len(set(outcomes)) == len(outcomes):
            message = "it has no counts and no outcome repeats; each line is taken as one shot"
            context.warn(message, "if a column of counts is missing, add it")
        return outcomes
    counts: Counter[str] = Counter()
    numbers = _counts([row.cell(columns[1]) for row in rows], delimiter, context)
    for outcome, number in zip(outcomes, numbers, strict=True):
        counts[outcome] += number
    if footer:
        total = spreadsheets.count_in(footer.cell(columns[1]), " '’,.", context)
        check_total(counts.total(), total, context)
    return counts


def _filled_lines(context: ReadContext) -> list[Span]:
    lines = re.finditer(r"[^\r\n]+", context.file.text)
    return [Span(context.file, *line.span()) for line in lines if _is_filled(line[0].strip())]


def _is_filled(line: str) -> bool:
    is_comment = line.startswith(("#", "//", "```")) and not ERROR_VALUE.match(line)
    return bool(line) and not is_comment


def _rows(lines: Sequence[Span], delimiter: str, context: ReadContext) -> Iterator[_Row]:
    """Each line is read alone, so that a stray quote cannot swallow the next ones."""

    @cache
    def cells(line: str) -> list[str]:
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        return [spreadsheets.unmarked(cell) for cell in next(reader)]

    for line in lines:
        try:
            yield _Row(line, cells(line.text))
        except csv.Error:
            raise context.error("this line is too long for a table", about=line) from None


def _fit(lines: Sequence[Span], delimiter: str, context: ReadContext) -> int:
    rows = (row.cells for row in _rows(lines, delimiter, context) if len(row.cells) > 1)
    return sum(
        any(_OUTCOME.fullmatch(cell) or SCIENTIFIC.fullmatch(cell) for cell in cells)
        + all(_OUTCOME.fullmatch(cell) or _NUMBER.fullmatch(cell) for cell in cells if cell)
        for cells in rows
    )


def _is_data(row: _Row) -> bool:
    """A mistyped first row must count as data, or it would be passed over as a title."""
    if row.cells in (["", "0"], ["", "0", "1"]):  # What pandas writes above an index.
        return False
    first, *rest = filter(None, row.cells)
    if any(form.fullmatch(first) for form in (_OUTCOME, SCIENTIFIC, _NUMBER, ERROR_VALUE)):
        return True
    has_count = len(rest) == 1 and _NUMBER.fullmatch(rest[0])
    return bool(re.search("[01]", first) and (has_count or not re.search(r"[^\W\d]{2}", first)))


def _without_pandas_labels(
    header: _Row | None, rows: list[_Row], context: ReadContext
) -> tuple[_Row | None, list[_Row]]:
    """pandas numbers the rows, and columns that have no names, from 0. That passes for data."""
    top, *rest = rows
    if header and not header.cells[0]:
        # Two rows under a lone title are the counts of one bit.
        is_index = all(row.cells[0] == str(number) for number, row in enumerate(rows))
        if is_index and max(len(rows), len(header.cells)) > 2:
            header, *rows = (_Row(row.place, row.cells[1:]) for row in (header, *rows))
    elif not header and rest and top.cells in (["0"], ["0", "1"]):
        outcomes = {row.cells[0].lower() for row in rest}
        has_counts = len(top.cells) > 1
        # Only a spreadsheet would shorten an outcome to `0`, and it would shorten the others too.
        is_unshortened = not all(map(spreadsheets.BITS_AS_NUMBER.fullmatch, outcomes - _TOTALS))
        if (context.width > 1 and is_unshortened) or (has_counts and "0" in outcomes):
            return top, rest
        if has_counts or context.width > 1:
            message = "this row is counted as one shot, but could be a header"
            context.diagnostics.warn(top.place, message, "remove it, or title the columns")
    return header, rows


def _columns(header: _Row | None, rows: Sequence[_Row], context: ReadContext) -> list[int]:
    """Where the outcomes are, and the counts if there are any."""
    titles = header.cells if header else ()
    outcomes = [i for i, title in enumerate(titles) if _OUTCOME_TITLE.fullmatch(title)]
    counts = [i for i, title in enumerate(titles) if _COUNT_TITLE.fullmatch(title)]
    filled = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    if len(outcomes) == len(counts) == 1 and filled[-1] < len(titles):
        return outcomes + counts
    if len(filled) > 2:
        widest = max(rows, key=lambda row: sum(map(bool, row.cells)))
        hint = (
            "keep an outcome and a count on each row, or title those columns `outcome` and `count`"
        )
        raise context.error(f"this table has {len(filled)} columns", hint, widest.place)
    if counts == filled[:1] and len(filled) == 2:
        return filled[::-1]
    if header and len(filled) == 2 and _SHARE_TITLE.search(header.cell(filled[1]).text):
        raise context.error(NO_SHOT_COUNT, GIVE_COUNTS, header.place)
    return filled


def _outcomes(cells: Sequence[Cell], context: ReadContext) -> list[str]:
    for text, row in cells:
        if SCIENTIFIC.fullmatch(text):
            message = f"a spreadsheet has turned these bits into the number {shown(text)}"
            raise context.error(message, spreadsheets.KEEP_AS_TEXT, row)
        if not _OUTCOME.fullmatch(text):
            fault = f"{shown(text)} is not a string of bits" if text else "no outcome is given"
            raise context.error(fault, SEE_THE_FORMS, row)
    return spreadsheets.with_leading_zeros(cells, context)


def _counts(cells: Sequence[Cell], delimiter: str, context: ReadContext) -> list[int]:
    # Where commas part the cells, the decimal mark is a point.
    separators = " '’" + "," * (delimiter == ",")
    if any(_SMALL_COUNT.fullmatch(cell.text) for cell in cells):
        separators += ",."  # One count has no decimals, so none has.
    numbers = [spreadsheets.count_in(cell, separators, context) for cell in cells]
    if sum(numbers) == 1 and not all(cell.text.isdigit() for cell in cells):
        raise context.error(NO_SHOT_COUNT, GIVE_COUNTS)
    return numbers
