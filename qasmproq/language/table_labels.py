"""Headers and index columns whose labels are numbers, and so would pass for amplitudes."""

import re
from collections.abc import Sequence

from qasmproq.diagnostics import Diagnostics, Span, error

SAVE_WITHOUT_LABELS = "in pandas, save with `to_csv(path, header=False, index=False)`"

_WHOLE = re.compile("-?[0-9]+")
_FRACTIONAL = re.compile("[.eE]")


def check_labels(
    rows: Sequence[Sequence[str]], lines: Sequence[Span], diagnostics: Diagnostics
) -> None:
    """An error where the cells are very likely labels, and a warning where they may well be."""
    if len(rows) < 2:
        return
    top, body = rows[0], rows[1:]
    if _has_header(top, body):
        message = "this row looks like a header that labels the columns"
    elif _has_index(rows):
        message = "the first column looks like an index: a header that labels each row"
    else:
        if _may_be_header(top, body):
            _warn(lines[0], diagnostics)
        return
    # `0,1` above `1,0` is as likely a matrix as a table.
    if [len(row) for row in rows] == [2, 2] and all(map(_WHOLE.fullmatch, [*top, *body[0]])):
        _warn(lines[0], diagnostics)
        return
    hint = f"remove it; {SAVE_WITHOUT_LABELS}. If these are amplitudes, write `0.0` for `0`"
    raise error(lines[0], message, hint)


def are_labels(cells: Sequence[str]) -> bool:
    """Whether they count from 0, or name every basis state in any order."""
    if all(cell == str(position) for position, cell in enumerate(cells)):
        return True
    qubits = (len(cells) - 1).bit_length()
    return qubits > 1 and sorted(cells) == [f"{state:0{qubits}b}" for state in range(len(cells))]


def _has_header(top: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    # Above an index column, the corner is empty or left out.
    if len(top) > 1 and not top[0]:
        return bool(body[0][0]) and all(map(_WHOLE.fullmatch, top[1:]))
    if len(top) > 1:
        return are_labels(top)
    if not are_labels(top):
        return False
    # A lone `0` is an amplitude, unless the column is one too long for a state with it.
    if all(len(row) == 1 for row in body):
        return len(body) > 1 and len(body).bit_count() == 1
    return len(body) > 1 and are_labels([row[0] for row in body])


def _has_index(rows: Sequence[Sequence[str]]) -> bool:
    """Beside an index, a row is as long as a state."""
    return (len(rows[0]) - 1).bit_count() == 1 and are_labels([row[0] for row in rows])


def _may_be_header(top: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """A program writes all amplitudes alike, so different whole numbers above them stand out."""
    if not (len(set(top)) == len(top) > 1 and all(map(_WHOLE.fullmatch, top))):
        return False
    are_fractional = (_FRACTIONAL.search(cell) for row in body for cell in row)
    counts_from_one = are_labels(["0", *top])
    return any(are_fractional) if counts_from_one else all(are_fractional)


def _warn(line: Span, diagnostics: Diagnostics) -> None:
    hint = f"if they are amplitudes, write them with a decimal point; {SAVE_WITHOUT_LABELS}"
    diagnostics.warn(line, "these numbers are read as amplitudes, but could be a header", hint)
