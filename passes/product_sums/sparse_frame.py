"""Gates under which a few product states have only a few amplitudes.

A qubit on which the states are equal or orthogonal takes a one-qubit gate. The others are folded
one by one into a small register, since s states never span more than s dimensions.
"""

import numpy as np

from ..circuit import Gate, Matrix
from ..decomposition.gate_decomposition import decompose
from ..decomposition.one_qubit_gates import gates_for_matrix
from ..gates import product_matrix, relabel
from ..options import Options
from ..subspace.basis_change import Terms
from ..subspace.forms import Dense
from ..subspace.rows import Rows, scatter, state_array
from ..synthesis.supports import indices_of
from ..synthesis.unitary_synthesis import Synthesiser
from ..tolerances import FIT_ACCURACY, NEGLIGIBLE, ROUNDOFF
from ..verification.dense_simulation import simulate
from .terms import NoShortSum

# Each fold is a fit, on one qubit more than this.
_MAX_REGISTER = 2

# What one fold may lose. All of them together may lose only what is negligible.
_FOLD_ACCURACY = 10 * FIT_ACCURACY


def sparse_frame(terms: Terms) -> tuple[list[Gate], Rows]:
    """The gates, and what they make of each vector. That is found by running them."""
    count, width, _ = terms.states.shape
    gates: list[Gate] = []
    bits = np.zeros((count, width), dtype=np.bool_)
    register = _Register(count)
    for qubit in range(width):
        states = terms.states[:, qubit].T
        turn = _turn_to_zero(states[:, 0], qubit)
        turned = product_matrix(turn) @ states
        if abs(turned).min(axis=0).max() < ROUNDOFF:
            gates += turn
            bits[:, qubit] = abs(turned[1]) > abs(turned[0])
            register.vectors *= np.where(bits[:, qubit], turned[1], turned[0])
        else:
            gates += register.fold(qubit, states)
    values = scatter(np.arange(len(register.vectors)), register.qubits, width)
    indices = values[:, None] | state_array(indices_of(bits), width)
    occupied, places = np.unique(indices.ravel(), return_inverse=True)
    columns = np.zeros((len(occupied), count), dtype=np.complex128)
    columns[places.reshape(indices.shape), np.arange(count)] = register.vectors
    return gates, Rows(width, occupied, columns @ terms.weights)


def _turn_to_zero(state: Matrix, qubit: int) -> list[Gate]:
    """No gate for a basis state, and H for |+>."""
    if abs(state).min() < ROUNDOFF:
        return []
    zero, one = state * abs(state[0]) / state[0]
    return gates_for_matrix(np.array([[zero, one.conj()], [one, -zero]]), qubit)


class _Register:
    """Column t of `vectors` is what has become of term t on `qubits`."""

    def __init__(self, count: int) -> None:
        self.qubits: list[int] = []
        self.vectors: Matrix = np.ones((1, count), dtype=np.complex128)
        self._lost = 0.0

    def fold(self, qubit: int, states: Matrix) -> list[Gate]:
        """Takes in one more qubit, and leaves at 0 any that the span does not need."""
        qubits = self.qubits = [qubit, *self.qubits]
        vectors = self.vectors = (states[:, None] * self.vectors).reshape(-1, states.shape[1])
        directions, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
        rank = int((sizes > FIT_ACCURACY).sum())
        if (kept := (rank - 1).bit_length()) > _MAX_REGISTER:
            raise NoShortSum
        if kept == len(qubits):
            return []
        form, rejected = Dense(directions[:, :rank]), frozenset[str]()
        while rotation := Synthesiser(Options(), rejected).best_rotation(form):
            gates = [step for step in decompose(rotation.instructions) if isinstance(step, Gate)]
            image = simulate(gates, vectors).reshape((2,) * len(qubits) + (-1,))
            image = image.transpose(*rotation.order, -1).reshape(vectors.shape)
            leak = float(np.linalg.norm(image[1 << kept :], axis=0).max())
            if leak < min(_FOLD_ACCURACY, NEGLIGIBLE - self._lost):
                self._lost += leak
                self.qubits = [qubits[at] for at in rotation.order[len(qubits) - kept :]]
                self.vectors = image[: 1 << kept]
                return [gate for gate in relabel(gates, qubits) if isinstance(gate, Gate)]
            rejected |= {rotation.strategies[0]}
        raise NoShortSum
