"""Every way to build a check on a coupling graph. Of equally cheap proposals, the first wins.

The graph is connected, and each edge has an `error`. Its nodes are the form's qubits and, for a
check strategy, `context.spare` if there is one.
"""

from collections.abc import Callable

from ...plan import Stage
from ...subspace.forms import Form
from ..proposals import Context, Rotation
from .clifford_search import clifford_search
from .coupled_clifford import coupled_clifford
from .coupled_fit import coupled_fit
from .graphs import Coupling
from .side_sweep import side_sweep
from .steiner_compression import steiner_compression
from .steiner_elimination import steiner_elimination, tree_elimination
from .support_flag import support_flag
from .w_tree import w_tree
from .weight_search import weight_search
from .weight_spreading import weight_spreading

CoupledRotationStrategy = Callable[[Form, Coupling, Context], Rotation | None]
CoupledCheckStrategy = Callable[[Form, Coupling, Context], Stage | None]

COUPLED_ROTATION_STRATEGIES: list[CoupledRotationStrategy] = [
    steiner_elimination,
    tree_elimination,
    coupled_clifford,
    clifford_search,
    w_tree,
    steiner_compression,
    side_sweep,
    # The whole fit is last, since it searches only below the best count so far.
    coupled_fit,
]
COUPLED_CHECK_STRATEGIES: list[CoupledCheckStrategy] = [
    weight_spreading,
    weight_search,
    support_flag,
]
