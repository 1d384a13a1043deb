"""Two-qubit gates per check for predicates with structure."""

import itertools
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit

import qasmproq
from benchmarks import rivals
from benchmarks.false_alarms import false_alarm_rate, read_check, two_qubit_depth, way_back
from benchmarks.predicates import random_basis, write_program
from benchmarks.table import Table

_HHL_SOLUTION = np.array([0.465994830491, 0.447366286958, 0.536931872746, 0.542601499518])


@dataclass
class Case:
    """`basis` and `paulis` are the predicate as rivals take it. `ones` is a passing basis state."""

    name: str
    width: int
    goal: int
    text: str | None = None
    basis: np.ndarray | None = None
    paulis: list[str] | None = None
    ones: int | None = None

    def preparation(self, check: QuantumCircuit) -> QuantumCircuit:
        circuit = QuantumCircuit(self.width)
        if self.basis is not None:
            circuit.initialize(self.basis[:, 0], circuit.qubits[::-1])
        elif self.ones:
            circuit.x(range(self.ones))
        else:
            return rivals.code_state(self.paulis) if self.paulis else way_back(check, self.width)
        return circuit


def measure(seed: int) -> int:
    table = Table("predicate", "qasmproq", "goal", "2q depth", "pytket", "Qiskit", "false alarms")
    for case in _cases(np.random.default_rng(seed)):
        with tempfile.TemporaryDirectory() as folder:
            path = write_program(Path(folder), case.width, case.text or case.basis)
            compiled = qasmproq.compile(path)
        cost, check = compiled.assertions[0].cost, read_check(compiled.qasm, case.width)
        others = None, None
        if case.paulis:
            others = rivals.pytket_stabilizers(case.paulis), rivals.qiskit_stabilizers(case.paulis)
        elif case.basis is not None:
            others = rivals.pytket_projector(case.basis), rivals.qiskit_isometry(case.basis)
        goal = table.goal(case.goal, cost.two_qubit_gates <= case.goal)
        alarms = false_alarm_rate(case.preparation(check), check, seed)
        table.row(case.name, cost.two_qubit_gates, goal, two_qubit_depth(check), *others, alarms)
    return table.missed


def _cases(rng: np.random.Generator) -> Iterator[Case]:
    product = reduce(np.kron, [random_basis(rng, 1, 1) for _ in range(8)])
    yield Case("8 one-qubit states, as one vector", 8, 0, basis=product)
    groups = reduce(np.kron, [random_basis(rng, width, 1) for width in (3, 3, 2)])
    mixed = groups.reshape((2,) * 8).transpose(rng.permutation(8)).reshape(-1, 1)
    yield Case("groups of 3, 3 and 2, interleaved", 8, 14, basis=mixed)
    yield Case("ghz(8), as amplitudes", 8, 14, basis=_uniform(8, [0, 255]))
    yield Case("ghz(1000)", 1000, 1998, "ghz(1000)")
    graph = nx.gnm_random_graph(12, 20, seed=int(rng.integers(2**31)))
    yield _code("a graph state, 20 edges", 40, [_pauli(12, X=[v], Z=graph[v]) for v in graph])
    yield _code("the five-qubit code", 16, ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    hamming = [[bit for bit in range(7) if bit + 1 & mask] for mask in (1, 2, 4)]
    yield _code("the Steane code", 24, [_pauli(7, **{p: row}) for p in "XZ" for row in hamming])
    yield _code("the distance-5 surface code", 80, list(_surface_code(5)))
    yield Case("w(8), as amplitudes", 8, 26, basis=_uniform(8, [1 << i for i in range(8)]))
    yield Case("w(200)", 200, 794, "w(200)")
    four_ones = [state for state in range(256) if state.bit_count() == 4]
    yield Case("dicke(8, 4)", 8, 192, "dicke(8, 4)", basis=_uniform(8, four_ones))
    for width, goal in ((12, 60), (20, 140), (50, 450)):
        text = f"weight({width}, {width // 2})"
        yield Case(text, width, goal, text, ones=width // 2)
    kets = " + ".join(f"|{state:030b}>" for state in rng.integers(2**30, size=8))
    yield Case("8 random kets on 30 qubits", 30, 240, kets)
    yield Case("the paper's intersection example", 3, 5, basis=np.eye(8)[:, [0, 1, 7]])
    yield Case("the paper's aux example", 2, 3, basis=np.eye(4)[:, [0, 1, 3]])
    heralded = np.kron(_HHL_SOLUTION / np.linalg.norm(_HHL_SOLUTION), [0, 1])
    block = np.column_stack([heralded, np.eye(8)[:, ::2]])
    yield Case("HHL's R", 5, 9, basis=np.kron(np.eye(4)[:, :1], block))


def _uniform(width: int, states: list[int]) -> np.ndarray:
    return np.eye(2**width)[:, states].sum(axis=1, keepdims=True) / np.sqrt(len(states))


def _code(name: str, goal: int, paulis: list[str]) -> Case:
    return Case(name, len(paulis[0]), goal, f"stabilizers({', '.join(paulis)})", paulis=paulis)


def _pauli(width: int, **supports: list[int]) -> str:
    letters = {qubit: letter for letter, support in supports.items() for qubit in support}
    return "".join(letters.get(qubit, "I") for qubit in range(width))


def _surface_code(distance: int) -> Iterator[str]:
    """The rotated code: a chequerboard of plaquettes, with every other one along the edges."""
    for row, column in itertools.product(range(-1, distance), repeat=2):
        corners = itertools.product((row, row + 1), (column, column + 1))
        inside = [r * distance + c for r, c in corners if 0 <= min(r, c) <= max(r, c) < distance]
        letter = "XZ"[(row + column) % 2]
        edge = row if letter == "X" else column
        if len(inside) == 4 or (len(inside) == 2 and edge in (-1, distance - 1)):
            yield _pauli(distance**2, **{letter: inside})
