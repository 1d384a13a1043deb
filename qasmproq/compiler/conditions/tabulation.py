"""The value of an expression in every basis state of a few qubits, by the program's `evaluate`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmproq.diagnostics import Code, ProqError, error
from qasmproq.language.limits import MAX_TABULATED_OPERATIONS
from qasmproq.program.evaluation import evaluate
from qasmproq.program.nodes import Braced, Const, Expr, Range, Ref, symbols_in
from qasmproq.program.symbols import Symbol
from qasmproq.program.typed_nodes import rewritten
from qasmproq.program.types import Type
from qasmproq.program.values import Unknown, Value, Word

Positions = Mapping[Symbol, Sequence[int]]


@dataclass(frozen=True)
class Column:
    """In basis state i the value is `values[codes[i]]`. None is for `1 / 0` and the like."""

    codes: NDArray[np.intp]
    values: Sequence[Value | None]

    def spread(self, truths: Iterable[int]) -> NDArray[np.bool_]:
        """From one truth for each of `values` to one for each basis state."""
        return np.fromiter(truths, np.bool_)[self.codes]


def qubits_of(expr: Expr, positions: Positions) -> tuple[int, ...]:
    return tuple(sorted({qubit for symbol in symbols_in(expr) for qubit in positions[symbol]}))


def tabulated(expr: Expr, positions: Positions) -> Column:
    """On `qubits_of(expr)`, the first of them most significant.

    Each operation is worked out once for each distinct choice of its operands' values.
    """
    qubits = qubits_of(expr, positions)
    columns: dict[Symbol, Column] = {}
    operations = 0

    def worked_out(part: Expr) -> Expr:
        nonlocal operations
        if isinstance(part, Const | Range | Braced):
            return part
        if isinstance(part, Ref):
            column = _register(positions[part.symbol], qubits)
        else:
            operands = {symbol: columns.pop(symbol) for symbol in symbols_in(part)}
            examples, codes = _distinct_rows(list(operands.values()))
            operations += len(examples)
            if operations > MAX_TABULATED_OPERATIONS:
                raise _too_long()
            column = _applied(part, operands, examples, codes)
        columns[symbol := Symbol("", "variable", type=part.type)] = column
        return Ref(symbol, type=part.type)

    rewritten(expr, after=worked_out)
    [column] = columns.values()
    return column


def _register(members: Sequence[int], qubits: Sequence[int]) -> Column:
    states = np.arange(1 << len(qubits))
    shifts = [len(qubits) - 1 - qubits.index(member) for member in members]
    distinct = sum(1 << shift for shift in set(shifts))
    examples, codes = np.unique(states & distinct, return_inverse=True)
    patterns = sum(
        (examples.astype(object) >> shift & 1) << digit for digit, shift in enumerate(shifts)
    )
    kind = Type("uint", len(members))
    return Column(codes, [Word(kind, pattern) for pattern in np.asarray(patterns).tolist()])


def _distinct_rows(columns: Sequence[Column]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """One basis state for each choice of values, and for every state the number of its choice."""
    codes = np.zeros_like(columns[0].codes)
    for column in columns:
        keys = codes * len(column.values) + column.codes
        _, examples, codes = np.unique(keys, return_index=True, return_inverse=True)
    return examples, codes


def _applied(
    part: Expr,
    operands: Mapping[Symbol, Column],
    examples: NDArray[np.intp],
    codes: NDArray[np.intp],
) -> Column:
    rows = zip(
        *([c.values[code] for code in c.codes[examples].tolist()] for c in operands.values()),
        strict=True,
    )
    # With its type, since 1, 1.0 and true are equal but do not behave alike.
    numbering: dict[tuple[type, Value | None], int] = {}
    results = []
    for row in rows:
        try:
            value = evaluate(
                part, {s: v for s, v in zip(operands, row, strict=True) if v is not None}
            )
        except (ProqError, Unknown):
            value = None
        results.append(numbering.setdefault((type(value), value), len(numbering)))
    return Column(np.array(results)[codes], [value for _, value in numbering])


def _too_long() -> ProqError:
    message = (
        "the truth table of this condition takes more operations than the limit of "
        f"{MAX_TABULATED_OPERATIONS:,}"
    )
    return error(None, message, "shorten it, or assert on fewer qubits", Code.TOO_WIDE)
