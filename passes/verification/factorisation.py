"""Comparing a predicate with its factored form, where the whole check is too wide to run."""

import math
from collections import defaultdict

import numpy as np

from ..circuit import Matrix
from ..pauli_algebra import Pauli
from ..subspace.dense import basis_of, fits_densely, form_basis
from ..subspace.forms import (
    Complement,
    Dicke,
    Factor,
    Form,
    Image,
    Sparse,
    Stabilizer,
    Subspace,
    Weight,
)
from ..subspace.rows import form_rows
from ..writing_out import calls_program_gate
from .bit_fields import gather, scatter
from .dense_simulation import gaussian_probes
from .sparse_simulation import Amplitudes
from .tableaus import is_same_group, is_stabilizer


def factorisation_error(original: Subspace, factored: Subspace) -> float:
    """Each original factor must equal the product of the new factors on its qubits."""
    if original.rank != factored.rank:
        return math.inf
    owner = {q: index for index, factor in enumerate(original.factors) for q in factor.qubits}
    position = {q: at for factor in original.factors for at, q in enumerate(factor.qubits)}
    pieces: list[list[Factor]] = [[] for _ in original.factors]
    for piece in factored.factors:
        owners = {owner.get(qubit) for qubit in piece.qubits}
        if (index := owners.pop()) is None or owners:
            return math.inf
        pieces[index].append(Factor(tuple(position[qubit] for qubit in piece.qubits), piece.form))
    return sum(
        _form_error(factor.form, Subspace(factor.form.width, tuple(own)))
        for factor, own in zip(original.factors, pieces, strict=True)
    )


def _form_error(form: Form, product: Subspace) -> float:
    if form.rank != product.rank:
        return math.inf
    if product == Subspace.of(form) or not product.factors:
        return 0.0
    match form, product.factors:
        case Stabilizer(), _ if is_stabilizer(product):
            return 0.0 if is_same_group(Subspace.of(form), product) else math.inf
        case Image(), (Factor(qubits, Image(gate, inner)),):
            same_call = gate == form.gate and qubits == tuple(range(form.width))
            return factorisation_error(form.inner, inner) if same_call else math.inf
        case Complement(), (Factor(qubits, Complement(inner)),):
            moved = (Factor(tuple(qubits[q] for q in f.qubits), f.form) for f in inner.factors)
            return factorisation_error(form.inner, Subspace(form.width, tuple(moved)))
        case Sparse(), _:
            vectors = form.basis @ gaussian_probes(form.rank)
            return math.hypot(*(_sparse_leak(form, vectors, piece) for piece in product.factors))
    if calls_program_gate(form) or not fits_densely(form.width, form.rank):
        return math.inf
    return _leak(form_basis(form) @ gaussian_probes(form.rank), basis_of(product))


def _leak(vectors: Matrix, basis: Matrix) -> float:
    return float(np.linalg.norm(vectors - basis @ (basis.conj().T @ vectors)))


def _sparse_leak(form: Sparse, vectors: Matrix, piece: Factor) -> float:
    """How far `vectors`, on the states of `form`, reach outside one factor."""
    shifts = [form.width - 1 - qubit for qubit in reversed(piece.qubits)]
    mask = scatter((1 << len(shifts)) - 1, shifts)
    # Each probe and each value of the other qubits gives one vector on the factor's own.
    slices: defaultdict[tuple[int, int], Amplitudes] = defaultdict(dict)
    for state, row in zip(form.states, vectors.tolist(), strict=True):
        index = gather(state, shifts)
        for probe, value in enumerate(row):
            slices[probe, state & ~mask][index] = value
    if isinstance(piece.form, Stabilizer):
        return math.hypot(*(_pauli_leak(p, list(slices.values())) for p in piece.form.paulis))
    is_compact = isinstance(piece.form, Sparse | Weight | Dicke)
    if not is_compact and not fits_densely(piece.form.width, piece.form.rank):
        return math.inf
    rows = form_rows(piece.form)
    states = rows.states.tolist()
    listed = np.array([[vector.pop(state, 0) for state in states] for vector in slices.values()])
    unlisted = (abs(value) for vector in slices.values() for value in vector.values())
    return math.hypot(_leak(listed.T, rows.amplitudes), *unlisted)


def _pauli_leak(pauli: Pauli, vectors: list[Amplitudes]) -> float:
    flips, signs, negative = pauli
    phase = (-1 if negative else 1) * 1j ** ((flips & signs).bit_count() % 4)
    return math.hypot(
        *(
            abs(vector.get(state ^ flips, 0) - phase * (-1) ** (state & signs).bit_count() * value)
            for vector in vectors
            for state, value in vector.items()
        )
    )
