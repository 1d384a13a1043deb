"""Messages on standard error, in colour where a person is looking."""

import os
import sys
from collections.abc import Iterable
from typing import TextIO

from qasmproq.diagnostics import Diagnostic

_COLOURS = {"error": "1;31", "warning": "1;35", "note": "1;36"}


def wants_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        text, label = str(diagnostic), f" {diagnostic.severity}:"
        if wants_colour(sys.stderr):
            text = text.replace(label, f"\x1b[{_COLOURS[diagnostic.severity]}m{label}\x1b[0m", 1)
        print(text, file=sys.stderr)
