"""W states in 2n − 3 gates, whatever their amplitudes, and with any qubits flipped."""

import math

import numpy as np

from ...circuit import Gate
from ...subspace.forms import Form, Sparse
from ..proposals import Context, Rotation
from ..supports import bits_of


def w_ladder(form: Form, context: Context) -> Rotation | None:
    """CX turn a one at place p into ones up to p. Each rung then clears the last qubit left."""
    if (plain := as_plain_w(form)) is None:
        return None
    width, (gates, shares) = form.width, plain
    gates += [Gate("cx", (qubit, qubit - 1)) for qubit in range(width - 1, 0, -1)]
    gathered = shares[-1]
    for qubit in range(width - 1, 0, -1):
        own = shares[qubit - 1]
        tilt, gathered = math.atan2(gathered, own), math.hypot(gathered, own)
        if qubit > 1:
            gates += controlled_reflection(qubit - 1, qubit, tilt)
        else:
            # Qubit 0 is 1 in every term, so it need not control.
            gates += [Gate("ry", (1,), (-2 * tilt,)), Gate("x", (0,))]
    return Rotation(tuple(gates), tuple(range(width)))


def as_plain_w(form: Form) -> tuple[list[Gate], list[float]] | None:
    """Gates that undo a W state's flips and phases, and the amplitude left on each qubit."""
    if not isinstance(form, Sparse) or form.rank != 1 or len(form.states) != form.width:
        return None
    bits = bits_of(form.states, form.width)
    flipped = 2 * bits.sum(axis=0) > form.width
    bits ^= flipped
    if (bits.sum(axis=0) != 1).any() or (bits.sum(axis=1) != 1).any():
        return None
    amplitudes = form.basis[bits.argmax(axis=0), 0]
    gates = [Gate("x", (qubit,)) for qubit in np.flatnonzero(flipped).tolist()]
    gates += [Gate("rz", (q,), (-phase,)) for q, phase in enumerate(np.angle(amplitudes).tolist())]
    return gates, abs(amplitudes).tolist()


def controlled_reflection(control: int, target: int, tilt: float) -> list[Gate]:
    """Where the control is 1, exchanges |0> and cos(tilt)|0> + sin(tilt)|1>."""
    return [
        Gate("ry", (target,), (-tilt,)),
        Gate("cz", (control, target)),
        Gate("ry", (target,), (tilt,)),
    ]
