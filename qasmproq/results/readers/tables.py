"""Outcomes and their counts as CSV, or one shot on each line, perhaps saved by a spreadsheet."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qasmproq.diagnostics import Span
from qasmproq.results.readers.counts import GIVE_COUNTS, MAX_SHOTS, check_total
from qasmproq.results.readers.reading import BITS, Reading, shown

_DELIMITERS = ",;\t:"
_LINES_SAMPLED = 50
# A spreadsheet keeps this many digits of a number, and turns the rest into zeros.
_SPREADSHEET_DIGITS = 15

_OUTCOME = re.compile(r"[01][01 ]*|0[xX][0-9a-fA-F]+|[(\[].*[)\]]")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+?\d+")
_NUMBER = re.compile(r"[-+]?\d[\d.,' ’]*%?")
_TEXT_MARKS = re.compile(r"""="(.*)"|'(.*?)'?|"(.*)\"""")
_PLAIN_COUNT = re.compile(r"\+?(0|[1-9][0-9]{0,15})([.,](?:0{1,2}|0{4,}))?")
_GROUPED_COUNT = re.compile(r"([1-9][0-9]{0,2}([.,' ’])[0-9]{3}(?:\2[0-9]{3}){0,4})(?:[.,]00?)?")
_OUTCOME_TITLE = re.compile(r"(?i)(outcome|bit[ _]?string|bit|state|key|result|measurement)s?")
_COUNT_TITLE = re.compile(r"(?i)(count|shot|occurrence)s?|frequency")
_SHARE_TITLE = re.compile(r"(?i)prob|percent|%")
_KEEP_AS_TEXT = "use the file as Python wrote it, or import that column into the sheet as text"


@dataclass(frozen=True)
class _Row:
    place: Span
    cells: Sequence[str]


def read_table(reading: Reading) -> Counter[str] | list[str]:
    """The counts of the outcomes, or with one column the list of shots."""
    lines = _filled_lines(reading)
    delimiter = max(_DELIMITERS, key=lambda d: _fit(lines[:_LINES_SAMPLED], d, reading))
    rows = [row for row in _rows(lines, delimiter, reading) if any(row.cells)]
    start = next((i for i, row in enumerate(rows) if _is_data(row)), None)
    if start is None:
        hint = "give JSON, or a table of outcomes and counts; docs/results-files.md lists the forms"
        raise reading.error("found no results in it", hint)
    header, rows = rows[start - 1] if start else None, rows[start:]
    columns = _columns(header, rows, reading)
    rows = [replace(row, cells=[_cell(row, column) for column in columns]) for row in rows]
    footer = rows.pop() if rows[-1].cells[0].lower() in ("total", "sum") else None
    outcomes = _outcomes(rows, reading)
    if len(columns) == 1:
        return outcomes
    # Where commas part the cells, the decimal mark is a point.
    separators = " '’" + "," * (delimiter == ",")
    if any(re.fullmatch("[1-9][0-9]{0,2}", row.cells[1]) for row in rows):
        separators += ",."  # One count has no decimals, so none has.
    counts: Counter[str] = Counter()
    for outcome, row in zip(outcomes, rows, strict=True):
        counts[outcome] += _count(row, separators, reading)
    if counts.total() == 1 and any(not row.cells[1].isdigit() for row in rows):
        raise reading.error("these are probabilities with no shot count", GIVE_COUNTS)
    check_total(counts.total(), footer and _count(footer, " '’,.", reading), reading)
    return counts


def _filled_lines(reading: Reading) -> list[Span]:
    lines = re.finditer(r"[^\r\n]+", reading.file.text)
    return [
        Span(reading.file, *line.span()) for line in lines if line[0].strip()[:1] not in ("", "#")
    ]


def _rows(lines: Sequence[Span], delimiter: str, reading: Reading) -> Iterator[_Row]:
    for line in lines:
        try:
            cells = next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise reading.error("this line is too long for a table", about=line) from None
        yield _Row(line, [_unmarked(cell) for cell in cells])


def _unmarked(cell: str) -> str:
    """Without padding, or the marks that tell a spreadsheet to keep it as text."""
    cell = " ".join(cell.split())
    marked = _TEXT_MARKS.fullmatch(cell)
    return "".join(marked.groups("")).strip() if marked else cell


