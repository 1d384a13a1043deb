"""Every way to build a check. Of equally cheap proposals, the one listed first wins."""

from .conditions.clause_flags import clause_flags
from .dense.column_by_column import column_by_column
from .dense.cosine_sine import cosine_sine
from .dense.fitted_circuit import fitted_circuit
from .dense.generic_unitary import generic_unitary
from .dense.link_peeling import link_peeling
from .dense.schmidt_split import schmidt_split
from .dense.side_compression import side_compression
from .proposals import CheckStrategy, RotationStrategy
from .structured.clifford_rotation import clifford_rotation
from .structured.complement_flag import complement_clause, complement_flag
from .structured.generator_measurement import generator_measurement
from .structured.graph_search import graph_search
from .structured.graph_thinning import graph_thinning
from .structured.pair_merging import pair_merging
from .structured.partial_rotation import partial_rotation
from .structured.split_and_shift import split_and_shift
from .structured.support_compression import support_compression
from .structured.w_gathering import w_gathering
from .structured.weight_rounds import weight_rounds

ROTATION_STRATEGIES: list[RotationStrategy] = [
    clifford_rotation,
    graph_thinning,
    graph_search,
    w_gathering,
    split_and_shift,
    pair_merging,
    support_compression,
    column_by_column,
    cosine_sine,
    schmidt_split,
    link_peeling,
    side_compression,
    # The fit is last, since it searches only below the best count so far.
    fitted_circuit,
]
CHECK_STRATEGIES: list[CheckStrategy] = [
    generator_measurement,
    partial_rotation,
    weight_rounds,
    complement_flag,
    complement_clause,
    clause_flags,
]

# What level 0 tries first: the paper's construction.
PLAIN_STRATEGIES: list[RotationStrategy] = [clifford_rotation, generic_unitary]
