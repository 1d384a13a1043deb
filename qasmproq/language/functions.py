"""The built-in functions of the language."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

import numpy as np

from qasmproq.diagnostics import Diagnostics, Span, did_you_mean, error
from qasmproq.language import arithmetic
from qasmproq.language.array_files import read_array, read_text
from qasmproq.language.array_text import matrix_of
from qasmproq.language.environment import Environment
from qasmproq.language.pauli_strings import lines_of, stabilized_subspace
from qasmproq.language.syntax import Array, Expression, FunctionCall, Text
from qasmproq.language.tokens import quoted
from qasmproq.language.values import (
    Space,
    Value,
    as_count,
    as_number,
    as_space,
    count_qubits,
    require_equal_widths,
    require_width,
)
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.product_sums import operations
from qasmproq.passes.subspace import lattice, matrices, vectors, weights
from qasmproq.passes.subspace.rank import Doubt


class Evaluator(Protocol):
    """What a function needs of the evaluator."""

    @property
    def environment(self) -> Environment: ...

    @property
    def diagnostics(self) -> Diagnostics: ...

    def value(self, expression: Expression) -> Value: ...

    def doubt(self, span: Span) -> Doubt: ...


def call_function(call: FunctionCall, evaluator: Evaluator) -> Value:
    word = call.function.word.lower()
    if word in _BUILDERS:
        return _BUILDERS[word](call, evaluator)
    if word in arithmetic.FUNCTIONS:
        argument = _sole_argument(call, "0.5")
        number = as_number(evaluator.value(argument), argument.span)
        return arithmetic.calculate(call.span, arithmetic.FUNCTIONS[word], number)
    hint = did_you_mean(word, FUNCTION_NAMES) or "to multiply by a bracket, put `*` before it"
    raise error(call.function.span, f"unknown function {quoted(call.function.word)}", hint)


def _state(call: FunctionCall, evaluator: Evaluator) -> Value:
    argument = _sole_argument(call, "[0.6, 0.8]")
    array = _array(argument, evaluator)
    if array.ndim == 2 and min(array.shape) > 1:
        message = f"expected a vector, but this is a {array.shape[0]} × {array.shape[1]} matrix"
        hint = "write a complex amplitude as `0.5+0.5j`; for a matrix use `span` or `support`"
        raise error(argument.span, message, hint)
    return vectors.from_amplitudes(array.ravel())


def _span(call: FunctionCall, evaluator: Evaluator) -> Value:
    if not call.arguments:
        raise error(call.span, "`span` needs at least one vector", "write `span(|00>, |11>)`")
    doubt = evaluator.doubt(call.span)
    spaces = []
    for argument in call.arguments:
        if isinstance(argument, Array | Text):
            array = _array(argument, evaluator)
            is_matrix = array.ndim == 2 and array.shape[1] > 1
            spaces.append(
                Space(matrices.row_span(array if is_matrix else array.reshape(1, -1), doubt))
            )
        else:
            spaces.append(as_space(evaluator.value(argument), argument.span))
    spans = [argument.span for argument in call.arguments]
    hint = "every vector of a span needs the same number of qubits"
    require_equal_widths([space.width for space in spaces], spans, hint)
    subspace = operations.union([space.subspace for space in spaces], doubt)
    return Space(subspace, any(space.applied for space in spaces))


def _stabilizers(call: FunctionCall, evaluator: Evaluator) -> Value:
    match call.arguments:
        case [Text() as file]:
            strings = lines_of(read_text(_path(file, evaluator), file.value, file.span))
        case [Array(items=items)] | items:
            strings = [item.span for item in items]
    if not strings:
        raise error(call.span, "there are no stabilizers here", "write `stabilizers(XX, ZZ)`")
    return Space(stabilized_subspace(strings, call.span))


def _projector(call: FunctionCall, evaluator: Evaluator) -> Value:
    return Space(matrices.projector_range(_matrix(call, evaluator)))


def _support(call: FunctionCall, evaluator: Evaluator) -> Value:
    return Space(matrices.support(_matrix(call, evaluator), evaluator.doubt(call.span)))


def _any(call: FunctionCall, evaluator: Evaluator) -> Value:
    width = _width(call, evaluator, least=0)
    return Space(lattice.everything(width)) if width else complex(1)


_BUILDERS: dict[str, Callable[[FunctionCall, Evaluator], Value]] = {
    "ghz": lambda call, evaluator: vectors.ghz(_width(call, evaluator, least=1)),
    "w": lambda call, evaluator: vectors.w(_width(call, evaluator, least=1)),
    "dicke": lambda call, evaluator: weights.dicke(*_width_and_ones(call, evaluator)),
    "weight": lambda call, evaluator: Space(weights.weight(*_width_and_ones(call, evaluator))),
    "any": _any,
    "state": _state,
    "span": _span,
    "stabilizers": _stabilizers,
    "projector": _projector,
    "support": _support,
}

FUNCTION_NAMES = (*_BUILDERS, "apply", *arithmetic.FUNCTIONS)


def _sole_argument(call: FunctionCall, example: str) -> Expression:
    if len(call.arguments) != 1:
        word = call.function.word
        message = f"`{word}` takes one argument, not {len(call.arguments)}"
        raise error(call.span, message, f"write it like `{word}({example})`")
    return call.arguments[0]


def _width(call: FunctionCall, evaluator: Evaluator, least: int) -> int:
    argument = _sole_argument(call, "3")
    return require_width(as_count(evaluator.value(argument), argument.span, least), call.span)


def _width_and_ones(call: FunctionCall, evaluator: Evaluator) -> tuple[int, int]:
    word = call.function.word
    hint = f"`{word}(4, 2)` is on 4 qubits, of which 2 are 1"
    if len(call.arguments) != 2:
        raise error(call.span, f"`{word}` takes two arguments, not {len(call.arguments)}", hint)
    first, second = call.arguments
    width = require_width(as_count(evaluator.value(first), first.span, least=1), call.span)
    ones = as_count(evaluator.value(second), second.span, least=0)
    if ones > width:
        raise error(second.span, f"this is more ones than fit on {count_qubits(width)}", hint)
    return width, ones


def _matrix(call: FunctionCall, evaluator: Evaluator) -> Matrix:
    argument = _sole_argument(call, "[[1, 0], [0, 0]]")
    array = _array(argument, evaluator)
    if array.ndim != 2:
        raise error(argument.span, "expected a matrix, but this has no rows", "a vector is `state`")
    return array


def _array(argument: Expression, evaluator: Evaluator) -> Matrix:
    if isinstance(argument, Text):
        path = _path(argument, evaluator)
        return read_array(path, argument.value, argument.span, evaluator.diagnostics)
    if not isinstance(argument, Array):
        hint = 'write `[0.6, 0.8]`, `[[1, 0], [0, 0]]` or `"psi.npy"`'
        raise error(argument.span, "expected an array, or a file name in quotes", hint)
    rows = [item for item in argument.items if isinstance(item, Array)]
    if rows and len(rows) == len(argument.items):
        return matrix_of([_entries(row, evaluator) for row in rows], [row.span for row in rows])
    return np.array(_entries(argument, evaluator), dtype=np.complex128)


def _entries(row: Array, evaluator: Evaluator) -> list[complex]:
    return [as_number(evaluator.value(item), item.span) for item in row.items]


def _path(name: Text, evaluator: Evaluator) -> Path:
    if not name.value or "\0" in name.value:
        raise error(name.span, "this is not a file name")
    path = name.span.file.folder / name.value
    try:
        regular = path.is_file()
    except OSError as failure:
        reason = (failure.strerror or str(failure)).lower()
        raise error(name.span, f"cannot read {name.value}: {reason}") from None
    # A pipe or a device would never end.
    if not regular:
        hint = "files are looked for relative to the source file"
        raise error(name.span, f"cannot read {name.value}: no such file", hint)
    evaluator.environment.depends_on(path)
    return path
