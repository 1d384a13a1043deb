"""Names for what the compiler adds, kept apart from the program's own."""

import re

from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.program.program import Program
from qasmproq.source.lexicon import COMMENT, STRING

_RESERVED_WORD = re.compile(rf"{COMMENT}|{STRING}|\b(proq(?:ran|stop)?_\w+)")
_MAY_CLASH = re.compile(r"proq(?:ran|stop)?_")


class Names:
    def __init__(self, program: Program, diagnostics: Diagnostics) -> None:
        self._diagnostics = diagnostics
        self._ours: set[str] = set()
        self._theirs: dict[str, Span] = {}
        for file in program.files:
            for word in _RESERVED_WORD.finditer(file.text) if _MAY_CLASH.search(file.text) else ():
                if word[1]:
                    self._theirs.setdefault(word[1], Span(file, *word.span()))

    def fresh(self, wanted: str, place: Span | None = None) -> str:
        """`wanted` in ASCII, which every toolchain takes, and numbered if the name is in use."""
        stem = "".join(c if c.isascii() else f"u{ord(c):04x}" for c in wanted)
        name, number = stem, 1
        while name in self._theirs or name in self._ours:
            number += 1
            name = f"{stem}_{number}"
        if stem in self._theirs or (name != stem and place):
            message = f"the name `{stem}` is in use, so the compiler adds `{name}` instead"
            self._diagnostics.warn(self._theirs.get(stem, place), message)
        self._ours.add(name)
        return name
