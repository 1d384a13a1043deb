"""The most readable way to write a factor, and a product of factors."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import prod

import numpy as np

from qasmproq.inference.accuracy import DROPPED_NORM, SPELLING_ERROR
from qasmproq.inference.claims import Claim, Table
from qasmproq.inference.generators import tidied
from qasmproq.inference.ket_sums import ket_sum
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.pauli_algebra import Pauli
from qasmproq.passes.subspace.dense import form_basis
from qasmproq.passes.subspace.forms import Complement, Dicke, Factor, Form, Stabilizer, Weight
from qasmproq.passes.subspace.placement import placed
from qasmproq.passes.subspace.rows import Rows, form_rows, occupied

_KETS = {"+Z": "0", "-Z": "1", "+X": "+", "-X": "-", "+Y": "r", "-Y": "l"}
_ONE_KET = re.compile(r"\|([01+\-rl])>")

# Past these, a reader gains nothing from seeing the predicate in the line.
_MAX_TERMS = 8
_MAX_STABILIZER_TERMS = 4
_MAX_PAULI_LETTERS = 150

# An array on more qubits than this would be nearly all zeros, so more terms are put up with.
_MAX_SMALL_WIDTH = 10
_MAX_TERMS_IF_WIDE = 24

# `|000>` is as clear as `|0>^3`, but longer runs have to be counted.
_MIN_POWER = 4


def claim_of(factor: Factor) -> Claim:
    form = factor.form
    if isinstance(form, Complement):
        inner = product_of(map(claim_of, placed(form.inner, factor.qubits)))
        return Claim(inner.qubits, form.rank, ("not ", *inner.bracketed), is_atom=False)
    piece = _spelt(form)
    is_sum = isinstance(piece, str) and "> " in piece
    return Claim(factor.qubits, form.rank, (piece,), is_atom=not is_sum)


def _spelt(form: Form) -> str | Table:
    match form:
        case Stabilizer():
            return _spelt_stabilizer(form)
        case Weight() | Dicke():
            return f"{type(form).__name__.lower()}({form.width}, {form.ones})"
    rows = occupied(form_rows(form))
    if _is_w(rows):
        return f"w({form.width})"
    max_terms = _MAX_TERMS if form.width <= _MAX_SMALL_WIDTH else _MAX_TERMS_IF_WIDE
    return _as_kets(rows, max_terms) or Table.of_basis(form_basis(form))


def _spelt_stabilizer(form: Stabilizer) -> str | Table:
    if form.width == 1:
        return f"|{_KETS[form.generators[0]]}>"
    paulis = [Pauli.parse(generator) for generator in form.generators]
    if form.rank == 1 and form.width > 2 and all(_fixes_ghz(p, form.width) for p in paulis):
        return f"ghz({form.width})"
    is_small = form.width <= _MAX_SMALL_WIDTH and form.rank <= 2
    if is_small and (kets := _as_kets(occupied(form_rows(form)), _MAX_STABILIZER_TERMS)):
        return kets
    texts = (pauli.text(form.width) for pauli in tidied(paulis))
    table = Table.of_paulis(text.removeprefix("+").replace("_", "I") for text in texts)
    is_short = len(paulis) * form.width <= _MAX_PAULI_LETTERS
    return f"stabilizers({table.inline()})" if is_short else table


def _fixes_ghz(pauli: Pauli, width: int) -> bool:
    zs = pauli.z.bit_count()
    is_negative = pauli.x != 0 and zs % 4 == 2
    return pauli.x in (0, (1 << width) - 1) and zs % 2 == 0 and pauli.negative == is_negative


def _is_w(rows: Rows) -> bool:
    is_one_hot = rows.states.tolist() == [1 << shift for shift in range(rows.width)]
    amplitudes = rows.amplitudes
    is_even = np.abs(amplitudes - amplitudes[0]).max() < SPELLING_ERROR
    return is_one_hot and amplitudes.shape[1] == 1 and bool(is_even)


def _as_kets(rows: Rows, max_terms: int) -> str | None:
    if len(rows.states) > max_terms:
        return None
    vectors = _sparse_basis(rows.amplitudes)
    is_present = np.abs(vectors) > DROPPED_NORM
    if is_present.sum() > max_terms:
        return None
    labels = np.array([f"{state:0{rows.width}b}" for state in rows.states.tolist()])
    return " or ".join(
        ket_sum(labels[present].tolist(), vector[present].tolist())
        for vector, present in zip(vectors, is_present, strict=True)
    )


def _sparse_basis(basis: Matrix) -> Matrix:
    """Rows with the same span as the columns, each with a state that no other has."""
    from scipy.linalg import qr

    pivots = np.sort(qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]])
    vectors = np.linalg.solve(basis[pivots].T, basis.T).astype(np.complex128)
    first_states = (np.abs(vectors) > DROPPED_NORM).argmax(axis=1)
    return vectors[np.argsort(first_states, kind="stable")]


def product_of(claims: Iterable[Claim]) -> Claim:
    """Claims on disjoint qubits as one."""
    ordered = sorted(claims, key=lambda claim: min(claim.qubits))
    terms = list(_with_kets_joined(_with_powers(ordered)))
    if len(terms) == 1:
        return terms[0]
    pieces = [piece for term in terms for piece in (" * ", *term.bracketed)][1:]
    return _merged(terms, *pieces, is_atom=False)


def _with_powers(claims: list[Claim]) -> Iterator[Claim]:
    for _, equal in groupby(claims, key=lambda claim: claim.pieces):
        run = list(equal)
        if len(run) >= (_MIN_POWER if _symbol(run[0]) else 2):
            yield _merged(run, *run[0].bracketed, f"^{len(run)}")
        else:
            yield from run


def _with_kets_joined(claims: Iterable[Claim]) -> Iterator[Claim]:
    for is_ket, group in groupby(claims, key=lambda claim: bool(_symbol(claim))):
        run = list(group)
        yield from [_merged(run, f"|{''.join(map(_symbol, run))}>")] if is_ket else run


def _symbol(claim: Claim) -> str:
    """The letter of a claim that is a ket of one qubit."""
    ket = _ONE_KET.fullmatch(claim.pieces[0]) if isinstance(claim.pieces[0], str) else None
    return ket[1] if ket and len(claim.pieces) == 1 else ""


def _merged(claims: list[Claim], *pieces: str | Table, is_atom: bool = True) -> Claim:
    qubits = tuple(qubit for claim in claims for qubit in claim.qubits)
    rank = prod(claim.rank for claim in claims)
    return Claim(qubits, rank, pieces, is_atom)
