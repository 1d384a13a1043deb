"""Tensor product, image, complement, intersection and union, keeping structure where they can.

The operands of `intersection` and `union` have one width. A result has a factor of rank 0 only as
its sole factor, and no factor of full rank.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from qasmproq.diagnostics import ProqError

from ..circuit import ProgramGate
from .dense import too_large
from .forms import Complement, Factor, Form, Image, Stabilizer, Subspace
from .overlap import common_part
from .paulis import anticommuting_pair, generators_of, stabilized_by, stabilizer_union
from .placement import assembled, covered, overlapping_groups, placed, restricted, side_by_side
from .rank import Doubt, extended_span, orthonormal_span
from .rows import (
    MANY_STATES,
    Rows,
    change_of_basis,
    common_states,
    fits,
    nothing,
    require_fit,
    rows_of,
    state_count,
    subspace_of,
)
from .weights import weight_intersection

# An operand with this many times the rank of the others is extended, not orthonormalised again.
_DOMINANT = 32


def everything(width: int) -> Subspace:
    return Subspace(width, ())


def tensor(operands: Sequence[Subspace]) -> Subspace:
    product = side_by_side(operands)
    return product if product.rank else nothing(product.width)


def image(gate: ProgramGate, subspace: Subspace) -> Subspace:
    if not subspace.factors or not subspace.rank:
        return subspace
    return Subspace.of(Image(gate, subspace))


def complement(subspace: Subspace) -> Subspace:
    """Free qubits stay free: not (A ⊗ any) = (not A) ⊗ any."""
    width = subspace.width
    if not subspace.factors:
        return nothing(width)
    if not subspace.rank:
        return everything(width)
    match subspace.factors:
        case [Factor(qubits, Complement(inner))]:
            return assembled(width, placed(inner, qubits))
        case [Factor(qubits, Image(gate, inner))]:
            return Subspace(width, (Factor(qubits, Image(gate, complement(inner))),))
    qubits = tuple(covered(subspace.factors))
    return Subspace(width, (Factor(qubits, Complement(restricted(subspace.factors, qubits))),))


def intersection(operands: Sequence[Subspace], doubt: Doubt) -> Subspace:
    """Each factor is a condition of its own, so only factors that share qubits need to meet."""
    width = operands[0].width
    if not all(operand.rank for operand in operands):
        return nothing(width)
    factors = list(dict.fromkeys(factor for operand in operands for factor in operand.factors))
    result: list[Factor] = []
    for indices in overlapping_groups([factor.qubits for factor in factors]):
        group = [factors[index] for index in indices]
        if all(_same_factor(group[0], other) for other in group[1:]):
            result.append(group[0])
            continue
        qubits = covered(group)
        common = _intersect_group(restricted(group, qubits).factors, len(qubits), doubt)
        if not common.rank:
            return nothing(width)
        result += placed(common, qubits)
    return assembled(width, result)


Spanning = Callable[[Sequence[Subspace], Doubt], Subspace | None]


def union(
    operands: Sequence[Subspace], doubt: Doubt, compactly: Spanning = lambda *_: None
) -> Subspace:
    """The span of the union. What all operands share is kept out: AB or AC = A(B or C).

    Before many amplitudes are written out, `compactly` is asked for the span of the rest.
    """
    width = operands[0].width
    if not (operands := [operand for operand in operands if operand.rank]):
        return nothing(width)
    shared = _shared_factors(operands)
    taken = set(covered(shared))
    rests = [[f for f in operand.factors if f.qubits[0] not in taken] for operand in operands]
    if not all(rests):
        return assembled(width, shared)
    qubits = covered(factor for rest in rests for factor in rest)
    joined = _unite_unrelated([restricted(rest, qubits) for rest in rests], doubt, compactly)
    return assembled(width, shared + placed(joined, qubits))


def _intersect_group(factors: Sequence[Factor], width: int, doubt: Doubt) -> Subspace:
    if (settled := weight_intersection(factors, width)) is not None:
        return settled
    forms = [factor.form for factor in factors]
    if any(isinstance(form, Stabilizer | Complement) for form in forms) and (
        paulis := generators_of(factors, width)
    ):
        # Anticommuting g and h share no +1 eigenvector v, since v = ghv = −hgv = −v.
        return nothing(width) if anticommuting_pair(paulis) else stabilized_by(paulis)
    operands = [Subspace(width, (factor,)) for factor in factors]
    if common := _common_gate(operands):
        gate, qubits, inners = common
        return assembled(width, placed(image(gate, intersection(inners, doubt)), qubits))
    if all(isinstance(form, Complement) for form in forms):
        with suppress(ProqError):
            return complement(union([complement(operand) for operand in operands], doubt))
    return common_part(factors, width, doubt)


def _unite_unrelated(operands: Sequence[Subspace], doubt: Doubt, compactly: Spanning) -> Subspace:
    width = operands[0].width
    if common := _common_gate(operands):
        gate, qubits, inners = common
        return assembled(width, placed(image(gate, union(inners, doubt, compactly)), qubits))
    if (merged := _merged_stabilizers(operands)) is not None:
        return merged
    if any(isinstance(_sole_form(operand), Complement) for operand in operands):
        return _by_de_morgan(operands, doubt)
    if sum(map(state_count, operands)) > MANY_STATES and (span := compactly(operands, doubt)):
        return span
    if all(fits(width, state_count(operand), operand.rank) for operand in operands):
        return _span_of_bases(operands, doubt)
    largest = max(operands, key=lambda operand: operand.rank)
    if all(intersection([largest, other], doubt).rank == other.rank for other in operands):
        return largest
    if all(len(generators_of(operand.factors, width) or ()) == 1 for operand in operands):
        return _by_de_morgan(operands, doubt)
    raise too_large(width)


def _merged_stabilizers(operands: Sequence[Subspace]) -> Subspace | None:
    """Joins operands two by two, in the hope of ending with one stabilizer space."""
    width = operands[0].width
    if not any(isinstance(f.form, Stabilizer) for operand in operands for f in operand.factors):
        return None
    groups: list[list[str]] = []
    for operand in operands:
        if not (group := generators_of(operand.factors, width)):
            return None
        while groups and (joined := stabilizer_union(groups[-1], group)) is not None:
            if not joined:
                return everything(width)
            group = joined
            groups.pop()
        groups.append(group)
    return stabilized_by(groups[0]) if len(groups) == 1 else None


def _by_de_morgan(operands: Sequence[Subspace], doubt: Doubt) -> Subspace:
    return complement(intersection([complement(operand) for operand in operands], doubt))


def _span_of_bases(operands: Sequence[Subspace], doubt: Doubt) -> Subspace:
    width = operands[0].width
    ranks = [operand.rank for operand in operands]
    # The states are not known until each basis is written out, so bound that work first.
    require_fit(width, max(map(state_count, operands)), sum(ranks))
    bases = [rows_of(operand) for operand in operands]
    states, places = common_states(bases)
    require_fit(width, len(states), sum(ranks))
    columns = np.zeros((len(states), sum(ranks)), dtype=np.complex128)
    for basis, place, rank, end in zip(bases, places, ranks, np.cumsum(ranks), strict=True):
        columns[place, end - rank : end] = basis.amplitudes
    if max(ranks) < _DOMINANT * (sum(ranks) - max(ranks) + 1):
        return subspace_of(Rows(width, states, orthonormal_span(columns, doubt)))
    start = sum(ranks[: ranks.index(max(ranks))])
    most = np.s_[start : start + max(ranks)]
    span = extended_span(columns[:, most], np.delete(columns, most, axis=1), doubt)
    return subspace_of(Rows(width, states, span))


def _shared_factors(operands: Sequence[Subspace]) -> list[Factor]:
    shared = list(operands[0].factors)
    for operand in operands[1:]:
        own = {factor.qubits: factor for factor in operand.factors}
        shared = [f for f in shared if f.qubits in own and _same_factor(f, own[f.qubits])]
    return shared


def _same_factor(first: Factor, second: Factor) -> bool:
    return first.qubits == second.qubits and (
        first.form is second.form
        or first.form == second.form
        or change_of_basis(first.form, second.form) is not None
    )


def _sole_form(subspace: Subspace) -> Form | None:
    return subspace.factors[0].form if len(subspace.factors) == 1 else None


def _common_gate(
    operands: Sequence[Subspace],
) -> tuple[ProgramGate, tuple[int, ...], list[Subspace]] | None:
    """The gate, its qubits and its operands, if all `operands` are images under one call."""
    images = [form for form in map(_sole_form, operands) if isinstance(form, Image)]
    if len(images) < len(operands):
        return None
    places = {operand.factors[0].qubits for operand in operands}
    if len(places) > 1 or len({form.gate for form in images}) > 1:
        return None
    return images[0].gate, places.pop(), [form.inner for form in images]
