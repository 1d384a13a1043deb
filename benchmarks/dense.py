"""Two-qubit gates per check for Haar-random subspaces."""

import math
import tempfile
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit

import qasmproq
from benchmarks import rivals
from benchmarks.false_alarms import false_alarm_rate, read_check
from benchmarks.predicates import DENSE_GOALS, random_basis, write_program
from benchmarks.table import Table


def parameter_count_bound(width: int, rank: int) -> int:
    """In and out: the subspace has 2r(2^n − r) parameters, one layer gives 3n, and a CX four."""
    return 2 * max(0, math.ceil((2 * rank * (2**width - rank) - 3 * width) / 4))


def measure(seed: int) -> int:
    rng = np.random.default_rng(seed)
    table = Table("qubits, rank", "qasmproq", "goal", "bound", "pytket", "Qiskit", "false alarms")
    for (width, rank), goal in DENSE_GOALS.items():
        basis = random_basis(rng, width, rank)
        with tempfile.TemporaryDirectory() as folder:
            compiled = qasmproq.compile(write_program(Path(folder), width, basis))
        gates = compiled.assertions[0].cost.two_qubit_gates
        preparation = QuantumCircuit(width)
        preparation.initialize(basis[:, 0], preparation.qubits[::-1])
        table.row(
            f"{width}, {rank}",
            gates,
            table.goal(goal, gates <= goal),
            parameter_count_bound(width, rank),
            rivals.pytket_projector(basis),
            rivals.qiskit_isometry(basis),
            false_alarm_rate(preparation, read_check(compiled.qasm, width), seed),
        )
    return table.missed
