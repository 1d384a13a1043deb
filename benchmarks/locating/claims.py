"""Final assertions, each with the subspace that it means, worked out here with numpy."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.quantum_info import Pauli

from benchmarks.algorithms import Stabilizers, Subset, Weight
from benchmarks.locating.oracle import NEGLIGIBLE, Outcome

BASIS_FILE = "wanted.npy"


@dataclass(frozen=True)
class Claim:
    """The columns of `basis` are orthonormal, with the first of the `qubits` most significant."""

    text: str
    qubits: tuple[int, ...]
    basis: np.ndarray

    def failure(self, outcome: Outcome) -> float:
        return 1 - np.linalg.norm(self.basis.conj().T @ _by_rows(outcome, self.qubits)) ** 2


def whole_state(right: Outcome) -> Claim:
    return claim(Subset(", ".join(right.registers)), right)


def claim(kept: Subset | Weight | Stabilizers, right: Outcome) -> Claim:
    qubits = tuple(q for operand in kept.qubits.split(", ") for q in _qubits(operand, right))
    size = 2 ** len(qubits)
    match kept:
        case Weight(_, ones):
            basis = np.eye(size)[:, [index.bit_count() == ones for index in range(size)]]
            predicate = f"weight({len(qubits)}, {ones})"
        case Stabilizers(_, generators):
            halves = [(np.eye(size) + Pauli(g).to_matrix()) / 2 for g in generators.split(", ")]
            basis = _range(functools.reduce(np.matmul, halves))
            predicate = f"stabilizers({generators})"
        case Subset():
            basis = _range(_by_rows(right, qubits))
            predicate = _spelt(basis, len(qubits))
    return Claim(f"#pragma proq assert done: {kept.qubits} in {predicate}", qubits, basis)


def _spelt(basis: np.ndarray, width: int) -> str:
    """As kets if basis states span it, and otherwise by a file."""
    (support,) = np.nonzero(np.linalg.norm(basis, axis=1) > NEGLIGIBLE)
    if len(support) == basis.shape[1]:
        return " or ".join(f"|{index:0{width}b}>" for index in support)
    return f'{"state" if basis.shape[1] == 1 else "span"}("{BASIS_FILE}")'


def _qubits(operand: str, outcome: Outcome) -> Sequence[int]:
    name, _, index = operand.removesuffix("]").partition("[")
    register, ends = outcome.registers[name], index.split(":")
    return register[int(ends[0]) : int(ends[-1]) + 1] if index else register


def _by_rows(outcome: Outcome, qubits: Sequence[int]) -> np.ndarray:
    return np.moveaxis(outcome.state, qubits, range(len(qubits))).reshape(2 ** len(qubits), -1)


def _range(matrix: np.ndarray) -> np.ndarray:
    vectors, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return vectors[:, sizes > NEGLIGIBLE]
