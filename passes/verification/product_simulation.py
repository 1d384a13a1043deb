"""Running a test on many basis states at once, while every control stays a plain 0 or 1.

Such a circuit entangles nothing, so two amplitudes a qubit suffice however many qubits it has in
superposition. Multi-controlled gates leave most of their scratch qubits so.
"""

from collections.abc import Sequence

import numpy as np

from ..circuit import Gate, Measure, Operation
from ..gates import target_matrix
from ..tolerances import NEGLIGIBLE


def filter_error(test: Sequence[Operation], kept: dict[int, bool], width: int) -> float | None:
    """How far `test` is from keeping, with one phase, just the states marked in `kept`.

    None if a control is ever in superposition.
    """
    ones = np.array([[digit == "1" for digit in f"{state:0{width}b}"] for state in kept]).T
    qubits = np.stack([~ones, ones], axis=1).astype(np.complex128)
    for operation in test:
        if isinstance(operation, Measure):
            qubits[operation.qubit, 1] = 0
            continue
        assert isinstance(operation, Gate)
        target = operation.qubits[-1]
        turned = target_matrix(operation) @ qubits[target]
        if len(operation.qubits) == 2:
            zero, one = abs(qubits[operation.qubits[0]])
            if np.minimum(zero, one).max() > NEGLIGIBLE:
                return None
            turned = np.where(one > zero, turned, qubits[target])
        qubits[target] = turned
    passes = np.array(list(kept.values()))
    stayed = np.where(ones, qubits[:, 1], qubits[:, 0]).prod(axis=0)[passes]
    strayed = np.linalg.norm(np.where(ones, qubits[:, 0], qubits[:, 1]), axis=0)[passes]
    survived = np.linalg.norm(qubits, axis=1).prod(axis=0)[~passes]
    wrong = abs(stayed - np.exp(1j * np.angle(stayed.sum()))) + strayed
    return float(np.concatenate([wrong, survived]).max())
