"""Strategies that use a subspace's structure, and so work at any width."""

from ..proposals import CheckStrategy, RotationStrategy
from .clifford_rotation import clifford_rotation
from .complement_flag import complement_flag
from .generator_measurement import generator_measurement
from .pair_merging import pair_merging
from .support_compression import support_compression

ROTATIONS: list[RotationStrategy] = [clifford_rotation, pair_merging, support_compression]
CHECKS: list[CheckStrategy] = [generator_measurement, complement_flag]
