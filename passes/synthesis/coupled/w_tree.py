"""W states in 2n − 3 gates along any tree, whatever their amplitudes and flips."""

from ...subspace.forms import Form, Sparse
from ..proposals import Context, Rotation
from ..structured.w_gathering import gather_along
from .graphs import Coupling, best_tree, centre, inward_edges


def w_tree(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not isinstance(form, Sparse) or len(form.states) != form.width:
        return None
    tree = best_tree(coupling)
    return gather_along(inward_edges(tree, centre(tree)), form)
