"""Moving a sparse support onto fewer qubits with CX, and treating those as dense."""

import numpy as np

from ...instructions import place
from ...subspace.forms import Dense, Form, Sparse
from ..proposals import Context, Rotation
from ..supports import bits_of, compress, indices_of

_MAX_KEPT_QUBITS = 14


def support_compression(form: Form, context: Context) -> Rotation | None:
    if not isinstance(form, Sparse) or len(form.states) > 1 << _MAX_KEPT_QUBITS:
        return None
    bits = bits_of(form.states, form.width)
    gates, zeros, kept = compress(bits)
    if form.rank == 1 << len(kept):
        return Rotation(tuple(gates), (*zeros, *kept))
    # Far more dense amplitudes than sparse ones would only waste time on a losing proposal.
    if not zeros or len(kept) > _MAX_KEPT_QUBITS or 1 << len(kept) > 16 * len(form.states):
        return None
    basis = np.zeros((1 << len(kept), form.rank), dtype=np.complex128)
    basis[indices_of(bits[:, kept])] = form.basis
    inner = context.rotate(Dense(basis))
    if inner is None:
        return None
    order = (*zeros, *(kept[qubit] for qubit in inner.order))
    return Rotation((*gates, *place(inner.instructions, kept)), order, inner.strategies)
