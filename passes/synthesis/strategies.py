"""Every way to build a check. Of equally cheap proposals, the one listed first wins."""

from .clifford_rotation import clifford_rotation
from .column_by_column import column_by_column
from .complement_flag import complement_flag
from .generator_measurement import generator_measurement
from .generic_unitary import generic_unitary
from .pair_merging import pair_merging
from .proposals import CheckStrategy, RotationStrategy
from .support_compression import support_compression

ROTATION_STRATEGIES: list[RotationStrategy] = [
    clifford_rotation,
    pair_merging,
    support_compression,
    column_by_column,
    generic_unitary,
]

CHECK_STRATEGIES: list[CheckStrategy] = [
    generator_measurement,
    complement_flag,
]

# What level 0 tries first: the paper's construction.
PLAIN_STRATEGIES: list[RotationStrategy] = [clifford_rotation, generic_unitary]
