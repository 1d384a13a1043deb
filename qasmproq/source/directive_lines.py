"""Telling our directives, even misspelt ones, from other tools' pragmas and annotations."""

import difflib
import re

from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA

_MARKER = re.compile(r"#\s*(?i:pragma)|(?i:pragma)\b|#|@")
_WELL_FORMED_PRAGMA = re.compile(r"#?pragma[ \t]+\S")
_WELL_FORMED_ANNOTATION = re.compile(r"@[^\W\d]")
_LETTERS = re.compile(r"[^\W_]+")
_VERBS = ("assert", "let", "expect")


def classify_line(line: str) -> str | None:
    """DIRECTIVE, PRAGMA or ANNOTATION for a line that starts like one, or None if it is none."""
    marker = _MARKER.match(line)
    if marker and _looks_like_ours(_LETTERS.findall(line[marker.end() :][:80].lower())):
        return DIRECTIVE
    if _WELL_FORMED_PRAGMA.match(line):
        return PRAGMA
    return ANNOTATION if _WELL_FORMED_ANNOTATION.match(line) else None


def _looks_like_ours(words: list[str]) -> bool:
    """Errs towards yes: a near miss gets an error, where passing it on would drop an assertion."""
    first, second, *_ = [*words, "", ""]
    if first in ("proq", "qasmproq", *(f"proq{verb}" for verb in _VERBS)):
        return True
    if second == "proq" and _resembles(first, "pragma"):
        return True
    if first == "assert":
        return "in" in words
    return _resembles(first, "proq") and any(_resembles(second, verb) for verb in _VERBS)


def _resembles(word: str, known: str) -> bool:
    return difflib.SequenceMatcher(None, word, known).ratio() >= 0.65
