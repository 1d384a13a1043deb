"""The plain Clifford rotation where it needs no routing, as for a graph state along the edges."""

from ...circuit import Gate
from ...subspace.forms import Form
from ..proposals import Context, Rotation
from ..structured.clifford_rotation import clifford_rotation
from .graphs import Coupling


def coupled_clifford(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if (rotation := clifford_rotation(form, context)) is None:
        return None
    gates = (gate for gate in rotation.instructions if isinstance(gate, Gate))
    is_coupled = all(coupling.has_edge(*gate.qubits) for gate in gates if len(gate.qubits) == 2)
    return rotation if is_coupled else None
