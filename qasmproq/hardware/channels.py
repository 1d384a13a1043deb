"""The Kraus operators of a block: first without noise, and then in each variant of the noise."""

from functools import cache

import numpy as np

from qasmproq.hardware.blocks import Block
from qasmproq.hardware.noise_model import VARIANTS
from qasmproq.hardware.noisy_circuit import Damping, PauliNoise, Step, Unitary
from qasmproq.hardware.paulis import Reals, pauli_strings, transfer_matrix
from qasmproq.passes.circuit import Matrix

MODELS = 1 + VARIANTS

_DEPHASING = np.diag([1.0, 0.0, 0.0, 1.0])
_SWAPPED = np.arange(16).reshape(4, 4).T.ravel()


def kraus_operators(block: Block) -> Matrix:
    """For each model, operators as flat rows. They are orthogonal, so one has the most weight."""
    first = block.steps[0]
    if isinstance(first, Unitary) and len(first.wires) > 2:
        return np.tile(first.matrix.ravel(), (MODELS, 1, 1))
    size = 2 ** len(block.wires)
    strings = pauli_strings(len(block.wires)).reshape(size**2, -1)
    action = (strings.T @ _of_block(block) @ strings.conj() / size).reshape(MODELS, *[size] * 4)
    choi = action.transpose(0, 1, 3, 2, 4).reshape(MODELS, size**2, size**2)
    weights, operators = np.linalg.eigh(choi)
    scaled: Matrix = operators * np.sqrt(np.maximum(weights, 0.0))[:, None, :]
    return scaled.transpose(0, 2, 1)


def _of_block(block: Block) -> Reals:
    """The Pauli transfer matrix in each model."""
    strings = 4 ** len(block.wires)
    total = np.tile(np.eye(strings), (MODELS, 1, 1))
    for step in block.steps:
        transfer = _of_step(step)
        if step.wires == block.wires:
            total = transfer @ total
        elif len(step.wires) == 2:
            total = (transfer @ total[:, _SWAPPED])[:, _SWAPPED]
        else:
            leading = 4 ** block.wires.index(step.wires[0])
            total = transfer[..., None, :, :] @ total.reshape(MODELS, leading, 4, -1)
            total = total.reshape(MODELS, strings, strings)
    return total


def _of_step(step: Step) -> Reals:
    if isinstance(step, Unitary):
        return transfer_matrix(step.matrix)
    if isinstance(step, PauliNoise):
        kept = np.ones((MODELS, 4 ** len(step.wires)))
        kept[1:] -= 2 * step.chances @ _anticommutation(len(step.wires))[1:]
        return kept[:, None, :] * np.eye(kept.shape[1])
    if isinstance(step, Damping):
        transfer = np.zeros((MODELS, 4, 4))
        transfer[:, 0, 0] = 1.0
        transfer[:, 1, 1] = transfer[:, 2, 2] = (1.0, *step.relaxation.coherence)
        transfer[1:, 3, 0] = step.relaxation.decay
        transfer[:, 3, 3] = 1 - transfer[:, 3, 0]
        return transfer
    return _DEPHASING


@cache
def _anticommutation(width: int) -> Reals:
    return np.array([1 - np.diag(transfer_matrix(string)) for string in pauli_strings(width)]) / 2
