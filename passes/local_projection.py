"""Checking a few qubits at a time: far cheaper, but some wrong states pass too."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qasmproq.diagnostics import ProqError

from .circuit import Circuit, Operation
from .factoring.tensor_factors import factorise
from .gates import relabel
from .subspace import lattice
from .subspace.forms import Subspace
from .subspace.local_support import local_supports
from .subspace.paulis import generators_of
from .subspace.placement import assembled, placed, restricted

Group = tuple[int, ...]

# Intersecting amplitudes on more qubits than this takes longer than a statistic is worth.
_WIDEST_INTERSECTION = 12


@dataclass(frozen=True)
class Projection:
    """One projective measurement of a check. The subspace's qubit i is `qubits[i]`."""

    qubits: Group
    subspace: Subspace


def local_projections(subspace: Subspace, groups: Sequence[Group]) -> list[Projection]:
    return list(map(Projection, groups, local_supports(factorise(subspace), groups)))


def without_repeats(projections: Iterable[Projection]) -> list[Projection]:
    """Drops a factor if it was the last thing measured on all its qubits, and empty projections."""
    last_measured: dict[int, object] = {}
    kept = []
    for projection in projections:
        factors = [
            factor
            for factor in placed(projection.subspace, projection.qubits)
            if any(last_measured.get(qubit) != factor for qubit in factor.qubits)
        ]
        last_measured |= {qubit: factor for factor in factors for qubit in factor.qubits}
        if factors:
            kept.append(Projection(projection.qubits, restricted(factors, projection.qubits)))
    return kept


def in_sequence(width: int, checks: Sequence[tuple[Group, Circuit]]) -> Circuit:
    """One check after another, each on its own group of the `width` qubits."""
    aux = max((circuit.aux for _, circuit in checks), default=0)
    operations: list[Operation] = []
    for group, circuit in checks:
        operations += relabel(circuit.operations, (*group, *range(width, width + aux)))
    return Circuit(width, aux, tuple(operations))


def joint_rank(width: int, projections: Sequence[Projection]) -> int | None:
    """The rank of the subspace that surely passes them all, or None if that is too much work."""
    operands = [assembled(width, placed(factorise(p.subspace), p.qubits)) for p in projections]
    is_symbolic = all(generators_of(operand.factors, width) is not None for operand in operands)
    if not is_symbolic and width > _WIDEST_INTERSECTION:
        return None
    try:
        return lattice.intersection([lattice.everything(width), *operands], lambda share: None).rank
    except ProqError:
        return None
