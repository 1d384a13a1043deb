"""Programs that hold one assertion and nothing else."""

from pathlib import Path

import numpy as np

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
FIXTURES = Path(__file__).parent.parent / "fixtures"

# The most two-qubit gates that a check may take, by qubits and rank. None is 0.8 of Qiskit's.
DENSE_GOALS = {
    (2, 1): 2,
    (2, 2): 4,
    (2, 3): 5,
    (3, 1): 6,
    (3, 2): 12,
    (3, 3): 17,
    (3, 4): 16,
    (3, 5): 21,
    (3, 6): 15,
    (3, 7): 13,
    (4, 1): 14,
    (4, 2): 28,
    (4, 3): 41,
    (4, 4): 48,
    (4, 8): 68,
    (5, 1): 30,
    (5, 2): 62,
    (6, 1): 62,
    (6, 16): None,
    (6, 32): 1400,
    (8, 1): 410,
    (8, 16): None,
    (10, 1): 1260,
    (11, 1): None,
    (12, 1): 5400,
    (13, 1): None,
    (14, 2): None,
}
DENSE_GOALS_AT_O2 = {(6, 32): 1200, (10, 1): 1100, (12, 1): 4700}


def random_basis(rng: np.random.Generator, width: int, rank: int) -> np.ndarray:
    """Orthonormal columns that span a Haar-random subspace."""
    shape = 2**width, rank
    return np.linalg.qr(rng.normal(size=shape) + 1j * rng.normal(size=shape))[0]


def write_program(folder: Path, width: int, predicate: str | np.ndarray, prelude: str = "") -> Path:
    """An array stands for the span of its columns."""
    if not isinstance(predicate, str):
        np.save(folder / "rows.npy", predicate.T)
        predicate = 'span("rows.npy")'
    path = folder / "predicate.qasm"
    path.write_text(f"{HEADER}{prelude}qubit[{width}] q;\n#pragma proq assert q in {predicate}\n")
    return path
