"""Every way to build a check. Of equally cheap proposals, the one listed first wins."""

from . import dense, structured
from .dense.generic_unitary import generic_unitary
from .proposals import RotationStrategy
from .structured.clifford_rotation import clifford_rotation

ROTATION_STRATEGIES = [*structured.ROTATIONS, *dense.ROTATIONS]
CHECK_STRATEGIES = [*structured.CHECKS, *dense.CHECKS]

# What level 0 tries first: the paper's construction.
PLAIN_STRATEGIES: list[RotationStrategy] = [clifford_rotation, generic_unitary]
