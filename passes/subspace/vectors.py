"""Vectors with their norm and phase, kept as tensor products for as long as possible."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qasmproq.diagnostics import error

from ..circuit import Matrix
from ..tolerances import RANK_CUTOFF
from .dense import MAX_DENSE_ENTRIES, too_large
from .forms import Dense, Dicke, Factor, Form, Sparse, Subspace
from .placement import assembled, covered, placed, restricted, side_by_side
from .rank import rescaled
from .rows import (
    MANY_STATES,
    Rows,
    change_of_basis,
    combined,
    dense_rows,
    fits,
    form_of,
    form_rows,
    nothing,
    require_fit,
    rows_of,
    state_count,
    subspace_of,
)

# Amplitudes that one sum may add up: about a second's work.
_MAX_SUMMED_ENTRIES = 16 * MAX_DENSE_ENTRIES

_SUPERPOSITIONS = {
    symbol: Dense(np.array([[1], [phase]], dtype=np.complex128) * math.sqrt(0.5))
    for symbol, phase in {"+": 1, "-": -1, "r": 1j, "l": -1j}.items()
}


@dataclass(frozen=True)
class Vector:
    """`coefficient` · 2^`exponent` times the product of the unit columns in `parts`.

    The exponent is kept apart because the norm of a long product is out of a float's range.
    """

    parts: Subspace
    coefficient: complex = 1
    exponent: int = 0

    @property
    def width(self) -> int:
        return self.parts.width


def ket(symbols: str) -> Vector:
    """The product ket of symbols from `01+-rl`."""
    factors = [
        Factor(
            tuple(range(*run.span())),
            _SUPERPOSITIONS.get(run[0]) or _uniform(len(run[0]), [int(run[0], 2)]),
        )
        for run in re.finditer("[01]+|.", symbols)
    ]
    return Vector(Subspace(len(symbols), tuple(factors)))


def ghz(width: int) -> Vector:
    return Vector(Subspace.of(_uniform(width, [0, (1 << width) - 1])))


def w(width: int) -> Vector:
    return one_apart(width, 0)


def one_apart(width: int, centre: int) -> Vector:
    """The equal sum of the basis states that differ from `centre` in one qubit."""
    states = sorted(centre ^ (1 << shift) for shift in range(width))
    return Vector(Subspace.of(_uniform(width, states)))


def from_amplitudes(amplitudes: Matrix) -> Vector:
    width = width_of_dimension(len(amplitudes))
    if not amplitudes.any():
        return _zero(width)
    column, exponent = rescaled(amplitudes.reshape(-1, 1))
    norm = float(np.linalg.norm(column))
    return Vector(Subspace.of(form_of(dense_rows(column / norm))), norm, exponent)


def width_of_dimension(dimension: int) -> int:
    if dimension < 2 or dimension.bit_count() != 1:
        raise error(
            None,
            f"a length of {dimension} fits no number of qubits",
            "n qubits have 2^n amplitudes: 2, 4, 8, ...",
        )
    return dimension.bit_length() - 1


def scaled(vector: Vector, number: complex) -> Vector:
    return Vector(vector.parts, *_product([(vector.coefficient, vector.exponent), (number, 0)]))


def tensor(vectors: Sequence[Vector]) -> Vector:
    scales = [(vector.coefficient, vector.exponent) for vector in vectors]
    return Vector(side_by_side(vector.parts for vector in vectors), *_product(scales))


Summation = Callable[[Sequence[Subspace], Sequence[complex]], Vector | None]


def add(terms: Sequence[Vector], compactly: Summation = lambda *_: None) -> Vector:
    """The sum of vectors of one width. Parts that all share are kept out: ab + ac = a(b + c).

    Before many amplitudes are written out, `compactly` is asked for the weighted sum of the rest.
    """
    width = terms[0].width
    if not (terms := [term for term in terms if term.coefficient]):
        return _zero(width)
    exponent = max(term.exponent for term in terms)
    weights = [_shifted(term.coefficient, term.exponent - exponent) for term in terms]
    shared, phases = _shared_parts(terms)
    weights = [weight * phase for weight, phase in zip(weights, phases, strict=True)]
    cancelled = RANK_CUTOFF * max(map(abs, weights))
    taken = set(covered(shared))
    if not (qubits := [qubit for qubit in range(width) if qubit not in taken]):
        total = sum(weights)
        return Vector(terms[0].parts, total, exponent) if abs(total) > cancelled else _zero(width)
    rests = [
        restricted((part for part in term.parts.factors if part.qubits[0] not in taken), qubits)
        for term in terms
    ]
    if sum(map(state_count, rests)) > MANY_STATES and (rest := compactly(rests, weights)):
        parts = assembled(width, shared + placed(rest.parts, qubits))
        is_left = abs(rest.coefficient) > cancelled
        return Vector(parts, rest.coefficient, exponent) if is_left else _zero(width)
    rows = _weighted_sum(rests, weights)
    if (norm := float(np.linalg.norm(rows.amplitudes))) <= cancelled:
        return _zero(width)
    form = form_of(Rows(rows.width, rows.states, rows.amplitudes / norm))
    return Vector(assembled(width, [*shared, Factor(tuple(qubits), form)]), norm, exponent)


def line(vector: Vector) -> Subspace:
    """The line through `vector`, which has rank 0 for the zero vector."""
    if not vector.coefficient:
        return nothing(vector.width)
    factors = []
    for part in vector.parts.factors:
        if isinstance(part.form, Sparse) and part.form.width > 1:
            factors += placed(subspace_of(form_rows(part.form)), part.qubits)
        else:
            factors.append(part)
    return assembled(vector.width, factors)


def _shared_parts(terms: Sequence[Vector]) -> tuple[list[Factor], list[complex]]:
    """The first term's parts that every term has up to a phase, and each term's whole phase."""
    forms = [{part.qubits: part.form for part in term.parts.factors} for term in terms]
    shared = []
    phases: list[complex] = [1] * len(terms)
    for part in terms[0].parts.factors:
        found = []
        for others in forms:
            if (phase := _phase_between(part.form, others.get(part.qubits))) is None:
                break
            found.append(phase)
        else:
            shared.append(part)
            phases = [old * new for old, new in zip(phases, found, strict=True)]
    return shared, phases


def _phase_between(first: Form, second: Form | None) -> complex | None:
    if first is second or (isinstance(first, Dicke) and first == second):
        return 1
    change = change_of_basis(first, second) if second else None
    return None if change is None else complex(change[0, 0])


def _weighted_sum(terms: Sequence[Subspace], weights: Sequence[complex]) -> Rows:
    width = terms[0].width
    entries = sum(map(state_count, terms))
    if entries < 1 << width or not fits(width, 1 << width, 1):
        require_fit(width, entries, 1)
        return combined([rows_of(term) for term in terms], weights)
    if entries > _MAX_SUMMED_ENTRIES:
        raise too_large(width)
    total = np.zeros((1 << width, 1), dtype=np.complex128)
    for rows, weight in zip(map(rows_of, terms), weights, strict=True):
        total[rows.states] += weight * rows.amplitudes
    return dense_rows(total)


def _uniform(width: int, states: list[int]) -> Sparse:
    column = np.full((len(states), 1), math.sqrt(1 / len(states)), dtype=np.complex128)
    return Sparse(width, tuple(states), column)


def _zero(width: int) -> Vector:
    return Vector(ket("0" * width).parts, 0)


def _product(scales: Sequence[tuple[complex, int]]) -> tuple[complex, int]:
    """Multiplies numbers given as c · 2^e, keeping c near 1."""
    product: complex = 1
    exponent = 0
    for coefficient, power in scales:
        shift = _binary_exponent(coefficient)
        product *= _shifted(coefficient, -shift)
        drift = _binary_exponent(product)
        product = _shifted(product, -drift)
        exponent += power + shift + drift
    return product, exponent


def _binary_exponent(number: complex) -> int:
    return math.frexp(max(abs(number.real), abs(number.imag)))[1]


def _shifted(number: complex, exponent: int) -> complex:
    return complex(math.ldexp(number.real, exponent), math.ldexp(number.imag, exponent))
