"""The support of a projector's partial trace: all that a subspace says about some of its qubits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

import numpy as np

from ..circuit import OwnGate
from ..logic.formulas import MAX_TABLE_WIDTH, Table
from . import lattice
from .basis_change import recorded_terms
from .conditions import subspace_where
from .dense import after_gates, basis_of
from .forms import Complement, Dicke, Factor, Form, Image, Solutions, Stabilizer, Subspace, Weight
from .local_stabilizers import LocalStabilizers
from .paulis import stabilized_by
from .placement import assembled, placed
from .rank import orthonormal_span
from .rows import Rows, dense_rows, form_rows, gather, require_fit, state_array, subspace_of

# One form is traced once for each group of qubits, and these take most of the time.
_rows_of = lru_cache(maxsize=4)(form_rows)
_stabilizers_of = lru_cache(maxsize=4)(LocalStabilizers)


def local_supports(subspace: Subspace, groups: Iterable[Sequence[int]]) -> Iterator[Subspace]:
    """For each group, the smallest subspace L of it such that `subspace` lies in L ⊗ anything."""
    homes = {
        qubit: (number, index)
        for number, factor in enumerate(subspace.factors)
        for index, qubit in enumerate(factor.qubits)
    }
    for qubits in groups:
        held = sorted((*homes[q], position) for position, q in enumerate(qubits) if q in homes)
        factors: list[Factor] = []
        for number, own in groupby(held, itemgetter(0)):
            _, kept, places = zip(*own, strict=True)
            factors += placed(_traced(subspace.factors[number].form, list(kept)), places)
        yield assembled(len(qubits), factors)


def _traced(form: Form, kept: list[int]) -> Subspace:
    if len(kept) == form.width:
        return Subspace.of(form)
    match form:
        case Stabilizer():
            generators = _stabilizers_of(form).within(kept)
            return stabilized_by(generators) if generators else lattice.everything(len(kept))
        case Weight() | Dicke():
            return _traced_weight_class(form, len(kept))
        case Solutions() if len(kept) <= MAX_TABLE_WIDTH:
            values = form.diagram.shadow(kept).holds(np.arange(1 << len(kept)), len(kept))
            return subspace_where(len(kept), Table.of(tuple(range(len(kept))), values))
        case Complement() if any(_constrains_the_rest(f, kept) for f in form.inner.factors):
            return lattice.everything(len(kept))
        case Image(OwnGate(two_qubit_gates=0) as gate, inner):
            return _turned(next(local_supports(inner, [kept])), gate, kept)
        case Image() if terms := recorded_terms(form):
            require_fit(len(kept), 1 << len(kept), terms.weights.size)
            return subspace_of(dense_rows(orthonormal_span(terms.cuts(kept), lambda share: None)))
    return _traced_rows(_rows_of(form), kept)


def _turned(support: Subspace, gate: OwnGate, kept: list[int]) -> Subspace:
    """One-qubit gates on the other qubits change nothing here."""
    if not support.factors:
        return support
    own = (each for each in gate.gates() if each.qubits[0] in kept)
    turns = (replace(each, qubits=(kept.index(each.qubits[0]),)) for each in own)
    return subspace_of(dense_rows(after_gates(turns, basis_of(support), len(kept))))


def _constrains_the_rest(factor: Factor, kept: list[int]) -> bool:
    """Whether no v ⊗ anything lies in `factor`, so that every v shows in its complement."""
    outside = [index for index, qubit in enumerate(factor.qubits) if qubit not in kept]
    form = factor.form
    if isinstance(form, Stabilizer):
        return any(pauli[1 + index] != "_" for pauli in form.generators for index in outside)
    if len(outside) == form.width or isinstance(form, Weight):
        return bool(outside)
    return form.rank < 1 << len(outside)


def _traced_weight_class(form: Weight | Dicke, width: int) -> Subspace:
    """The kept qubits hold any number of the ones for which the others have room."""
    weights = range(max(0, form.ones - (form.width - width)), min(width, form.ones) + 1)
    if isinstance(form, Weight) and len(weights) > width:
        return lattice.everything(width)
    require_fit(width, 1 << width, len(weights))
    states = np.arange(1 << width)
    members = np.bitwise_count(states)[:, None] == np.array(weights)
    if isinstance(form, Dicke):
        symmetric = members / np.linalg.norm(members, axis=0)
        return subspace_of(Rows(width, states, symmetric.astype(np.complex128)))
    states = states[members.any(axis=1)]
    require_fit(width, len(states), len(states))
    return subspace_of(Rows(width, states, np.eye(len(states), dtype=np.complex128)))


def _traced_rows(rows: Rows, kept: list[int]) -> Subspace:
    """Each basis vector, cut at each state of the other qubits, gives one spanning vector."""
    mask = sum(1 << (rows.width - 1 - qubit) for qubit in kept)
    own, row = np.unique(gather(rows.states, kept, rows.width), return_inverse=True)
    others, column = np.unique(rows.states & ~mask, return_inverse=True)
    rank = rows.amplitudes.shape[1]
    require_fit(len(kept), len(own), len(others) * rank)
    cuts = np.zeros((len(own), len(others), rank), dtype=np.complex128)
    cuts[row, column] = rows.amplitudes
    # Small amplitudes are part of the predicate by now, so there is no rounding to warn of.
    basis = orthonormal_span(cuts.reshape(len(own), -1), lambda share: None)
    return subspace_of(Rows(len(kept), state_array(own, len(kept)), basis))
