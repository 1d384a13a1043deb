"""JSON, or what Python prints, as plain lists, dicts with string keys, strings and numbers."""

import ast
import json
import re
import warnings
from collections.abc import Iterable
from typing import Any

from qasmproq.diagnostics import ProqError, SourceFile, Span, error
from qasmproq.results.readers.context import shown
from qasmproq.results.readers.limits import MAX_PRINTED_LENGTH, MAX_ROWS, MAX_VALUES, check_size
from qasmproq.source.lenient_json import strict_json

_MAX_INTEGER_BITS = 1024

# What pasting leaves around results: comment lines, or the fence of a block of code.
_PREAMBLE = re.compile(r"(?:\s*+(?:(?:#|//|```)[^\r\n]*+|/\*(?s:.*?)\*/))*+")
# Lines of words above a value. A table's header is followed by no such bracket.
_TITLE = re.compile(
    r"""(?:\s*+[^\W\d][^\r\n\[{]*+[\r\n])++(?=\s*+(?:\{|Counter\(|\[\s*+["'\[{]))"""
)
_START = re.compile(r"\s*(?:[\[{]|\((?![\d\s,]*\)[ \t]*[;:,\t])|(?:Counter|array)\()")
_FILLED_LINE = re.compile(r"\S[^\r\n]*")
_LOOKS_LIKE_JSON = re.compile(r'[\s\[{]*(?:"|$)')
_WRAPPER = re.compile(r"Counter|array|u?int\d*|float\d*|str_")
_QDK_RESULTS = ("Zero", "One", "Loss")
_SAVE_AS_JSON = "save the results with `json.dump`"


class _DuplicateKey(Exception):
    pass


def is_document(text: str) -> bool:
    return bool(_START.match(text, _body_start(text)))


def _body_start(text: str) -> int:
    preamble = _PREAMBLE.match(text)
    start = preamble.end() if preamble else 0
    title = _TITLE.match(text, start)
    return title.end() if title and text.rstrip().endswith(tuple("}])`")) else start


def read_document(file: SourceFile) -> Any:
    """A file with a value on each line gives the list of those values."""
    check_size(file, ",[{", MAX_VALUES)
    start, end = _body_start(file.text), len(file.text.rstrip().removesuffix("```"))
    try:
        return parse(Span(file, start, end))
    except ProqError:
        lines = (Span(file, *line.span()) for line in _FILLED_LINE.finditer(file.text, start, end))
        first, second = next(lines), next(lines, None)
        if second is None or not _stands_alone(first):
            raise
    check_size(file, "", MAX_ROWS)
    values: dict[str, Any] = {}
    return [
        values[line.text] if line.text in values else values.setdefault(line.text, parse(line))
        for line in (first, second, *lines)
    ]


def _stands_alone(line: Span) -> bool:
    return sum(map(line.text.count, "([{")) == sum(map(line.text.count, ")]}"))


def parse(span: Span) -> Any:
    try:
        try:
            return _parse_json(span.text)
        except json.JSONDecodeError as failure:
            return _parse_printed(span, failure)
    except _DuplicateKey as duplicate:
        raise _duplicate_error(span, *duplicate.args) from None
    except (MemoryError, RecursionError):
        raise error(span, "this is nested too deeply to be results") from None
    except ValueError:
        raise error(span, "this holds a number that is too long to be a count") from None


def spelt_value(text: str) -> Any:
    """What a key such as `([0, 1], [1])` spells, or None."""
    try:
        return parse(Span.of_text(text))
    except ProqError:
        return None


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_dictionary)
    except json.JSONDecodeError:
        return json.loads(strict_json(text), object_pairs_hook=_dictionary)


def _parse_printed(span: Span, as_json: json.JSONDecodeError) -> Any:
    start = span.start + as_json.pos
    place = Span(span.file, start, min(start + 1, span.end))
    is_json = _LOOKS_LIKE_JSON.match(span.text)
    invalid = error(place, f"this is not valid JSON: {as_json.msg.lower().removesuffix(' at')}")
    if len(span.file.text) > MAX_PRINTED_LENGTH:
        message = f"printed Python values are read only up to {MAX_PRINTED_LENGTH:,} characters"
        raise invalid if is_json else error(span, message, _SAVE_AS_JSON)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _value(ast.parse(span.text.strip(), mode="eval").body)
    except (SyntaxError, ValueError) as failure:
        message = f"this is neither JSON nor a plain Python value: {failure.args[0]}"
        raise invalid if is_json else error(span, message, _SAVE_AS_JSON) from None


def _value(node: ast.expr | None) -> Any:
    """Like `ast.literal_eval`, which knows no `Counter(...)`, `np.uint8(1)` or `One`."""
    match node:
        case ast.Constant(int(number)) if number.bit_length() > _MAX_INTEGER_BITS:
            raise ValueError("a number is too long")
        case ast.Constant(str() | int() | float() | None as constant):
            return constant
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float()) as operand):
            return -_value(operand)
        case ast.Name(name) if name in _QDK_RESULTS:
            return name
        case ast.List(items) | ast.Tuple(items):
            return [_value(item) for item in items]
        case ast.Dict(keys, values):
            return _dictionary(zip(map(_key, keys), map(_value, values), strict=True))
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), arguments) if (
            _WRAPPER.fullmatch(name) and len(arguments) < 2
        ):
            return _value(arguments[0]) if arguments else {}
        case ast.Constant(complex()) | ast.BinOp(right=ast.Constant(complex())):
            return None  # QDK returns every variable, and only bits matter here.
        case ast.Constant(constant) if constant is Ellipsis:
            raise ValueError("`...` stands where values were left out")
    raise ValueError("it holds an object or an expression")


def _key(node: ast.expr | None) -> str:
    key = _value(node)
    if isinstance(key, int | float):
        raise ValueError(f"the key {key} is a number, not a string of bits")
    return key if isinstance(key, str) else json.dumps(key)


def _dictionary(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise _DuplicateKey(key)
        found[key] = value
    return found


def _duplicate_error(span: Span, key: str) -> ProqError:
    place = span
    for spelt in (f'"{key}"', f"'{key}'"):
        if span.text.count(spelt) == 2:
            start = span.start + span.text.rindex(spelt)
            place = Span(span.file, start, start + len(spelt))
    return error(place, f"the key {shown(key)} is given twice", "keep one, or add their counts up")
