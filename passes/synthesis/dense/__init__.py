"""Strategies for subspaces that are given by their amplitudes and show no structure."""

from ..proposals import CheckStrategy, RotationStrategy
from .column_by_column import column_by_column
from .generic_unitary import generic_unitary

ROTATIONS: list[RotationStrategy] = [column_by_column, generic_unitary]
CHECKS: list[CheckStrategy] = []
