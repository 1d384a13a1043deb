"""What text files of amplitudes and of stabilizers share: comments, and traces of their editors."""

import re

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.source.pasted_symbols import PLAIN_SYMBOLS

_OTHER_LINE_ENDS = str.maketrans(dict.fromkeys("\v\f\x1a\x85\u2028\u2029", "\n"))
# A comment, the fence of a pasted block of code, or the line that gives a sheet its separator.
_NOT_DATA = re.compile(r"(?:#|//|```|\A\"?sep=)[^\r\n]*")
_FAILED_CELL = re.compile(r"#(?:[A-ZÄÖÜ¿¡/0]{3,}[?!]|N/A\b)")


def data_text(file: SourceFile) -> str:
    """The text in plain symbols, with spaces in place of all that is no data. Offsets are kept."""

    def blank(comment: re.Match[str]) -> str:
        if failed := _FAILED_CELL.match(file.text, comment.start()):
            raise error(
                Span(file, *failed.span()),
                f"a spreadsheet wrote its error `{failed[0]}` in place of this value",
                "mend the cell; one such as `-ZZ` is taken for a formula unless formatted as text",
            )
        return " " * len(comment[0])

    return _NOT_DATA.sub(blank, file.text.translate(PLAIN_SYMBOLS | _OTHER_LINE_ENDS))
