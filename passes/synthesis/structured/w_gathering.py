"""W states in 2n − 3 gates, whatever their amplitudes, and with any qubits flipped."""

import math
from collections.abc import Iterable

import numpy as np

from ...circuit import Gate
from ...factoring.bit_masks import qubits_in
from ...subspace.forms import Form, Sparse
from ..proposals import Context, Rotation


def w_gathering(form: Form, context: Context) -> Rotation | None:
    """Pairs of qubits merge, then pairs of pairs, in logarithmic depth. A line routes better."""
    if context.options.routed:
        return gather_along(((qubit, qubit - 1) for qubit in range(form.width - 1, 0, -1)), form)
    strides = (1 << level for level in range(form.width.bit_length()))
    edges = ((q, q - stride) for stride in strides for q in range(stride, form.width, 2 * stride))
    return gather_along(edges, form)


def gather_along(edges: Iterable[tuple[int, int]], form: Form) -> Rotation | None:
    """Each leaf of a tree hands its share of the one to its parent, until the root holds it all."""
    if form.width < 2 or (plain := as_plain_w(form)) is None:
        return None
    gates, shares = plain
    for count, (leaf, parent) in enumerate(edges, 1):
        tilt = math.atan2(shares[leaf], shares[parent])
        shares[parent] = math.hypot(shares[leaf], shares[parent])
        gates.append(Gate("cx", (leaf, parent)))
        if count < form.width - 1:
            gates += controlled_reflection(parent, leaf, tilt)
        else:
            # The root is 1 in every term, so it need not control.
            gates += [Gate("ry", (leaf,), (-2 * tilt,)), Gate("x", (parent,))]
    return Rotation(tuple(gates), tuple(range(form.width)))


def as_plain_w(form: Form) -> tuple[list[Gate], list[float]] | None:
    """Gates that undo a W state's flips and phases, and the amplitude left on each qubit."""
    if not isinstance(form, Sparse) or form.rank != 1 or len(form.states) != form.width:
        return None
    # Each qubit differs from the centre in one state only. Two qubits take the plainer centre.
    first, second, third = (*form.states, 0, 0)[:3]
    centre = first & second | third & (first | second)
    ones = [state ^ centre for state in form.states]
    if any(one.bit_count() != 1 for one in ones):
        return None
    amplitudes = form.basis[np.argsort([-one.bit_length() for one in ones]), 0]
    gates = [Gate("x", (qubit,)) for qubit in qubits_in(centre, form.width)]
    gates += [Gate("rz", (q,), (-phase,)) for q, phase in enumerate(np.angle(amplitudes).tolist())]
    return gates, abs(amplitudes).tolist()


def controlled_reflection(control: int, target: int, tilt: float) -> list[Gate]:
    """Where the control is 1, exchanges |0> and cos(tilt)|0> + sin(tilt)|1>."""
    return [
        Gate("ry", (target,), (-tilt,)),
        Gate("cz", (control, target)),
        Gate("ry", (target,), (tilt,)),
    ]
