"""Two-qubit depth of wide checks, and the gates that the stabilizer search saves."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import networkx as nx
from qiskit import QuantumCircuit, transpile

import qasmproq
from benchmarks import rivals
from benchmarks.false_alarms import read_check, two_qubit_depth
from benchmarks.predicates import write_program
from benchmarks.table import Table


@dataclass
class Case:
    """`gates` and `depth` are the goals. The predicate is `paulis`, or else the name."""

    name: str
    width: int
    gates: int | None = None
    depth: int | None = None
    paulis: list[str] | None = None
    level: int = 1
    aux: int = 1


def measure(seed: int) -> int:
    headings = "two-qubit gates", "goal", "two-qubit depth", "goal", "Qiskit's gates", "and depth"
    table = Table("predicate", *headings)
    for case in _cases(random.Random(seed)):
        text = f"stabilizers({', '.join(case.paulis)})" if case.paulis else case.name
        with tempfile.TemporaryDirectory() as folder:
            path = write_program(Path(folder), case.width, text)
            compiled = qasmproq.compile(path, optimization=case.level, max_aux=case.aux)
        gates = compiled.assertions[0].cost.two_qubit_gates
        depth = two_qubit_depth(read_check(compiled.qasm, case.width))
        name = case.name if case.paulis else f"`{case.name}`"
        table.row(
            name + ", `-O2`" * (case.level == 2) + f", `--max-aux {case.aux}`" * (case.aux > 1),
            gates,
            case.gates and table.goal(case.gates, gates <= case.gates),
            depth,
            case.depth and table.goal(case.depth, depth <= case.depth),
            *(_by_qiskit(case.paulis) if case.paulis else (None, None)),
        )
    return table.missed


def _cases(rng: random.Random) -> Iterator[Case]:
    yield Case("w(200)", 200, 794, 40)
    for width in 30, 120:
        line = nx.Graph(pairwise(rng.sample(range(width), width)))
        yield Case(f"a line cluster state on {width} qubits", width, 2 * width - 2, 8, _graph(line))
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    yield Case("a 12 × 12 cluster state", 144, paulis=_graph(grid))
    yield Case("weight(50, 25)", 50, 323, aux=2)
    yield Case("weight(50, 25)", 50, 323, 83, aux=6)
    yield Case("dicke(64, 2)", 64, 1296, 216)
    yield Case("dicke(64, 4)", 64)
    golay = _golay(rng)
    yield Case("the Golay code's logical zero", 23, paulis=[*golay, "Z" * 23])
    yield Case("the Golay code's logical zero", 23, 96, paulis=[*golay, "Z" * 23], level=2)
    yield Case("the Golay code", 23, paulis=golay, level=2)
    for text in "|+>^50 + |->^50", "|0>^50 + |+>^50", "not ghz(50)", "not weight(50, 25)":
        yield Case(text, 50)


def _graph(graph: nx.Graph) -> list[str]:
    return ["".join("X" if q == v else "IZ"[q in graph[v]] for q in sorted(graph)) for v in graph]


def _golay(rng: random.Random) -> list[str]:
    """The shifts of (1 + x)(1 + x² + x⁴ + x⁵ + x⁶ + x¹⁰ + x¹¹), on shuffled qubits."""
    powers, order = {0, 1, 2, 3, 4, 7, 10, 12}, rng.sample(range(23), 23)
    return [
        "".join(letter if place - shift in powers else "I" for place in order)
        for letter in "XZ"
        for shift in range(11)
    ]


def _by_qiskit(paulis: list[str]) -> tuple[int, int]:
    """In and out."""
    circuit: QuantumCircuit = transpile(
        rivals.code_state(paulis), basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=0
    )
    return 2 * circuit.count_ops().get("cx", 0), 2 * two_qubit_depth(circuit)
