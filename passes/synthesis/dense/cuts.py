"""How entangled a subspace is across each way to split its qubits."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from ...circuit import Matrix
from ...tolerances import NEGLIGIBLE

Side = tuple[int, ...]

# Larger sides of wider subspaces are too many to try, except for runs of neighbours.
_ANY_SIDE_WIDTH, _ANY_SIDE_SIZE = 8, 2


def sides_of_size(width: int, size: int) -> Iterable[Side]:
    if width <= _ANY_SIDE_WIDTH or size <= _ANY_SIDE_SIZE:
        return combinations(range(width), size)
    return (tuple(range(start, start + size)) for start in range(width - size + 1))


def side_first(basis: Matrix, side: Side) -> Matrix:
    """A row for each basis state of `side`; the other qubits and the columns run along it."""
    tensor = basis.reshape((2,) * (len(basis).bit_length() - 1) + (-1,))
    return np.moveaxis(tensor, side, range(len(side))).reshape(1 << len(side), -1)


def numerical_rank(matrix: Matrix) -> int:
    return int((np.linalg.svd(matrix, compute_uv=False) > NEGLIGIBLE).sum())


def projector_ranks(basis: Matrix) -> dict[Side, int]:
    """The projector's operator Schmidt rank between each smaller side and the other qubits."""
    width = len(basis).bit_length() - 1
    projector = (basis @ basis.conj().T).reshape(-1, 1)
    return {
        side: numerical_rank(side_first(projector, (*side, *(width + qubit for qubit in side))))
        for size in range(1, width // 2 + 1)
        for side in combinations(range(width), size)
        if 2 * size < width or 0 in side
    }


def is_generic(ranks: dict[Side, int]) -> bool:
    return all(rank == 4 ** len(side) for side, rank in ranks.items())


def covers_every_cut(links: Sequence[tuple[int, int]], ranks: dict[Side, int]) -> bool:
    """A CX across a cut multiplies the projector's rank there by at most 4."""
    return all(
        4 ** sum((a in side) != (b in side) for a, b in links) >= rank
        for side, rank in ranks.items()
    )