def _fit(lines: Sequence[Span], delimiter: str, reading: Reading) -> int:
    rows = (row.cells for row in _rows(lines, delimiter, reading) if len(row.cells) > 1)
    return sum(
        any(_OUTCOME.fullmatch(cell) or _SCIENTIFIC.fullmatch(cell) for cell in cells)
        + all(_OUTCOME.fullmatch(cell) or _NUMBER.fullmatch(cell) for cell in cells if cell)
        for cells in rows
    )


def _is_data(row: _Row) -> bool:
    """A mistyped first row must count as data, or it would be passed over as a title."""
    if row.cells == ["", "0"]:  # The header of a pandas Series.
        return False
    first, *rest = filter(None, row.cells)
    if _OUTCOME.fullmatch(first) or _SCIENTIFIC.fullmatch(first) or _NUMBER.fullmatch(first):
        return True
    has_count = len(rest) == 1 and _NUMBER.fullmatch(rest[0])
    return bool(re.search("[01]", first) and (has_count or not re.search(r"[^\W\d]{2}", first)))


def _columns(header: _Row | None, rows: Sequence[_Row], reading: Reading) -> list[int]:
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
        raise reading.error(f"this table has {len(filled)} columns", hint, widest.place)
    if counts == filled[:1] and len(filled) == 2:
        return filled[::-1]
    if header and len(filled) == 2 and _SHARE_TITLE.search(_cell(header, filled[1])):
        raise reading.error("these are probabilities with no shot count", GIVE_COUNTS, header.place)
    return filled


def _cell(row: _Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _outcomes(rows: Sequence[_Row], reading: Reading) -> list[str]:
    for row in rows:
        outcome = row.cells[0]
        if _SCIENTIFIC.fullmatch(outcome):
            message = f"a spreadsheet has turned these bits into the number {shown(outcome)}"
            raise reading.error(message, _KEEP_AS_TEXT, row.place)
        if not _OUTCOME.fullmatch(outcome):
            fault = (
                f"{shown(outcome)} is not a string of bits" if outcome else "no outcome is given"
            )
            raise reading.error(fault, about=row.place)
    outcomes = [row.cells[0] for row in rows]
    short = next((row for row in rows if len(row.cells[0]) < reading.width), None)
    are_numbers = all(BITS.fullmatch(o) and (o == "0" or o[0] == "1") for o in outcomes)
    if not short or not are_numbers:
        return outcomes
    # Without one outcome of full width, these could as well be a smaller program's results.
    if max(map(len, outcomes)) != reading.width or reading.width > _SPREADSHEET_DIGITS:
        message = (
            f"{shown(short.cells[0])} does not have the program's {reading.width} bits: a"
            " spreadsheet has dropped its leading zeros, or these are another program's results"
        )
        raise reading.error(message, _KEEP_AS_TEXT, short.place)
    message = f"leading zeros are missing, as after a spreadsheet; padded to {reading.width} bits"
    reading.diagnostics.warn(short.place, message, _KEEP_AS_TEXT)
    return [outcome.zfill(reading.width) for outcome in outcomes]


def _count(row: _Row, separators: str, reading: Reading) -> int:
    """`separators` are the marks that can only part thousands in this table."""
    text = row.cells[1]
    plain, grouped = _PLAIN_COUNT.fullmatch(text), _GROUPED_COUNT.fullmatch(text)
    if plain and int(plain[1]) <= MAX_SHOTS:
        return int(plain[1])
    if grouped and (grouped[2] in separators or len(text) > len("123,456")):
        return int(grouped[1].replace(grouped[2], ""))
    if grouped:
        message = f"{shown(text)} could have a decimal mark or a thousands separator"
        raise reading.error(message, "write counts as plain whole numbers", row.place)
    if not text:
        fault = "this outcome has no count"
    elif re.fullmatch(r"[01]?[.,]\d+|[\d.,]+(?: ?%|[eE]-\d+)", text):
        fault = f"{shown(text)} is a probability with no shot count"
    elif text.startswith("-"):
        fault = f"the count {shown(text)} is negative"
    else:
        fault = f"the count {shown(text)} is not a whole number up to {MAX_SHOTS:.0e}"
    raise reading.error(fault, GIVE_COUNTS, row.place)
