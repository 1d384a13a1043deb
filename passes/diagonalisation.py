"""Rotating a subspace onto basis states, with a rule that tells those from the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .circuit import Call, Operation
from .decomposition.gate_decomposition import decompose
from .factoring.tensor_factors import factorise
from .gates import relabel, without_own_calls
from .options import Options
from .outcome_rule import Rule, all_of, all_zero, by_diagram, none_of
from .subspace.forms import Complement, Dense, Form, Image, Solutions, Sparse, Subspace, Weight
from .synthesis.unitary_synthesis import Synthesiser, too_little_structure
from .tolerances import ROUNDOFF, VERIFIED_ACCURACY
from .verification.readouts import factor_error, readout_error
from .verification.verdict import nothing_verified

# A rule lists basis states up to this many bits in all. Each then has under 4,000 decimal digits,
# which is what Python reads from JSON.
_MAX_LISTED_BITS = 8192


@dataclass(frozen=True)
class Diagonal:
    """P = U† A U for the `rotation` U, where A keeps the qubit values that `accept` accepts."""

    rotation: tuple[Operation, ...]
    accept: Rule

    def moved(self, places: Sequence[int]) -> "Diagonal":
        return Diagonal(relabel(self.rotation, places), self.accept.moved(places))


def diagonalise(subspace: Subspace, options: Options) -> Diagonal:
    """Verified, and built again without factoring if that fails. Raises `ProqError`."""
    for factored in dict.fromkeys([factorise(subspace), subspace]):
        found = _product(factored, options)
        if readout_error(found.rotation, found.accept, subspace, factored) <= VERIFIED_ACCURACY:
            return Diagonal(without_own_calls(found.rotation), found.accept)
    raise nothing_verified()


def _product(subspace: Subspace, options: Options) -> Diagonal:
    parts = [_factor(factor.form, options).moved(factor.qubits) for factor in subspace.factors]
    rotation = tuple(operation for part in parts for operation in part.rotation)
    return Diagonal(rotation, all_of([part.accept for part in parts]))


def _factor(form: Form, options: Options) -> Diagonal:
    qubits = tuple(range(form.width))
    if isinstance(form, Image):
        inner = _product(form.inner, options)
        return Diagonal((Call(form.gate, qubits, inverted=True), *inner.rotation), inner.accept)
    if isinstance(form, Complement):
        inner = _product(form.inner, options)
        return Diagonal(inner.rotation, none_of([inner.accept]))
    if form.rank == 1 << form.width:
        return Diagonal((), all_of([]))
    if isinstance(form, Weight):
        return Diagonal((), Rule("weight", qubits, form.ones))
    if isinstance(form, Solutions):
        return Diagonal((), by_diagram(form.diagram.nodes, form.diagram.root))
    if isinstance(form, Sparse | Dense) and (states := _spanning_states(form)):
        others = none_of([Rule("equal", qubits, state) for state in states])
        return Diagonal((), none_of([others]))
    return _synthesised(form, options)


def _spanning_states(form: Sparse | Dense) -> list[int]:
    """The basis states that span `form`, if there are such, and they are few enough to list."""
    rows = np.flatnonzero(abs(form.basis).max(axis=1) > ROUNDOFF).tolist()
    if len(rows) != form.rank or form.rank * form.width > _MAX_LISTED_BITS:
        return []
    return [form.states[row] if isinstance(form, Sparse) else row for row in rows]


@lru_cache(maxsize=256)
def _synthesised(form: Form, options: Options) -> Diagonal:
    rejected: frozenset[str] = frozenset()
    while rotation := Synthesiser(options, rejected).best_rotation(form):
        found = Diagonal(decompose(rotation.instructions), index_rule(rotation.order, form.rank))
        if factor_error(found.rotation, found.accept, form) <= VERIFIED_ACCURACY:
            return found
        rejected |= {rotation.strategies[0]}
    raise nothing_verified() if rejected else too_little_structure(form)


def index_rule(order: tuple[int, ...], rank: int) -> Rule:
    """The qubits under the trailing zeros of `rank` make no difference, and are not read."""
    free = (rank & -rank).bit_length() - 1
    read, bound = order[: len(order) - free], rank >> free
    leading = len(read) - (bound - 1).bit_length()
    return all_of([all_zero(read[:leading]), Rule("below", read[leading:], bound)])
