"""W states in 2n − 3 gates along any tree, whatever their amplitudes and flips."""

import math

from ...circuit import Gate
from ...subspace.forms import Form
from ..proposals import Context, Rotation
from ..structured.w_ladder import as_plain_w, controlled_reflection
from .graphs import Coupling, best_tree, centre, inward_edges


def w_tree(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    """Each leaf hands its share of the one to its parent, until the centre holds it all."""
    if form.width < 2 or (plain := as_plain_w(form)) is None:
        return None
    gates, shares = plain
    tree = best_tree(coupling)
    edges = inward_edges(tree, centre(tree))
    for leaf, parent in edges:
        tilt = math.atan2(shares[leaf], shares[parent])
        shares[parent] = math.hypot(shares[leaf], shares[parent])
        gates.append(Gate("cx", (leaf, parent)))
        if (leaf, parent) != edges[-1]:
            gates += controlled_reflection(parent, leaf, tilt)
        else:
            # The centre is 1 in every term, so it need not control.
            gates += [Gate("ry", (leaf,), (-2 * tilt,)), Gate("x", (parent,))]
    return Rotation(tuple(gates), tuple(range(form.width)))
