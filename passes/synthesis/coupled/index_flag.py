"""Measuring whether the state lies among the first r basis states, with gates on coupled pairs."""

import numpy as np

from ...circuit import Operation
from ..dense.link_patterns import read_qubits
from .graphs import Coupling
from .table_flag import MAX_CONTROLS, flag_table


def flag_index_bound(
    order: tuple[int, ...], rank: int, coupling: Coupling, spare: int | None
) -> tuple[Operation, ...] | None:
    """The test of `measure_index_bound`, on the edges of `coupling`, which includes `spare`.

    None if no qubit is free for the flag, or if the comparison involves too many qubits.
    """
    leading = len(order) - (rank - 1).bit_length()
    # The digits below the last 1 of the rank never decide the comparison.
    digits, bound = order[leading : read_qubits(len(order), rank)], rank // (rank & -rank)
    if len(digits) > MAX_CONTROLS:
        return None
    return flag_table(
        order[:leading], digits, np.arange(1 << len(digits)) >= bound, coupling, spare
    )
