"""Orders of local projections that have the same product, and fewer rounds of measurement.

As listed, each group overlaps the one before, so every qubit would wait for all of them in turn.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from ..local_projection import Projection
from ..subspace.dense import basis_of
from ..subspace.paulis import anticommuting_pair, generators_of, stabilized_by
from ..subspace.placement import placed, restricted
from ..tolerances import ROUNDOFF
from ..writing_out import calls_program_gate
from .factors import factors_of

# Two groups on more qubits than this are taken not to commute.
_MAX_COMPARED_WIDTH = 8


def in_layers(projections: Sequence[Projection]) -> list[Projection]:
    """Each goes as early as it can without passing one that it does not commute with."""
    layers: list[int] = []
    earlier_on: defaultdict[int, list[int]] = defaultdict(list)
    for index, projection in enumerate(projections):
        overlapping = {other for qubit in projection.qubits for other in earlier_on[qubit]}
        obstacles = (other for other in overlapping if not _commute(projections[other], projection))
        first = max((layers[other] + 1 for other in obstacles), default=0)
        taken = {layers[other] for other in overlapping}
        layers.append(next(layer for layer in count(first) if layer not in taken))
        for qubit in projection.qubits:
            earlier_on[qubit].append(index)
    return [projections[index] for index in sorted(range(len(layers)), key=layers.__getitem__)]


def as_one(projections: Sequence[Projection], width: int) -> Projection | None:
    """The product of several stabilizer projections, if they commute."""
    if len(projections) < 2:
        return None
    factors = (factor for each in projections for factor in factors_of(each.subspace, each.qubits))
    generators = generators_of(factors, width)
    if not generators or anticommuting_pair(generators):
        return None
    product = stabilized_by(generators)
    return Projection(tuple(range(width)), product) if product.rank else None


def _commute(first: Projection, second: Projection) -> bool:
    qubits = sorted({*first.qubits, *second.qubits})
    factors = [placed(each.subspace, each.qubits) for each in (first, second)]
    if len(qubits) > _MAX_COMPARED_WIDTH or any(
        calls_program_gate(factor.form) for each in factors for factor in each
    ):
        return False
    bases = (basis_of(restricted(each, qubits)) for each in factors)
    one, other = (basis @ basis.conj().T for basis in bases)
    return bool(np.linalg.norm(one @ other - other @ one) < ROUNDOFF)
