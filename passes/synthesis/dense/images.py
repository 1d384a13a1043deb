"""What a rotation does to some vectors, without decomposing its unitaries."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ...circuit import Matrix
from ...decomposition.gate_decomposition import plain_gates
from ...instructions import Instruction, Unitary
from ...verification.dense_simulation import simulate
from .cuts import side_first


def image(instructions: Sequence[Instruction], columns: Matrix) -> Matrix:
    """Up to a global phase."""
    shape = (2,) * (len(columns).bit_length() - 1) + (-1,)
    for step, run in groupby(instructions, key=lambda each: isinstance(each, Unitary) and each):
        if isinstance(step, Unitary):
            turned = (step.matrix @ side_first(columns, step.qubits)).reshape(shape)
            columns = np.moveaxis(turned, range(len(step.qubits)), step.qubits).reshape(
                columns.shape
            )
        else:
            columns = simulate([gate for each in run for gate in plain_gates(each)], columns)
    return columns
