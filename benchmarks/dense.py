"""Two-qubit gates per check for Haar-random subspaces."""

import math
import tempfile
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit

import qasmproq
from benchmarks import rivals
from benchmarks.false_alarms import false_alarm_rate, read_check
from benchmarks.predicates import DENSE_GOALS, DENSE_GOALS_AT_O2, random_basis, write_program
from benchmarks.table import Table

_HEADINGS = "qasmproq", "goal", "depth", "`-O2`", "goal", "bound", "pytket", "Qiskit"
_SHARE_OF_QISKIT = 0.8

# With more gates, the noise flags nearly every shot.
_MOST_NOISY_GATES = 1400


def parameter_count_bound(width: int, rank: int) -> int:
    """In and out: the subspace has 2r(2^n − r) parameters, one layer gives 3n, and a CX four."""
    return 2 * max(0, math.ceil((2 * rank * (2**width - rank) - 3 * width) / 4))


def measure(seed: int) -> int:
    rng = np.random.default_rng(seed)
    table = Table("qubits, rank", *_HEADINGS, "false alarms")
    for (width, rank), goal in DENSE_GOALS.items():
        basis = random_basis(rng, width, rank)
        gates, check = _check(basis, level=1)
        qiskit = rivals.qiskit_isometry(basis)
        goal = goal or int(_SHARE_OF_QISKIT * qiskit)
        longer = None, None
        if longer_goal := DENSE_GOALS_AT_O2.get((width, rank)):
            fewer, _ = _check(basis, level=2)
            longer = fewer, table.goal(longer_goal, fewer <= longer_goal)
        preparation = QuantumCircuit(width)
        preparation.initialize(basis[:, 0], preparation.qubits[::-1])
        table.row(
            f"{width}, {rank}",
            gates,
            table.goal(goal, gates <= goal),
            check.depth(lambda step: len(step.qubits) == 2),
            *longer,
            parameter_count_bound(width, rank),
            rivals.pytket_projector(basis),
            qiskit,
            false_alarm_rate(preparation, check, seed) if gates <= _MOST_NOISY_GATES else None,
        )
    return table.missed


def _check(basis: np.ndarray, level: int) -> tuple[int, QuantumCircuit]:
    """Its two-qubit gates, and the circuit as it is printed."""
    width = len(basis).bit_length() - 1
    with tempfile.TemporaryDirectory() as folder:
        compiled = qasmproq.compile(write_program(Path(folder), width, basis), optimization=level)
    return compiled.assertions[0].cost.two_qubit_gates, read_check(compiled.qasm, width)
