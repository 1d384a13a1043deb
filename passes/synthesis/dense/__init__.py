"""Strategies for subspaces that are given by their amplitudes."""

from ..proposals import CheckStrategy, RotationStrategy
from .column_by_column import column_by_column
from .cosine_sine import cosine_sine
from .fitted_circuit import fitted_circuit
from .link_peeling import link_peeling
from .schmidt_split import schmidt_split
from .side_compression import side_compression

# The fit is last, since it searches only below the best count so far.
ROTATIONS: list[RotationStrategy] = [
    column_by_column,
    cosine_sine,
    schmidt_split,
    link_peeling,
    side_compression,
    fitted_circuit,
]
CHECKS: list[CheckStrategy] = []
