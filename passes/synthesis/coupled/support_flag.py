"""Any span of basis states, by a flag on the others. Unlike a rotation, it needs no undoing."""

import networkx as nx
import numpy as np

from ...plan import Stage
from ...subspace.forms import Complement, Form, Solutions, Sparse
from ...subspace.rows import form_rows, occupied
from ...writing_out import fits_unitary
from ..proposals import Context
from ..supports import bits_of, indices_of
from .graphs import Coupling, renumbered
from .steiner_compression import compress_along
from .table_flag import MAX_CONTROLS, flag_table


def support_flag(form: Form, coupling: Coupling, context: Context) -> Stage | None:
    """The states are first gathered on fewer qubits, as each one doubles the flag's gates."""
    own = renumbered(coupling, range(form.width))
    if (states := _spanning_states(form)) is None or not nx.is_connected(own):
        return None
    bits = bits_of(states, form.width)
    gates, left = compress_along(bits, own)
    if len(left) > MAX_CONTROLS:
        return None
    digits = sorted(left)
    fails = np.ones(1 << len(digits), dtype=np.bool_)
    fails[indices_of(bits[:, digits])] = False
    zeros = [qubit for qubit in own if qubit not in left]
    test = flag_table(zeros, digits, fails, coupling, context.spare)
    return Stage(tuple(gates), test) if test else None


def _spanning_states(form: Form) -> tuple[int, ...] | None:
    is_small = isinstance(form, Complement | Solutions) and fits_unitary(form)
    is_listed = is_small or isinstance(form, Sparse)
    if not is_listed or form.rank >= 1 << MAX_CONTROLS:
        return None
    states = occupied(form_rows(form)).states
    return tuple(states.tolist()) if len(states) == form.rank else None
