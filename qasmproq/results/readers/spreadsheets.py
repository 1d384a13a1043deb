"""Undoing what a spreadsheet does to the cells of a table, where that can be done for certain."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from qasmproq.diagnostics import Span
from qasmproq.results.readers.context import ReadContext, shown
from qasmproq.results.readers.counts import GIVE_COUNTS
from qasmproq.results.readers.limits import MAX_SHOTS

SCIENTIFIC = re.compile(r"([0-9](?:[.,][0-9]{1,30})?)[eE]\+?([0-9]{1,3})")
ERROR_VALUE = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")
BITS_AS_NUMBER = re.compile("0|1[01]*")
KEEP_AS_TEXT = "use the file as Python wrote it, or import that column into the sheet as text"

# A spreadsheet keeps this many digits of a number, and turns the rest into zeros.
_KEPT_DIGITS = 15

_TEXT_MARKS = re.compile(r"""="(.*)"|'(.*?)'?|"(.*)\"""")
_PLAIN_COUNT = re.compile(r"\+?(0|[1-9][0-9]{0,15})([.,](?:0{1,2}|0{4,}))?")
_GROUPED_COUNT = re.compile(r"([1-9][0-9]{0,2}([.,' ’])[0-9]{3}(?:\2[0-9]{3}){0,4})(?:[.,]00?)?")
_PROBABILITY = re.compile(r"[01]?[.,]\d+|[\d.,]+(?: ?%|[eE]-\d+)")


class Cell(NamedTuple):
    text: str
    row: Span


def unmarked(text: str) -> str:
    """Without padding, or the marks that tell a spreadsheet to keep a cell as text."""
    text = " ".join(text.split())
    marked = _TEXT_MARKS.fullmatch(text)
    return "".join(marked.groups("")).strip() if marked else text


def with_leading_zeros(cells: Sequence[Cell], context: ReadContext) -> list[str]:
    """The outcomes, at the program's width if they have been through a sheet as numbers."""
    outcomes = [cell.text for cell in cells]
    short = next((cell for cell in cells if len(cell.text) < context.width), None)
    if not short or not all(map(BITS_AS_NUMBER.fullmatch, outcomes)):
        return outcomes
    lengths = set(map(len, outcomes))
    if max(lengths) > context.width:
        return outcomes
    # No SDK gives outcomes of different lengths, so those are the sign of a spreadsheet.
    if len(lengths) == 1:
        message = (
            f"{shown(short.text)} does not have the program's {context.width} bits: a"
            " spreadsheet has dropped its leading zeros, or these are another program's results"
        )
        raise context.error(message, KEEP_AS_TEXT, short.row)
    if long := next((cell for cell in cells if len(cell.text) > _KEPT_DIGITS), None):
        message = f"a spreadsheet keeps {_KEPT_DIGITS} digits, so this outcome may have lost bits"
        raise context.error(message, KEEP_AS_TEXT, long.row)
    context.allow_outcomes(len(set(outcomes)))
    message = f"leading zeros are missing, as after a spreadsheet; padded to {context.width} bits"
    context.diagnostics.warn(short.row, message, KEEP_AS_TEXT)
    padded = {outcome: outcome.zfill(context.width) for outcome in set(outcomes)}
    return [padded[outcome] for outcome in outcomes]


def count_in(cell: Cell, separators: str, context: ReadContext) -> int:
    """`separators` are the marks that can only part thousands in this table."""
    text = cell.text
    if (count := _ungrouped(text)) is not None and count <= MAX_SHOTS:
        return count
    grouped = _GROUPED_COUNT.fullmatch(text)
    if grouped and (grouped[2] in separators or grouped[1] != text or text.count(grouped[2]) > 1):
        return int(grouped[1].replace(grouped[2], ""))
    if grouped:
        message = f"{shown(text)} could have a decimal mark or a thousands separator"
        raise context.error(message, "write counts as plain whole numbers", cell.row)
    raise context.error(_fault_of(text), GIVE_COUNTS, cell.row)


def _ungrouped(text: str) -> int | None:
    if plain := _PLAIN_COUNT.fullmatch(text):
        return int(plain[1])
    if scientific := SCIENTIFIC.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        has_every_digit = len(number.as_tuple().digits) > int(scientific[2])
        return int(number) if has_every_digit and number == int(number) else None
    return None


def _fault_of(count: str) -> str:
    if not count:
        return "this outcome has no count"
    if _PROBABILITY.fullmatch(count):
        return f"{shown(count)} is a probability with no shot count"
    if count.startswith("-"):
        return f"the count {shown(count)} is negative"
    if SCIENTIFIC.fullmatch(count):
        return f"the count {shown(count)} does not give a whole number to its last digit"
    return f"the count {shown(count)} is not a whole number up to {MAX_SHOTS:.0e}"
