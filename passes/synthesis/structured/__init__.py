"""Strategies that use a subspace's structure, and so work at any width."""

from ..proposals import CheckStrategy, RotationStrategy
from .clifford_rotation import clifford_rotation
from .complement_flag import complement_flag
from .generator_measurement import generator_measurement
from .graph_thinning import graph_thinning
from .pair_merging import pair_merging
from .partial_rotation import partial_rotation
from .split_and_shift import split_and_shift
from .support_compression import support_compression
from .w_ladder import w_ladder
from .weight_rounds import weight_rounds

ROTATIONS: list[RotationStrategy] = [
    clifford_rotation,
    graph_thinning,
    w_ladder,
    split_and_shift,
    pair_merging,
    support_compression,
]
CHECKS: list[CheckStrategy] = [
    generator_measurement,
    partial_rotation,
    weight_rounds,
    complement_flag,
]
