"""The comments, code fences and trailing commas that people leave in JSON."""

import re

_STRING = r'"(?:[^"\\\r\n]|\\.)*+"?'
_COMMENT = re.compile(rf"{_STRING}|((?://|#|```)[^\r\n]*+|/\*.*?\*/)|/\*.*", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"{_STRING}|(,)(?=\s*+[\]}}])")


def strict_json(text: str) -> str:
    """`text` with spaces in their place, so that offsets are kept."""
    return _TRAILING_COMMA.sub(_blanked, _COMMENT.sub(_blanked, text))


def _blanked(match: re.Match[str]) -> str:
    """Strings, and a comment that is never closed, are matched only to be passed over."""
    return " " * len(match[1]) if match[1] else match[0]
