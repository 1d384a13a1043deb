"""Dicke states in under 5k(n − k) gates, by Bärtschi and Eidenbenz's recursion."""

import math

from qasmproq.diagnostics import Code, error

from ...circuit import Gate
from ...gates import inverse
from ...subspace.dense import TOO_LARGE_HINT
from ...subspace.forms import Dicke, Form
from ..proposals import Context, Rotation
from .w_gathering import controlled_reflection

# Enough for dicke(200, 100), whose check has 100,000 two-qubit gates.
_MAX_BLOCKS = 10_000


def split_and_shift(form: Form, context: Context) -> Rotation | None:
    """Undoes a preparation by D(m, l) = √(l/m) D(m − 1, l − 1)|1> + √(1 − l/m) D(m − 1, l)|0>.

    Until its turn comes, D(m, l) is held as l ones at the end of the first m qubits.
    """
    if not isinstance(form, Dicke):
        return None
    width, ones = form.width, form.ones
    if ones * (width - ones) > _MAX_BLOCKS:
        message = "this Dicke state is too large for a check of practical size"
        raise error(None, message, TOO_LARGE_HINT, Code.TOO_WIDE)
    gates = [Gate("x", (qubit,)) for qubit in range(width - ones, width)]
    for size in range(width, 1, -1):
        fewest = max(1, ones - (width - size))
        for count in range(fewest, min(ones, size - 1) + 1):
            gates += _block(size, count, has_fewer=count > fewest, has_more=count < ones)
    return Rotation(inverse(gates), tuple(range(width)))


def _block(size: int, count: int, has_fewer: bool, has_more: bool) -> list[Gate]:
    """Partly moves the last of `count` ones to their front, and spares terms of other counts."""
    last, front = size - 1, size - 1 - count
    tilt = math.acos(math.sqrt(count / size))
    shift = Gate("cx", (front, last))
    if has_fewer:
        forth, back = (Gate("ry", (front,), (angle,)) for angle in (-tilt / 2, tilt / 2))
        near, far = Gate("cz", (front + 1, front)), Gate("cz", (last, front))
        split = [forth, near, back, far, forth, near, back]
    else:
        split = controlled_reflection(last, front, tilt)
    return [shift, *split, shift] if has_more else [*split, shift]
