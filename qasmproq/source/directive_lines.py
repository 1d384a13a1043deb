"""Telling our directives, even misspelt ones, from other tools' pragmas and annotations."""

import difflib
import re
import unicodedata
from functools import lru_cache

from qasmproq.source.lexicon import COMMENT
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA

_MARKER = re.compile(r"#\s*(?i:pragma)|(?i:pragma)\b|#|@")
_WELL_FORMED_PRAGMA = re.compile(r"#?pragma[ \t]+\S")
_WELL_FORMED_ANNOTATION = re.compile(r"@[^\W\d]")
_COMMENT = re.compile(COMMENT)
_LETTERS = re.compile(r"[^\W_]+")
# From here on it is a string, or a directive that strayed into this line.
_LATER_LINE = re.compile(r"""[#@"]|\bpragma\b""")
_VERBS = ("assert", "let", "expect", "contract")
_NAMESPACES = ("proq", "qasmproq")
# What follows each verb, for a directive whose `proq` was left out.
_KET = r"\|[01+\-rl ]+[>⟩]"
_WITHOUT_NAMESPACE = re.compile(
    rf"\W*(?:assert\b.*(?:\bin\b|∈|{_KET})|expect\b.*(?:uniform|correlated|independent)|let\b.*{_KET}"
    r"|contract\b.*\b(?:equals|takes)\b)"
)
# Cyrillic and Greek letters that pass for those of `proq` and the verbs.
_LOOK_ALIKES = str.maketrans("рρгоοԛаαѕесхт", "pprooqaasecxt")
# The head of a directive lies well within this many characters.
_REACH = 1000


def classify_line(line: str) -> str | None:
    """DIRECTIVE, PRAGMA or ANNOTATION for a line that starts like one, or None if it is none."""
    marker = _MARKER.match(line)
    if marker and _looks_like_ours(_as_read(line[marker.end() :])):
        return DIRECTIVE
    if _WELL_FORMED_PRAGMA.match(line):
        return PRAGMA
    return ANNOTATION if _WELL_FORMED_ANNOTATION.match(line) else None


def _as_read(text: str) -> str:
    """What a person sees: no comments, invisible characters, fonts or letter case."""
    text = _COMMENT.sub(" ", text.lstrip()[:_REACH])
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Cf", "Mn"))
    return text.lower().translate(_LOOK_ALIKES)


def _looks_like_ours(text: str) -> bool:
    """Errs towards yes: a near miss gets an error, where passing it on would drop an assertion."""
    words = _LETTERS.findall(text)
    first, second, *_ = [*words, "", ""]
    if first in _NAMESPACES or _WITHOUT_NAMESPACE.match(text):
        return True
    if second == "proq" and (first in _VERBS or _resembles(first, "pragma")):
        return True
    if first.startswith("proq") and _resembles(first.removeprefix("proq"), *_VERBS):
        return True
    if _resembles(first, *_NAMESPACES) and (_resembles(second, *_VERBS) or re.search(_KET, text)):
        return True
    # The namespace may be cut in pieces, as in `pro q` or `qasm-proq`.
    words = _LETTERS.findall(_LATER_LINE.split(text)[0])
    heads = ("".join(words[:end]) for end, word in enumerate(words[:6]) if word in _VERBS)
    return any("proq" in head or _resembles(head, *_NAMESPACES) for head in heads)


@lru_cache(maxsize=1024)
def _resembles(word: str, *known: str) -> bool:
    return any(difflib.SequenceMatcher(None, word[:20], other).ratio() >= 0.65 for other in known)
