"""A batch of state vectors whose mean is the noisy density matrix.

A channel with Kraus operators K_i acts on each vector as Σ ξ_i·K_i, with random phases ξ_i. The
cross terms vanish on average. So every vector carries a little of every fault, and a hundred of
them tell a rate as well as many thousands of shots would.
"""

import numpy as np
from numpy.typing import NDArray

from qasmproq.hardware.channels import MODELS
from qasmproq.hardware.paulis import Reals
from qasmproq.passes.circuit import Matrix

Amplitudes = NDArray[np.complex64]

_PHASES = np.array([1, 1j, -1, -1j], dtype=np.complex64)


class Trajectories:
    """The axes are the model, the trajectory, and the wires that are in use."""

    def __init__(self, count: int) -> None:
        self._random = np.random.default_rng(0)
        self._batch = (MODELS, count)
        self._wires: list[int] = []
        self._state: Amplitudes = np.ones((*self._batch, 1), dtype=np.complex64)

    def apply(self, wires: tuple[int, ...], kraus: Matrix) -> None:
        size = 2 ** len(wires)
        mixed = self._phases(kraus.shape[1]) @ kraus.astype(np.complex64)
        self._state = mixed.reshape(*self._batch, size, size) @ self._leading(wires)

    def weights(self, wires: tuple[int, ...]) -> Reals:
        """The squared norm for each model, trajectory and value of the wires."""
        state = self._leading(wires)
        return np.asarray(np.vecdot(state, state).real, dtype=float)

    def keep_zero(self, wire: int) -> None:
        """Drops the wire, and with it the part of the state in which it is 1."""
        self._state = self._leading((wire,))[:, :, 0]
        self._wires.remove(wire)

    def discard(self, wire: int) -> None:
        """Measures it along a random axis of the equator, where a rare 1 is in both outcomes."""
        state = self._leading((wire,))
        zero, one = state[:, :, 0], state[:, :, 1] * self._phases(1)
        norm = (np.vecdot(zero, zero) + np.vecdot(one, one)).real
        bias = 2 * np.vecdot(zero, one).real / np.maximum(norm, np.finfo(np.float32).tiny)
        sign = np.where(self._random.uniform(-1, 1, self._batch) < bias, 1, -1).astype(np.float32)
        self._state = (zero + sign[..., None] * one) / np.sqrt(1 + sign * bias)[..., None]
        self._wires.remove(wire)

    def _leading(self, wires: tuple[int, ...]) -> Amplitudes:
        """The state with these wires on its third axis, and the others on its fourth."""
        for wire in wires:
            if wire not in self._wires:
                flat = self._state.reshape(*self._batch, -1)
                self._state = np.concatenate([flat, np.zeros_like(flat)], axis=-1)
                self._wires.insert(0, wire)
        order = [*wires, *(wire for wire in self._wires if wire not in wires)]
        axes = [2 + self._wires.index(wire) for wire in order]
        moved = self._state.reshape(*self._batch, *[2] * len(order)).transpose(0, 1, *axes)
        self._state = np.ascontiguousarray(moved).reshape(*self._batch, 2 ** len(wires), -1)
        self._wires = order
        return self._state

    def _phases(self, each: int) -> Amplitudes:
        return _PHASES[self._random.integers(4, size=(*self._batch, each), dtype=np.uint8)]
