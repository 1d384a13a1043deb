"""`--set-file`: a JSON object from names to values, or a list of them with one for each trial."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.source.lenient_json import strict_json
from qasmproq.sweeps.assignments import Assignment

_FORM = 'write {"theta": 0.5, "n": 2}, or a list of such objects for several trials'
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[][{}]|[^][{}",:\s]++')


@dataclass(frozen=True)
class Entry:
    """`span` is its opening brace."""

    span: Span | None
    assignments: list[Assignment]


def read_values(file: SourceFile) -> list[Entry]:
    """`json` judges the syntax, but keeps neither places nor the digits of a number."""
    text = strict_json(file.text)
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as failure:
        place = Span(file, failure.pos, min(failure.pos + 1, len(text)))
        reason = failure.msg.lower().removesuffix(" at")
        raise error(place, f"this is not valid JSON: {reason}", _FORM) from None
    except RecursionError:
        raise error(Span(file, 0, 1), "this is nested too deeply to be values", _FORM) from None
    tokens = (Span(file, *token.span()) for token in _TOKEN.finditer(text))
    first = next(tokens)
    if first.text != "[":
        return [_entry(first, tokens)]
    entries = [_entry(opening, tokens) for opening in tokens if opening.text != "]"]
    if not entries:
        raise error(first, "this list has no trial", _FORM)
    return entries


def _entry(opening: Span, tokens: Iterator[Span]) -> Entry:
    if opening.text != "{":
        raise error(opening, "expected an object that names the inputs", _FORM)
    assignments: dict[str, Assignment] = {}
    while (key := next(tokens)).text != "}":
        name = json.loads(key.text).strip()
        if name in assignments:
            raise error(key, "this input is given twice", "keep one of its values")
        text, last = _value(tokens)
        assignments[name] = Assignment(name, text, key.through(last))
    return Entry(opening, list(assignments.values()))


def _value(tokens: Iterator[Span]) -> tuple[str, Span]:
    """As `--set` would take it, and its last token."""
    text, depth = "", 0
    while True:
        token = next(tokens)
        if token.text in ("{", "null"):
            hint = 'give a number, true or false, a list, or a string such as "pi/2"'
            raise error(token, "this is no value for an input", hint)
        if text and not text.endswith("[") and token.text != "]":
            text += ", "
        is_string = token.text.startswith('"')
        # A table's integers are often saved as 3.0.
        text += json.loads(token.text).strip() if is_string else re.sub(r"\.0+$", "", token.text)
        depth += (token.text == "[") - (token.text == "]")
        if not depth:
            return text, token
